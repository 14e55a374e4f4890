"""The benchmark's judging, not its timings."""

import numpy as np
import pytest
from scipy import sparse

from benchmarks import __main__ as benchmark
from benchmarks import cases, solvers

ONE = np.ones(2)
CASE = cases.Case(
    "tiny", True, sparse.csr_array([[2.0, 1], [1, 3]]), 0 * ONE, ONE, ONE, 2 * ONE
)


@pytest.mark.parametrize("name", solvers.available())
def test_every_solver_solves_an_easy_case(name):
    assert benchmark._once(solvers.available()[name], CASE, 60).verdict == "solved"


def test_answers_are_judged_and_not_believed():
    assert benchmark._once(lambda case, limit: ONE, CASE, 1).verdict == "none"
    assert benchmark._once(lambda case, limit: "infeasible", CASE, 1).verdict == "wrong"


def test_the_held_out_tally_counts_right_wrong_and_missing_verdicts(tmp_path, monkeypatch):
    A = CASE.A
    matrix = {"data": A.data, "indices": A.indices, "indptr": A.indptr, "shape": A.shape}
    # On the unit square, Ax is at most (3, 4), so a lower bound of 9 cannot be met.
    for name, lower in [("feasible-a", 1), ("infeasible-b", 9), ("feasible-mislabelled", 9)]:
        rows = {"row_lower": lower * ONE, "row_upper": 10 * ONE}
        np.savez(tmp_path / f"{name}.npz", col_lower=0 * ONE, col_upper=ONE, **rows, **matrix)

    _, tally, undecided = benchmark._held_out(tmp_path, 60)
    assert "| solver | solved, of 2 | found infeasible, of 1 | wrong |" in tally
    assert "| sfp | 1 | 1 | 1 |" in tally
    assert undecided.endswith(": none.")

    silent = solvers.available() | {"sfp": lambda case, limit: None}
    monkeypatch.setattr(solvers, "available", lambda: silent)
    _, tally, undecided = benchmark._held_out(tmp_path, 60)
    assert "| sfp | 0 | 0 | 0 |" in tally
    assert undecided.endswith(": a, mislabelled, b.")
