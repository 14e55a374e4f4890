"""Verdicts, and the quality of the point, under changes of units and of origin."""

import numpy as np
import pytest
from known_verdicts import KINDS, Known, Own
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

import sfp
from sfp import examples, methods

INF, T = np.inf, 1.7e9
# The units of x and of Ax, and the origin.
FRAMES = [(1e-9, 1e-9, 0), (1e9, 1e9, 0), (1, 1e-9, 0), (1e9, 1, 0), (1, 1, 1e8), (1, 1, 1e4)]
PAIRS = [(C, Q) for C in KINDS[:-1] for Q in KINDS[:-1] if Q != "simplex"]


@pytest.mark.parametrize("feasible", [True, False])
@pytest.mark.parametrize("C, Q", PAIRS)
def test_a_known_verdict_in_any_frame(C, Q, feasible):
    seed = PAIRS.index((C, Q))
    case = Known(C, Q, feasible, seed)
    for frame in FRAMES[seed % 2 :: 2]:
        if C != "simplex" or not frame[2]:  # a simplex has an origin of its own
            result, violation = case.solve(*frame)
            assert result.status == ("solved" if feasible else "infeasible")
            assert not feasible or (violation <= 1e-5 and result.violation <= 1e-6)


@pytest.mark.parametrize("frame", [(1e-9, 1e-9, 0), (1e9, 1e9, 0), (1, 1, 1e8)])
def test_no_method_is_flattered_by_the_frame(method, tol, frame):
    if isinstance(method, methods.Yao) and frame[2]:  # its anchor moves with the origin
        method = methods.Yao(contraction=lambda x: np.full(x.size, frame[2]))
    for feasible in (True, False):
        case = Known("box", "ball", feasible, seed=3)
        if method.supports(case.problem()):
            tol = max(tol, 1e-2 * (tol > 1e-6))
            steps = 3000 if feasible else 60
            result, violation = case.solve(*frame, method=method, tol=tol, max_iter=steps)
            assert (result.status == "solved") == feasible
            assert not feasible or violation <= 10 * tol


def test_small_data():
    result = sfp.solve(sfp.Problem([[2, 1], [1, 3]], sfp.Box(0, INF), sfp.Point([4e-7, 7e-7])))
    assert result.status == "solved"
    assert_allclose(result.x, [1e-7, 2e-7], rtol=1e-5)


def test_one_row_in_small_units():
    problem = sfp.Problem([[1, 0], [0, 1e-9]], sfp.Box(0, 9), sfp.Point([1, 2e-9]))
    assert_allclose(sfp.solve(problem).x, [1, 2], rtol=1e-5)


@pytest.mark.parametrize("C", [sfp.Box(), sfp.Box(0, 3 * T), sfp.Box(-1e20, 1e20)], ids=repr)
@pytest.mark.parametrize("far", [INF, 2 * T, 1e20])
@pytest.mark.parametrize("method", [None, methods.CQ()])
def test_timestamps_ten_minutes_apart(C, far, method):
    problem = sfp.Problem([[1], [1]], C, sfp.Box([T + 600, -far], [far, T]))
    assert sfp.solve(problem, method).status == "infeasible"


@pytest.mark.parametrize("Q", [sfp.Box(T + 600), sfp.Box(T + 600, 3 * T)], ids=repr)
def test_a_miss_that_cannot_be_proved_gets_no_verdict_and_a_reason(Q):
    class Before:
        def project(self, x):
            return np.minimum(x, T)

    result = sfp.solve(sfp.Problem([[1]], Before(), Q))
    assert result.status == "stalled" and "far from the origin" in result.message


@pytest.mark.parametrize(
    "Q, total",
    [
        (sfp.Simplex(1), 1),
        (Own(sfp.Simplex(1)), 1),
        (sfp.Hyperplane(np.ones(10**5), 1), 1),
        (sfp.L1Ball(2e-5, 1), 1),
        (sfp.LevelSet(lambda y: 1 - y.sum(), lambda y: -np.ones(y.size)), 1),
    ],
)
def test_small_misses_may_not_add_up(Q, total):
    """The extra unknown is of ordinary size, so that the units are not what is small."""
    A, x0 = sparse.eye_array(10**5, 10**5 + 1), np.append(np.zeros(10**5), 1)
    result = sfp.solve(sfp.Problem(A, sfp.Box(0, INF), Q), x0=x0, tol=1e-4)
    assert result.status == "solved" and (A @ result.x).sum() == pytest.approx(total, abs=3e-3)


