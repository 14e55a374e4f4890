"""How the default shares a sparse problem of boxes with HiGHS.

`QuasiNewton` goes first, because its answers are smooth and stay near the start. After 500
steps' work it takes turns with HiGHS, which gets in all one second plus 1.5 times our own
time. HiGHS first decides the problem. A proof ends the run, but a solution is a vertex, and is
only kept in reserve. HiGHS is then asked for the shortest step from our iterate to a solution,
and that ends the run. The vertex is returned only if the run would end with no verdict.
"""

import time
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from .._engine.deadline import DEADLINE
from .._inputs import Vector
from ..methods import State
from ..methods._practical.linear_program import (
    HighsStep,
    Steps,
    is_linear,
    shortest_steps,
    vertices,
)
from ..problem import Problem
from .judge import Ending, Judge, Status

_SPARSE = 40  # entries for each row and column; Netlib's models have fewer, TG-119 has 120
_HEAD_START = 500  # plain steps' work; from an earlier iterate, the step is a worse answer
_GRACE, _SHARE = 1.0, 1.5  # HiGHS's seconds: these, plus this multiple of our own
_AT_REST = 6.0  # and these on top, once it cannot hold up `QuasiNewton`
_UNDECIDED = (Status.STALLED, Status.MAX_ITER, Status.TIME_LIMIT, Status.DIVERGED)


def suits_highs(problem: Problem) -> bool:
    if not is_linear(problem):
        return False
    (m, n), A = problem.A.shape, problem.A.stored
    entries = np.count_nonzero(A.data if sparse.issparse(A) else A)
    return bool(entries <= min(_SPARSE * (m + n), m * n / 2))


def _in_time(steps: Steps) -> Iterator[HighsStep]:
    while step := next(steps, None):
        yield step


class HandOver:
    """The turns of one run. Only the judge says whether an answer of HiGHS's counts."""

    def __init__(self, problem: Problem, judge: Judge) -> None:
        self.problem, self.judge = problem, judge
        self.began, self.spent = time.perf_counter(), 0.0  # seconds that HiGHS has had
        self.deadline = self.began  # of the present turn
        self.deciding = vertices(problem, lambda: self.deadline)  # goes on from turn to turn
        self.reserve: tuple[State, Ending] | None = None

    def states(self, ours: Iterator[State]) -> Iterator[State]:
        """`ours`, cut short by a state of HiGHS's if that has a verdict."""
        # A Newton step's work, in plain steps, is a rough fit to timings on Netlib.
        newton = 5 + min(*self.problem.A.shape, 4_000) / 100
        work, due, wanted = 0.0, float(_HEAD_START), 0.0
        for state in ours:
            yield state
            work += newton if getattr(state, "newton", False) else 1
            # HiGHS cannot resume a program, so a turn is worth taking only if it is longer.
            if work >= due and (seconds := self._allowance()) >= wanted:
                spent = self.spent
                if answer := self._turn(state.x, seconds):
                    yield answer
                    return
                due, wanted = 2 * work, 2 * (self.spent - spent)
        if not (self.judge.on_last_point(state.x) or self.judge.on_residual(state.x)):
            # If HiGHS fails too, the last state again lets the driver look at the clock.
            yield self._turn(state.x, _AT_REST + max(self._allowance(), 0)) or state

    def last_resort(self, state: State, ending: Ending) -> tuple[State, Ending]:
        """The end of the run, with the vertex in place of no verdict."""
        return self.reserve if self.reserve and ending.status in _UNDECIDED else (state, ending)

    def _allowance(self) -> float:
        own = time.perf_counter() - self.began - self.spent
        return _GRACE + _SHARE * own - self.spent

    def _turn(self, x: Vector, seconds: float) -> State | None:
        began = time.perf_counter()
        self.deadline = min(DEADLINE.get(), began + seconds)
        answer = (None if self.reserve else self._decide(x)) or self._step_from(x)
        self.spent += time.perf_counter() - began
        return answer

    def _decide(self, x: Vector) -> State | None:
        """A proof, beside our own iterate. A solution goes into the reserve."""
        for step in _in_time(self.deciding):
            if verdict := self._solves(step):
                self.reserve = step, verdict
                break
            if self.judge.on_certificate(step.certificate):
                return HighsStep(x=x, point=x, certificate=step.certificate)
        return None

    def _step_from(self, x: Vector) -> State | None:
        if time.perf_counter() >= self.deadline:
            return None
        solution = self.reserve and self.reserve[0].x
        steps = shortest_steps(self.problem, x, lambda: self.deadline, solution)
        return next(filter(self._solves, _in_time(steps)), None)

    def _solves(self, step: State) -> Ending | None:
        return self.judge.on_point(step.x) if step.pending <= self.judge.tol else None
