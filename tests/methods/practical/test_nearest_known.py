"""`Nearest` against points that are known by construction.

If u − x is a positive combination of the outward normals that meet at a solution x, then x is
the solution nearest u.
"""

import numpy as np
import pytest
from known_verdicts import OPERATORS, touching
from numpy.linalg import norm

import sfp
from sfp.methods import Nearest

PLACES = {
    "plain": lambda A, C, Q: sfp.Problem(A, C, Q),
    "second of a list": lambda A, C, Q: sfp.Problem(A, [sfp.Box(), C], [sfp.Box(), Q]),
    "hard": lambda A, C, Q: sfp.Problem(A, sfp.Box(), sfp.Box(), X=C, Y=Q),
    "second block": lambda A, C, Q: sfp.Problem.from_blocks(
        C, [(np.ones((1, A.shape[1])), sfp.Box()), (A, Q)], weights=[9, 1]
    ),
}


def known(C_kind, Q_kind, place, seed, size=5):
    rng = np.random.default_rng(seed)
    A, y = rng.standard_normal((3, size)), rng.standard_normal(3)
    x, v = rng.standard_normal((2, size))
    sets = touching(C_kind, x, v), touching(Q_kind, A @ x, y)
    return PLACES[place](OPERATORS[seed % 3](A), *sets), x + v + A.T @ y, x


@pytest.mark.parametrize(
    "C_kind, Q_kind, place, seed",
    [
        ("ball", "point", "plain", 10),
        ("halfspace", "box", "second of a list", 11),
        ("own", "ball", "hard", 12),
        ("hyperplane", "orthant", "hard", 13),
        ("ball", "halfspace", "second block", 14),
        ("level", "box", "plain", 15),
        ("halfspace", "level", "second of a list", 16),
        ("level", "level", "second block", 17),
    ],
)
def test_the_answer_is_as_accurate_as_tol_asks(C_kind, Q_kind, place, seed):
    problem, u, x = known(C_kind, Q_kind, place, seed)
    for tol in 1e-3, 1e-6:
        result = sfp.solve(problem, Nearest(anchor=u), tol=tol)
        assert result.status == "solved" and norm(result.x - x) <= 3 * tol * norm(u - x)


@pytest.mark.parametrize("kind", ["ball", "level"])
def test_the_start_plays_no_part(kind):
    problem, u, x = known(kind, "box", "plain", 0)
    inside = sfp.solve(problem, x0=-9 * u).x
    assert norm(inside - x) > 0.1
    for x0 in inside, u:
        assert norm(sfp.solve(problem, Nearest(anchor=u), x0=x0).x - x) < 1e-4
    least = sfp.solve(problem, Nearest(anchor=0 * u)).x
    assert norm(sfp.solve(problem, Nearest(), x0=inside).x - least) < 1e-4


def test_more_cuts_than_are_kept():
    """The level set ‖x‖₁ ≤ 6 needs a cut for each of many faces. The answer has a formula."""
    u = 0.3 * np.random.default_rng(1).standard_normal(60)
    C = sfp.LevelSet(lambda x: abs(x).sum() - 6, np.sign)
    result = sfp.solve(sfp.Problem(np.ones((1, 60)), C, sfp.Box()), Nearest(anchor=u))
    assert result.status == "solved"
    assert norm(result.x - sfp.L1Ball(0, 6).project(u)) < 1e-5


def moved_by(T):
    """The level set of ‖x − Tx‖, whose subgradient is noise near the set."""
    return sfp.LevelSet(lambda x: norm(x - T(x)), lambda x: (r := x - T(x)) / (norm(r) or 1))


def onto_plane(normal, offset, share=1.0):
    return lambda x: x - share * (normal @ x - offset) / (normal @ normal) * normal


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_planes_whose_subgradients_are_differences(unit):
    for seed in range(15):
        rng = np.random.default_rng(seed)
        N, x = rng.standard_normal((3, 5)), unit * rng.standard_normal(5)
        N[1] = N[0] + 10 ** rng.uniform(-3, 0) * N[1]
        u, planes = x + np.linalg.pinv(N) @ x[:3], [moved_by(onto_plane(a, a @ x)) for a in N]
        result = sfp.solve(sfp.Problem(np.eye(5), planes[:2], planes[2]), Nearest(anchor=u))
        assert result.status == "solved" and norm(result.x - x) <= 1e-6 * norm(u - x)


@pytest.mark.parametrize("seed", range(6))
def test_a_map_that_goes_only_part_of_the_way_gives_no_false_proof(seed):
    rng = np.random.default_rng(seed)
    (x, v), y, A = rng.standard_normal((2, 4)), rng.standard_normal(2), rng.random((2, 4))
    ball, u = sfp.Ball(x - v, norm(v)), x + v + A.T @ y
    C = moved_by(lambda z: (z + ball.project(z)) / 2)
    problem = sfp.Problem(A, C, moved_by(onto_plane(y, y @ A @ x, 0.9)))
    result = sfp.solve(problem, Nearest(anchor=u))
    assert result.status == "solved" and norm(result.x - x) <= 1e-4 * norm(u - x)


def test_projections_in_single_precision_give_no_wrong_verdict():
    solved = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        N, x = rng.standard_normal((2, 4)), rng.standard_normal(4)
        maps, u = [onto_plane(a, a @ x) for a in N], x + rng.standard_normal(2) @ N
        C, Q = (moved_by(lambda z, P=P: P(z).astype("f4")) for P in maps)
        result = sfp.solve(
            sfp.Problem(np.eye(4), C, Q), Nearest(anchor=u), tol=1e-5, max_iter=20
        )
        assert result.status != "infeasible"
        assert result.status != "solved" or norm(result.x - x) <= 1e-3 * norm(u - x)
        solved += result.status == "solved"
    assert solved >= 15


@pytest.mark.parametrize("seed", range(6))
def test_a_level_set_whose_entries_have_units_of_their_own(seed):
    rng = np.random.default_rng(seed)
    A, (x, y), units = rng.standard_normal((3, 3)), rng.random((2, 3)), np.logspace(-7, 7, 3)
    center, u = A @ x - y, x + A.T @ y
    Q = sfp.LevelSet(
        lambda v: norm(v / units - center) ** 2 - y @ y,
        lambda v: 2 * (v / units - center) / units,
    )
    result = sfp.solve(sfp.Problem(units[:, None] * A, sfp.Box(), Q), Nearest(anchor=u))
    assert result.status == "solved" and norm(result.x - x) <= 1e-5 * norm(u - x)
