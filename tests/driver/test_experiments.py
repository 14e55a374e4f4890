"""Runs as the papers make them: to a count or a short step, solvable or not."""

import pickle

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_array_equal

import sfp
from sfp import examples, methods

PLANAR = examples.planar()
APART = sfp.Problem([[2, 1], [1, 3]], sfp.Ball(0, 1), sfp.Ball([9, 1], 1))
LEVELS_APART = sfp.Problem(
    np.eye(2), sfp.LevelSet(lambda x: x @ x - 1, lambda x: 2 * x), sfp.Box([3, 1])
)


def short_step(p):
    return norm(p.x - p.previous) < 1e-4


def test_progress_holds_the_iterate_before(method):
    problem = sfp.Problem([[2, 1], [1, 3]], sfp.Box(0), sfp.Point([3, 4]))
    history = sfp.solve(problem, method, max_iter=5, history=True).history
    assert np.isnan(history[0].previous).all()
    assert_array_equal([p.previous for p in history[1:]], [p.x for p in history[:-1]])


def test_the_rule_of_a_short_step_stops_at_the_first():
    options = {"x0": PLANAR.x0, "stop": short_step, "history": True}
    result = sfp.solve(PLANAR.problem, methods.CQ(step=0.01), **options)
    lengths = norm(np.diff([p.x for p in result.history], axis=0), axis=1)
    assert result.status == "stopped" and lengths[-1] < 1e-4 <= lengths[:-1].min()


def test_a_rule_cannot_change_the_run_through_the_previous_iterate():
    def meddling(p):
        p.previous[:] = 0
        return p.iteration == 5

    rules = meddling, lambda p: p.iteration == 5
    runs = [sfp.solve(PLANAR.problem, x0=PLANAR.x0, stop=r, history=True) for r in rules]
    assert_array_equal(*([p.state.x for p in run.history] for run in runs))


def test_a_method_that_has_ended_on_a_solution_takes_no_further_step():
    result = sfp.solve(
        PLANAR.problem, lambda p, x: [PLANAR.solutions[0]], x0=PLANAR.x0, stop=short_step
    )
    assert (result.status, result.iterations) == ("stopped", 2)


def test_handing_in_a_proof_is_no_short_step():
    assert sfp.solve(LEVELS_APART, stop=short_step).status == "infeasible"


BOXES_APART = sfp.Problem([[2, 1], [1, 3]], sfp.Box(0, 1), sfp.Box([9, 1]))


@pytest.mark.parametrize("problem", [BOXES_APART, LEVELS_APART], ids=["boxes", "level sets"])
def test_without_certifying_no_run_ends_on_a_proof(method, problem):
    run = sfp.compare(method, problem, max_iter=40, certify=False).runs[0]
    assert run.status in ("max_iter", "stalled", "unsupported")
    assert run.result is None or run.result.certificate is None


@pytest.mark.parametrize(
    "budget",
    [{"max_iter": 300}, {"stop": lambda p: p.iteration == 300}],
    ids=["budget", "rule"],
)
def test_a_fixed_count_is_run_in_full_only_without_certifying(budget):
    proved = sfp.solve(APART, methods.CQ(), **budget)
    assert proved.status == "infeasible" and proved.iterations < 300
    assert sfp.solve(APART, methods.CQ(), certify=False, **budget).iterations == 300


def test_a_solution_is_still_a_solution_without_certifying():
    assert sfp.solve(PLANAR.problem, x0=PLANAR.x0, certify=False).status == "solved"


def test_certify_is_true_or_false():
    for run in (sfp.solve, lambda *given, **more: sfp.compare(methods.CQ(), *given, **more)):
        with pytest.raises(TypeError, match="certify must be True or False"):
            run(APART, certify="no")


def race_to_a_target():
    """CQ passes x₁ = 0.5 on its way to the best compromise. The other only has a proof."""

    def prover(problem, x):
        yield methods.State(x=x, point=x, certificate=sfp.solve(APART).certificate)

    field = {"CQ": methods.CQ(step=1e-3), "prover": prover}
    return sfp.compare(field, {"apart": APART}, stop=lambda p: bool(p.x[0] > 0.5))


def test_under_a_rule_a_proof_is_no_finish():
    race = race_to_a_target()
    assert [run.status for run in race.runs] == ["stopped", "infeasible"]
    assert race["prover", "apart"].cost() == np.inf
    assert race.summary().rows[0]["prover"] == "infeasible"
    assert race.summary().caption == "Products to the stopping rule."
    assert [row["finished"] for row in race.spread().rows] == [1, 0]
    assert race.spread(compact=True).rows[0]["prover"] == "infeasible"
    assert {name: list(r) for name, r in race.profile().items()} == {
        "CQ": [1],
        "prover": [np.inf],
    }
    assert sfp.compare(methods.CQ(), APART).runs[0].cost() < np.inf


def test_nor_is_it_in_a_comparison_that_an_earlier_release_stored():
    race = race_to_a_target()
    for run in race.runs:
        del vars(run)["_own_rule"]
    assert pickle.loads(pickle.dumps(race))["prover", "apart"].cost() == np.inf


def test_nor_in_a_comparison_of_some_of_the_runs():
    part = pickle.loads(pickle.dumps(sfp.Comparison(race_to_a_target().runs[1:])))
    assert part.runs[0].cost() == np.inf and "proof" not in part.summary().caption