def test_an_overflow_is_no_solution():
    C = sfp.LevelSet(lambda v: np.exp(v).sum() - 5, np.exp)
    result = sfp.solve(sfp.Problem([[1, 0]], C, sfp.Box()), x0=[400, 1])
    assert result.status == "solved" and np.exp(result.x).sum() <= 5 + 1e-4


@pytest.mark.parametrize("scale, origin", [(1, 0), (1e-9, 0), (1e9, 0), (1e12, 0), (1, 1e8)])
@pytest.mark.parametrize("method", [None, methods.CQ()])
def test_data_that_disagree_only_by_rounding_are_solved(scale, origin, method):
    rng = np.random.default_rng(0)
    A, x = rng.standard_normal((40, 5)), scale * rng.standard_normal(5) + origin
    result = sfp.solve(sfp.Problem(A, sfp.Box(), sfp.Point(A @ x)), method)
    assert result.status == "solved" and abs(result.x - x).max() <= 1e-5 * scale


def test_single_precision_is_solved_to_its_own_rounding():
    M = np.random.default_rng(0).random((9, 4)).astype("f4")
    A = LinearOperator(M.shape, lambda x: M @ x.astype("f4"), lambda y: y.astype("f4") @ M)
    problem = sfp.Problem(A, sfp.Box(), sfp.Point(M @ np.full(4, 1e4)))
    assert sfp.solve(problem, tol=1e-5).status == "solved"


def test_iterates_that_tend_to_the_origin_are_solved():
    result = sfp.solve(
        sfp.Problem([[1, 0], [0, 2]], sfp.Box(), sfp.Point(0)), methods.CQ(), x0=[1, 1]
    )
    assert (result.status, result.iterations) == ("solved", 49)  # 0.75⁴⁹ < 10⁻⁶ < 0.75⁴⁸


def test_a_convex_program_in_small_units():
    program = sfp.ConvexProgram(lambda z: z - 1e-8, sfp.Box(), 2)
    assert_allclose(sfp.solve(program).x, 1e-8, rtol=1e-5)


@pytest.mark.parametrize("scale, origin", [(1e-9, 0), (1, 1e8)])
def test_the_wait_for_an_anchored_limit_has_no_units(scale, origin):
    problem = sfp.Problem([[1, 1]], sfp.Box(), sfp.Box(scale + 2 * origin))
    method, x0 = methods.Yu(anchor=[origin] * 2), scale * np.array([3, 0]) + origin
    result = sfp.solve(problem, method, x0=x0, tol=1e-2)
    assert_allclose((result.x - origin) / scale, 0.5, atol=0.05)


@pytest.mark.parametrize("case", examples.collection("box", "ball", "multiple"), ids=repr)
def test_ordinary_units_cost_at_most_one_digit_more_than_tol(case):
    history = sfp.solve(case.problem, x0=case.x0, history=True).history
    assert all(seen.violation > 1e-7 * min(1, case.problem.A.gain) for seen in history[:-1])


def test_a_tolerance_below_rounding_error_is_named():
    A = 1e14 * np.random.default_rng(0).standard_normal((20, 40))
    result = sfp.solve(
        sfp.Problem(A, sfp.Box([1] + [-9] * 39, 9), sfp.Point(0)), methods.QuasiNewton()
    )
    assert result.status == "stalled" and "rounding error; raise tol" in result.message


@pytest.mark.parametrize("power", [1, 2])
@pytest.mark.parametrize("lowest, status", [(3, "infeasible"), (0.5, "solved")])
def test_a_steep_level_set_is_not_as_near_as_its_halfspace(power, lowest, status):
    w = np.array([1e7, 1]) ** power
    C = sfp.LevelSet(
        lambda x: w @ abs(x) ** power - 1,
        lambda x: power * w * np.sign(x) * abs(x) ** (power - 1),
    )
    result = sfp.solve(sfp.Problem(np.eye(2), C, sfp.Box([1e-9, lowest])), x0=[1e-7, 3])
    assert result.status == status and (status == "infeasible" or result.x[1] < 1.001)


@pytest.mark.parametrize("second, status", [(5e-7, "infeasible"), (1e-7, "solved")])
def test_an_ordinary_unknown_does_not_excuse_small_rows_without_it(second, status):
    problem = sfp.Problem([[1, 0], [1, 0]], sfp.Box(), sfp.Point([1e-7, second]))
    result = sfp.solve(problem, x0=[0, 1])
    assert result.status == status and result.x[0] > 0.9999e-7


