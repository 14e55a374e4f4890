import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import lsq_linear

import sfp

rng = np.random.default_rng(0)
A, b = rng.standard_normal((12, 5)) * np.geomspace(0.01, 100, 12)[:, None], 50 * rng.random(12)


def test_the_users_weights_decide_and_not_the_scaling():
    problem = sfp.Problem(A, sfp.Point(0), sfp.Point(b), C_weights=2, Q_weights=5)
    ridge = np.linalg.solve(2 * np.eye(5) + 5 * A.T @ A, 5 * A.T @ b)
    assert_allclose(sfp.least_violating(problem), ridge, atol=1e-6)


def test_hard_x():
    problem = sfp.Problem(A, sfp.Box(), sfp.Point(b), X=sfp.Box(0, 0.5))
    expected = lsq_linear(A, b, (0, 0.5), method="bvls").x
    assert_allclose(sfp.least_violating(problem), expected, atol=1e-6)


def test_hard_y():
    problem = sfp.Problem([[1]], sfp.Box(-1, 1), sfp.Box(3, 4), Y=sfp.Ball(0, 1.5))
    assert_allclose(sfp.least_violating(problem), [1.5], atol=1e-7)


def test_a_feasible_problem_gives_a_solution():
    case = sfp.examples.random_problem("multiple")
    assert case.problem.violation(sfp.least_violating(case.problem, x0=case.x0)) < 1e-8


def test_failure_is_an_error():
    clash = sfp.Problem([[1]], sfp.Box(), sfp.Box(), X=sfp.Point(0), Y=sfp.Point(1))
    with pytest.raises(RuntimeError, match="no x in X"):
        sfp.least_violating(clash)
    with pytest.raises(RuntimeError, match="max_iter"):
        sfp.least_violating(sfp.examples.ill_conditioned().problem, max_iter=1)
