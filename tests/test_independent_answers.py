"""Every answer agrees with an independent solver, or says that it is none.

Set SFP_SEEDS for a larger sample, and see the counts with -s:

    SFP_SEEDS=1000:4000 pytest -s tests/test_independent_answers.py
"""

import os
from collections import defaultdict
from dataclasses import replace

import independent
import numpy as np
import pytest
from drawn_problems import Constraint, draw
from scipy.optimize import nnls

import sfp

LARGE = os.environ.get("SFP_SEEDS")
STEPS = 1_000 if LARGE else 300


@pytest.mark.parametrize(
    ("function", "sample", "most_refused"),
    [
        (independent.grade_solve, 50, 0.1),
        (independent.grade_nearest, 24, 0.3),
        (independent.grade_least_violating, 60, 0.1),
    ],
    ids=["solve", "Nearest", "least_violating"],
)
def test_no_answer_is_wrong_and_few_are_refused(function, sample, most_refused):
    seeds = defaultdict(list)
    for seed in range(*map(int, LARGE.split(":"))) if LARGE else range(sample):
        drawn = draw(seed)
        has_distances = "level sets" not in drawn.problem.features
        if has_distances or function is not independent.grade_least_violating:
            seeds[independent.grade(function, drawn, STEPS)].append(seed)
    print(f"\n{function.__name__}:", {grade: len(found) for grade, found in seeds.items()})
    total = sum(map(len, seeds.values()))
    assert not seeds["wrong"]
    assert len(seeds["refused"]) <= most_refused * total, seeds["refused"]
    plain = [seed for seed in seeds["refused"] if draw(seed).decades <= 1]
    assert len(plain) <= 0.02 * total, plain  # refusals belong to units that differ vastly
    assert len(seeds["undecided"]) <= 0.05 * total, seeds["undecided"]


def test_a_stiff_set_that_is_met_hides_no_slope():
    assert independent.grade_least_violating(draw(20108), 150) != "wrong"


@pytest.mark.parametrize("seed", [30913, 30929, 50079])
def test_a_heavy_rows_rounding_error_excuses_no_miss_in_a_light_row(seed):
    assert independent.grade_least_violating(draw(seed), 1_000) != "wrong"


def test_nor_does_it_excuse_a_miss_of_y():
    assert independent.grade_least_violating(draw(82433), 1_000) != "wrong"


def test_clarabel_is_asked_the_right_question():
    """Nonnegative least squares, with rows from a thousandth to a thousand."""
    rng, unit = np.random.default_rng(0), np.geomspace(1e-3, 1e3, 7)
    A, b, drawn = rng.standard_normal((7, 4)), rng.standard_normal(7), draw(0)
    signs = Constraint("box", sfp.Box(np.zeros(4), np.full(4, np.inf)), np.eye(4), np.ones(4))
    drawn = replace(drawn, constraints=[signs, Constraint("point", sfp.Point(b), A, unit, 1.0)])
    assert independent.least_misses(drawn) == pytest.approx(
        nnls(unit[:, None] * A, unit * b)[1]
    )


def test_a_spoilt_answer_is_graded_wrong(monkeypatch):
    drawn = next(
        d
        for d in map(draw, range(100))
        if not d.decades
        and "level sets" not in d.problem.features
        and independent.is_feasible(d)
    )
    solved = sfp.solve(drawn.problem)
    spoilt = replace(solved, x=solved.x + 10), replace(solved, status=sfp.Status.INFEASIBLE)
    for result in spoilt:
        monkeypatch.setattr(sfp, "solve", lambda *_, result=result, **__: result)
        assert independent.grade_solve(drawn, STEPS) == "wrong"
    monkeypatch.setattr(sfp, "least_violating", lambda *_, **__: solved.x + 10)
    assert independent.grade_least_violating(drawn, STEPS) == "wrong"
