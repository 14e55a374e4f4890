import numpy as np
import pytest
from scipy.sparse.linalg import aslinearoperator

import sfp
from sfp import examples

I2, TALL = np.eye(2), np.array([[1.0, 0.3], [0.2, 1], [1, 1]])
INFEASIBLE = {
    "balls": sfp.Problem(I2, sfp.Ball(0, 1), sfp.Ball([3, 1], 1)),
    "simplex": sfp.Problem(TALL, sfp.Simplex(1), sfp.L1Ball([3, 1, 0], 1)),
    "halfspaces": sfp.Problem(I2, sfp.Halfspace([1, 2], 0), sfp.Halfspace([-1, -2], -1)),
    "equations": sfp.Problem(TALL, sfp.Box(), sfp.Point([1, 1, 5])),
    "free, ball": sfp.Problem(TALL, sfp.Box(), sfp.Ball([1, 1, 5], 0.1)),
    "cone, ball": sfp.Problem([[1, -1], [-1, 1]], sfp.Box(0, np.inf), sfp.Ball([1, 2], 0.1)),
    "operator": sfp.Problem(aslinearoperator(TALL), sfp.Box(0, np.inf), sfp.Point([1, 1, 5])),
    "zero matrix": sfp.Problem(0 * I2, sfp.Box(), sfp.Point(1)),
    "disjoint C": sfp.Problem(I2, [sfp.Ball(0, 1), sfp.Ball(5, 1)], sfp.Box()),
    "disjoint boxes": sfp.Problem(I2, sfp.Box(), [sfp.Box(0, 1), sfp.Box(2, 3)]),
    "several": sfp.Problem(I2, [sfp.Box(0, 9), sfp.Ball(0, 2)], [sfp.Box(1.5), sfp.Ball(2, 9)]),
    "hard": sfp.Problem(I2, sfp.Box(), sfp.Box(2, 3), X=sfp.Ball(0, 1)),
}


@pytest.mark.parametrize("name", INFEASIBLE)
def test_certified(name):
    result = sfp.solve(INFEASIBLE[name])
    assert result.status == "infeasible"
    assert sfp.verify_certificate(INFEASIBLE[name], result.certificate)
    assert ("within the radius" in result.message) != result.certificate.exact


def test_verification_by_hand():
    problem = examples.du_chen_inconsistent().problem
    assert sfp.verify_certificate(problem, [-1]) == sfp.Verification(True, -2, np.inf)
    assert not sfp.verify_certificate(problem, [1])
    assert not sfp.verify_certificate(problem, [0])
    assert not sfp.verify_certificate(examples.du_chen_counterexample().problem, [-1])


def test_a_radius_is_not_a_proof_of_more():
    problem = sfp.Problem([[1]], sfp.Box(0, np.inf), sfp.Point(5))
    assert sfp.verify_certificate(problem, [-1]) == sfp.Verification(False, -5, 5)
    assert sfp.verify_certificate(problem, sfp.Certificate(np.array([-1.0]), radius=4))
    assert not sfp.verify_certificate(problem, sfp.Certificate(np.array([-1.0]), radius=6))


def test_a_users_set_is_certified_only_with_a_support_function():
    class Cube:
        def project(self, x):
            return np.clip(x, -1, 1)

    class SupportedCube(Cube):
        def support(self, y):
            return abs(y).sum()

    assert sfp.solve(sfp.Problem(I2, Cube(), sfp.Point(3))).status == "stalled"
    assert sfp.solve(sfp.Problem(I2, SupportedCube(), sfp.Point(3))).status == "infeasible"


@pytest.mark.parametrize("bad", [None, [1, 2], [np.nan]])
def test_bad_certificates_are_named(bad):
    with pytest.raises(ValueError, match="certificate"):
        sfp.verify_certificate(examples.du_chen_inconsistent().problem, bad)