@pytest.mark.parametrize(
    "method", [methods.Lopez(), methods.Bundle(), methods.Polyak()], ids=repr
)
def test_a_wide_set_excuses_no_miss_that_a_short_descent_can_prove(method):
    problem = sfp.Problem([[1], [1]], sfp.Box(0, 3 * T), sfp.Box([T + 600, -INF], [INF, T]))
    assert sfp.solve(problem, method).status == "infeasible"


@pytest.mark.parametrize("value, status", [(4e-7, "infeasible"), (0.5e-7, "solved")])
def test_an_unknown_and_its_row_in_small_units(value, status):
    result = sfp.solve(sfp.Problem(np.eye(2), sfp.Box(0, [1e-7, 2]), sfp.Point([value, 1])))
    assert result.status == status
    assert status == "infeasible" or result.x[0] == pytest.approx(value, rel=1e-5)


def test_rounding_error_is_named_beside_an_ordinary_bound_too():
    result = sfp.solve(sfp.Problem([[1, -1]], sfp.Box(1e12, 2e12), sfp.Point([1.1])))
    assert result.status == "stalled" and "rounding error; raise tol" in result.message


@pytest.mark.parametrize(
    "C, Q",
    [
        (sfp.Box(0.01, 1), sfp.LevelSet(lambda v: 1 / float(v[0]) - 2, lambda v: -1 / v**2)),
        (sfp.LevelSet(lambda x: np.hypot(*x) - 0.9, lambda x: x / np.hypot(*x)), sfp.Box(1)),
    ],
)
def test_a_users_function_need_not_be_defined_at_the_origin(C, Q):
    assert sfp.solve(sfp.Problem([[1, 1]], C, Q), x0=[0.1, 0.1]).status == "solved"


def test_a_block_in_single_precision_hides_no_conflict_in_another():
    M = np.array([[0, 1]], "f4")
    coarse = LinearOperator(M.shape, lambda x: M @ x.astype("f4"), lambda y: y.astype("f4") @ M)
    blocks = [([[1, 0], [1, 0]], sfp.Box([T + 600, None], [None, T])), (coarse, sfp.Box(0, 1))]
    assert sfp.solve(sfp.Problem.from_blocks(sfp.Box(), blocks), x0=[T, 0]).status != "solved"


def single(M):
    M = M.astype("f4")
    return LinearOperator(M.shape, lambda x: M @ x.astype("f4"), lambda y: y.astype("f4") @ M)


@pytest.mark.parametrize("wrap", [single, lambda M: M.astype("f4")], ids=["products", "data"])
@pytest.mark.parametrize("seed", range(3))
def test_rays_that_graze_an_object_inherit_the_rounding_of_those_that_cross_it(wrap, seed):
    rng = np.random.default_rng(seed)
    M, x = rng.random((60, 12)), np.append(rng.random(6), 1e-4 * rng.random(6))
    M[:10, :6] = 0
    problem = sfp.Problem(wrap(M), sfp.Box(0), sfp.Point(single(M) @ x))
    result = sfp.solve(problem, methods.QuasiNewton(), max_iter=300)
    assert result.status == "solved" and abs(result.x - x).max() < 1e-5


def test_single_precision_excuses_no_row_in_small_units():
    A, b = single(np.diag([1, 1e-9])), np.float32([1, 2e-9])
    result = sfp.solve(sfp.Problem(A, sfp.Box(), sfp.Point(b)), x0=[1, 0])
    assert result.status == "solved" and result.x[1] == pytest.approx(2, rel=1e-5)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e5])
@pytest.mark.parametrize("shape", [(8, 3), (50, 10), (200, 30)])
def test_a_ball_as_wide_as_the_least_squares_residual(shape, unit):
    rng = np.random.default_rng(0)
    A, y = rng.standard_normal(shape), unit * rng.standard_normal(shape[0])
    least = np.linalg.norm(A @ np.linalg.lstsq(A, y)[0] - y)
    for excess, status in (1e-12, "solved"), (0, "solved"), (-1e-4, "infeasible"):
        problem = sfp.Problem(A, sfp.Box(), sfp.Ball(y, least * (1 + excess)))
        assert sfp.solve(problem).status == status


@pytest.mark.parametrize("seed", range(3))
def test_the_nearest_solution_in_single_precision(seed):
    rng = np.random.default_rng(seed)
    M, x = rng.random((30, 100)).astype("f4").astype(float), rng.random(100)
    u = x + 0.1 * rng.standard_normal(100)
    problem = sfp.Problem(single(M), sfp.Box(), sfp.Point(single(M) @ x))
    result = sfp.solve(problem, methods.Nearest(anchor=u), max_iter=100)
    assert result.status == "solved"
    assert_allclose(result.x, u + np.linalg.pinv(M) @ M @ (x - u), atol=3e-5)
