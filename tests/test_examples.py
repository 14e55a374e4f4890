import numpy as np
import pytest

from sfp import examples


def test_known_solutions_solve():
    cases = [*examples.collection(seed=3), examples.planar(), examples.li_6_2_slipped()]
    assert len({case.name for case in cases}) == len(cases)
    for case in cases:
        assert all(case.problem.violation(x) < 1e-12 for x in case.solutions), case.name
        assert case.feasible is not None


def test_seeded():
    first, again, other = (examples.random_problem(seed=seed).x0 for seed in (1, 1, 2))
    assert (first == again).all() and (first != other).all()


@pytest.mark.parametrize(
    "case", [examples.function_space(20), examples.sparse_recovery(8, 20, 2, matrix_free=True)]
)
def test_adjoints(case):
    A = case.problem.A
    assert np.allclose(A @ np.eye(A.shape[1]), (A.T @ np.eye(A.shape[0])).T)


def test_function_space_has_the_inner_product_of_l2():
    space = examples.function_space(2000)
    sine = space.root * np.sin(space.t)
    assert sine @ sine == pytest.approx(np.pi, rel=1e-5)
    assert np.linalg.norm(space.problem.A @ space.solutions[0] - sine) < 1e-4


def test_example_6_3_is_the_papers():
    z, region = np.array([3.0, -4, 1, 2]), examples.li_6_3(4).problem.constraint
    values = [sum(np.delete(z, j) ** 2) - z[j] - (j + 1) for j in range(4)]
    assert region.function(z) == max(values) == values[2]
    assert list(region.subgradient(z)) == [6, -8, -1, 4]


def test_an_unknown_family_is_named():
    with pytest.raises(ValueError, match="'boxes'"):
        examples.collection("boxes")
