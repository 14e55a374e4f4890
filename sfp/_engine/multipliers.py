"""The method of multipliers for the solution nearest a point, on top of `descend`."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from .._inputs import Vector, norm
from ..certificates import constraints
from ..operators._operator import EPS
from ..problem import Problem
from ..sets import Point
from .descent import descend
from .objective import Iterate, Objective, Term
from .scaling import scaled

_FIRST_PENALTY = 100.0  # on rows of unit length, where the pull of the anchor has weight 1
_GROWTH = 10.0  # of the penalty, after a round that has not divided the miss by as much
_LARGEST_PENALTY = 1e10  # beyond this, rounding error in the penalties drowns the pull
_INNER = 0.1  # a round ends when the gradient is this small beside the weighted miss
_ROUNDS = 300
_LONGEST_STEP = 1 / (_LARGEST_PENALTY * EPS)  # no digit is left beyond
_ULPS = 8  # rounding errors in a miss


class Estimate(NamedTuple):
    """A point, and by how much it fails the conditions for the nearest solution."""

    x: Vector
    Ax: Vector
    error: float  # a length in the space of x
    stuck: bool  # the last round barely lowered the miss, so there may be no solution


def towards_nearest(problem: Problem, u: Vector) -> Iterator[Estimate]:
    """In each round, minimise ½‖x − u‖² plus penalties, then shift those by what is missed.

    At every iterate the penalties' gradients are normal to their sets at some points p. So x
    is exactly the nearest solution if the anchor is moved by the gradient, and each set by its
    miss v − p. The `error` is the largest of those moves and of their effect on ‖x − u‖.
    """
    A, x, Ax = problem.A, u, problem.A @ u
    plain, pull = scaled(A, *constraints(problem), passes=1), Term(Point(u), 1.0)
    penalty, before, stuck, age = _FIRST_PENALTY, np.inf, False, 0
    last, step = np.zeros(1), 1.0
    domain = [Term(t.set, penalty * t.weight, 0 * x) for t in plain.domain]
    image = [Term(t.set, penalty * t.weight, 0 * Ax) for t in plain.image]
    for _ in range(_ROUNDS):
        objective = Objective(A, [*domain, pull], image, np.full(x.size, 1 / penalty))
        first = Iterate(objective, x, Ax)
        for current in chain([first], descend(first, memory=20, damping=1e-12, age=age)):
            x, Ax, age = current.x, current.Ax, age + 1
            miss, work = _misses(current, penalty)
            slope, noise = norm(current.gradient), _ULPS * A.precision * norm(x)
            distance = norm(x - u) + miss
            error = max(slope - penalty * noise, miss - noise, 0.0)
            if miss > noise:
                error = max(error, work / distance)
            yield Estimate(x, Ax, error, stuck)
            if slope <= _INNER * penalty**0.5 * miss:
                break
        if not miss:
            return
        # No penalty lowers the miss below this.
        least = max(_GROWTH * _ULPS * EPS, A.precision) * norm(x)
        slow = miss > max(before / _GROWTH, least) and penalty < _LARGEST_PENALTY
        growth = _GROWTH if slow else 1.0
        stuck = (
            slow
            and miss > max(before / 2, _GROWTH * noise)
            and penalty > _GROWTH * _FIRST_PENALTY
        )
        Ax = A @ x
        pairs = [(t, x) for t in domain] + [(t, Ax) for t in image]
        moves = [(t, v - t.nearest(v)) for t, v in pairs]
        if penalty >= _LARGEST_PENALTY:
            ascent = np.concatenate([t.weight**0.5 * move for t, move in moves])
            # With no solution the dual has no top, so no shift may outrun x's way from u.
            step, last = min(_secant(step, last, ascent), distance / miss), ascent
        terms = [t.shifted(step * move, growth) for t, move in moves]
        domain, image = terms[: len(domain)], terms[len(domain) :]
        before, penalty = miss, penalty * growth


def _secant(step: float, last: Vector, ascent: Vector) -> float:
    """Barzilai and Borwein's step for the shifts, which climb the dual function.

    Rows that are nearly parallel need a larger penalty than rounding allows. A longer step
    along the dual gradient, `ascent`, does the same work.
    """
    bend = np.sum(last * (last - ascent))
    return float(np.clip(step * np.sum(last**2) / bend, 1, _LONGEST_STEP)) if bend > 0 else 1.0


def _misses(current: Iterate, penalty: float) -> tuple[float, float]:
    """The length of all the misses v − p, and the work of the multipliers against them."""
    square = work = 0.0
    for side in (current.domain, current.image):
        for term, shifted, multiplier in zip(side.terms, side.misses, side.parts, strict=True):
            if term.shift is not None:
                miss = shifted - term.shift
                square += float(miss @ (term.weight * miss)) / penalty
                work += float(multiplier @ miss)
    return square**0.5, abs(work)
