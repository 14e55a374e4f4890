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
