"""The line search finds its point, and its shortcuts give what the plain computation gives."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import sfp
from sfp import methods
from sfp._engine.line_search import line_search
from sfp._engine.objective import Iterate, Objective, Term

N = 6_000
RNG = np.random.default_rng(0)
A = sparse.eye_array(N) + sparse.diags_array(RNG.random(N - 1), offsets=1)
IMAGE = A @ RNG.random(N)


@pytest.mark.parametrize(
    "Q",
    [sfp.Ball(IMAGE, 0.1), sfp.Box(IMAGE - 0.01, IMAGE), sfp.Point(IMAGE)],
    ids=["ball", "box", "point"],
)
@pytest.mark.parametrize(
    "method", [methods.QuasiNewton(newton=False), methods.Nearest()], ids=repr
)
def test_long_vectors_take_the_same_steps(method, Q, monkeypatch):
    problem = sfp.Problem(A, sfp.Box(0, 1), Q)
    quick = sfp.solve(problem, method, max_iter=12)
    monkeypatch.setattr("sfp._engine.line_search._LONG", np.inf)
    assert_allclose(quick.x, sfp.solve(problem, method, max_iter=12).x, atol=1e-8)


@pytest.mark.parametrize("kind", ["box", "ball", "multiple"])
def test_the_floor_under_the_violation_is_one(kind):
    case = sfp.examples.random_problem(kind, 30, 30)
    seen = sfp.solve(case.problem, x0=case.x0, history=True).history[1:-1]
    assert all(0 < p.state.violation_floor <= p.violation * (1 + 1e-12) for p in seen)


@pytest.mark.parametrize("stiffness", [1e4, 1e7, 1e10])
def test_the_slope_is_flattened_beside_a_kink(stiffness):
    """A weak spring pulls x to 0.9, and a stiff wall at 0.3 stops it."""
    A = sfp.Problem([[1]], sfp.Box(), sfp.Box()).A
    spring, wall = Term(sfp.Point(0.9), 1.0), Term(sfp.Box(upper=0.3), stiffness)
    start = Iterate(Objective(A, [spring], [wall], np.ones(1)), np.zeros(1), np.zeros(1))
    assert abs(line_search(start, np.ones(1), np.ones(1)).gradient[0]) <= 0.01 * 0.9


def test_a_miss_is_normal_to_a_plane_whose_entries_have_different_units():
    normal = np.array([1e7, 1e-7])
    miss = Term(sfp.Hyperplane(normal, 1), 1.0).miss(1 / normal)
    assert_allclose(miss, normal / (normal @ normal), rtol=1e-12)
