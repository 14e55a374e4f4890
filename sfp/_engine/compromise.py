"""Minimise the proximity function over X and Y, whatever the units, and vouch for the result.

Weights that differ by many orders of magnitude defeat a descent. So X, Y and each heavy set get
a lighter penalty, and the method of multipliers makes up the difference with a shift. The
penalties start level, in equilibrated units, and rise only while the shifts are slow to settle.
"""

from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import Any, cast

import numpy as np

from .._inputs import Vector, norm
from ..operators._operator import EPS
from ..problem import Problem
from ..sets import Box, Halfspace, Hyperplane
from ..sets._product import blocks_of
from .descent import descend
from .objective import Iterate, Objective, Term
from .scaling import scaled

_GROWTH = 10.0  # of the penalties, after a round that has not divided the move by `_SLOW`
_SLOW = 4.0
# A round ends when the slope is this small beside the move. Hasty rounds are cheap, but can
# raise the penalties too far, so an attempt that rounding stops is made again with more care.
_HASTE = (1e-1, 1e-2, 1e-4, 1e-6)
_ROUNDS = 300  # of one attempt
_ULPS = 16  # rounding errors in an entry of x or of Ax
_COARSEST = 1e-4  # the largest share of the proximity that rounding may leave in doubt
_SOLVED = 1e-10  # a solution's largest miss, as a share of the terms of that entry
_TINY = 1e-200  # the reciprocal of a smaller square could overflow in a sum


class _Entries:
    """The entries of all the sets, end to end, with those of the sets on x first."""

    def __init__(self, problem: Problem) -> None:
        A, (m, n) = problem.A, problem.A.shape
        self.problem, self.k = problem, len(problem.x_sets)
        self.sets = cast(Any, problem.x_sets + problem.Ax_sets)
        ends = accumulate([n] * self.k + [m] * len(problem.Ax_sets), initial=0)
        self.places = [slice(*pair) for pair in pairwise(ends)]
        weights = [*problem.C_weights, np.inf][: self.k]
        weights += [*(b * problem.row_weights for b in problem.Q_weights), np.inf]
        self.weight, self.share = np.ones((2, self.places[-1].stop))
        self.groups: list[slice] = []  # entries that must have one penalty, unlike a box's
        for S, place, weight in zip(self.sets, self.places, weights, strict=False):
            self.weight[place] = weight
            for T, block in blocks_of(S, place.stop - place.start, place.start):
                if isinstance(T, Halfspace | Hyperplane) and T.normal.any():
                    self.share[block] = (T.normal / norm(T.normal)) ** 2  # of its one miss
                self.groups += [] if isinstance(T, Box) else [block]
        self.soft = self.weight < np.inf
        self.largest = np.zeros(self.weight.size)  # of each entry's values so far
        metric = scaled(A, [Box()], [Box()], passes=4).metric
        squares = self.pooled(self.spread(metric, A.row_squares(metric)))
        self.level = 1 / np.where(squares > 0, squares, squares.max())

    def spread(self, x: Vector, Ax: Vector) -> Vector:
        return np.concatenate([x] * self.k + [Ax] * (len(self.sets) - self.k))

    def pooled(self, squares: Vector) -> Vector:
        """`squares`, averaged over each group."""
        for group in self.groups:
            squares[group] = np.average(squares[group], weights=self.share[group])
        return squares

    def metric(self, penalty: Vector) -> Vector:
        """1 over the curvature along each unknown, if every set were missed."""
        parts = [(penalty * self.share)[place] for place in self.places]
        on_x, on_Ax = np.sum(parts[: self.k], axis=0), np.sum(parts[self.k :], axis=0)
        total = on_x + self.problem.A.column_squares(on_Ax)
        return 1 / np.where(total > 0, total, 1.0)

    def terms(self, x: Vector, values: Vector) -> Vector:
        """The size of the numbers that make up each entry, whose own size is in `values`.

        An unknown near 0 takes the size at which it would rival the rest of some row.
        """
        rows = self.problem.A.row_squares(x**2)
        inverse = 1 / np.where(rows > _TINY, rows, np.inf)
        columns = self.problem.A.column_squares(inverse)
        squares = values**2 + self.spread(1 / np.where(columns > _TINY, columns, np.inf), rows)
        return np.sqrt(self.share * self.pooled(squares))

    def at(self, x: Vector, penalty: Vector, shift: Vector, metric: Vector) -> Iterate:
        A, pairs = self.problem.A, zip(self.sets, self.places, strict=True)
        terms = [Term(S, penalty[place], shift[place]) for S, place in pairs]
        return Iterate(Objective(A, terms[: self.k], terms[self.k :], metric), x, A @ x)


class _Forces:
    """The multipliers y at an iterate, which are the forces that the sets exert on it.

    If they cancelled and the shifts did not move, x would be a minimiser, and `size` the norm
    of its weighted misses. Every norm here is in the unit of `size`.
    """

    def __init__(
        self, entries: _Entries, current: Iterate, penalty: Vector, shift: Vector, tol: float
    ) -> None:
        self.entries, self.current, self.penalty, self.tol = entries, current, penalty, tol
        self.y = y = np.concatenate(current.domain.parts + current.image.parts)
        self.move = y / penalty - y / entries.weight - shift
        self.moved, self.size = _norm(self.move, penalty), _norm(y, 1 / entries.weight)
        self.slope = current.steepness**0.5
        self.values = np.abs(entries.spread(current.x, current.Ax)) + np.abs(shift)
        self.ulps = _ULPS * entries.problem.A.precision
        self.floor = self.ulps * _norm(self.values, penalty * entries.share * (y != 0))
        # By convexity, no point within x's own length of x is lower by more than this.
        self.gap = self.slope * (_norm(current.x, 1 / current.objective.metric) + self.size)
        self.balanced = self.gap <= tol * self.size**2
        self.flat = self.balanced or self.slope <= self.floor
        # An entry that tends to 0 keeps the rounding error of the larger values that it had,
        # up to the size that the other entries now have in equilibrated units.
        entries.largest = np.maximum(entries.largest, self.values - np.abs(shift))
        others = _norm(self.values, entries.level) / entries.level**0.5
        self.former = np.minimum(entries.largest, others)
        self.inherited = self.ulps * self.former
        self.met = (np.abs(y / penalty - shift) <= self.inherited).all()

    def minimiser(self) -> Vector | None:
        """x projected onto X, if that is a minimiser to within `tol` or rounding error."""
        entries, x, y, tol = self.entries, self.current.x, np.abs(self.y), self.tol
        problem, soft, weight = entries.problem, entries.soft, entries.weight
        x = problem.X_set.project(x) if problem.X_set else x
        plain = entries.at(x, np.ones(y.size), 0 * y, self.current.objective.metric)
        miss = np.abs(np.concatenate(plain.domain.misses + plain.image.misses))
        terms = entries.terms(x, self.values)
        noise = self.ulps * terms * (y + miss > 0)
        rounding = _norm(noise, self.penalty)
        allowed = tol * self.size + _norm(noise[soft], weight[soft])

        # A stiff set's rounding error can hide the pull of the others. So a slope at that level
        # must still rule out the points that differ from x by as small a share as the misses
        # are of their terms.
        pull, sizes = y / weight, np.maximum(terms, self.former)
        share = (y * pull) @ (pull / np.where(pull > 0, sizes + pull, 1)) / (self.size**2 or 1)
        harmless = self.flat and share * self.gap <= _COARSEST * self.size**2
        solution = (miss <= _SOLVED * terms + self.inherited).all()
        cancel = self.balanced or harmless or solution
        # A set that exerts no force must not flatten the slope through the metric.
        acting = entries.metric(self.penalty * (y > 0))
        cancel &= _norm(self.current.gradient, acting) <= tol**0.5 * self.size + rounding
        settled = y @ np.abs(self.move) <= tol * self.size**2 or self.moved <= rounding
        settled &= _norm(self.move[soft], weight[soft]) <= allowed
        attained = _norm(miss[soft], weight[soft]) <= self.size + allowed
        held = (miss <= max(tol, self.ulps) * terms + self.inherited)[~soft].all()
        return x if cancel and settled and attained and held else None


def _norm(v: Vector, weights: Vector) -> float:
    return norm(v * weights**0.5)


def towards_compromise(problem: Problem, x: Vector, tol: float) -> Iterator[Vector | None]:
    """Yield None for each step, and at last a minimiser, if one can be vouched for."""
    entries, age = _Entries(problem), 0
    heights = (entries.weight / entries.level)[entries.soft]  # at which the weights are reached
    for haste in _HASTE:
        height, before = _GROWTH * heights.min(), np.inf
        y = penalty = np.zeros(entries.level.size)
        for _ in range(_ROUNDS):
            last, penalty = penalty, np.minimum(entries.weight, height * entries.level)
            if (penalty != last).any():
                metric = entries.metric(penalty)
            shift = y / penalty - y / entries.weight
            first = entries.at(x, penalty, shift, metric)
            forces = _Forces(entries, first, penalty, shift, tol)
            if forces.slope >= haste * forces.moved:
                for current in descend(first, memory=20, damping=1e-4, age=age):
                    age += 1
                    yield None
                    forces = _Forces(entries, current, penalty, shift, tol)
                    if forces.balanced or forces.met or forces.slope < haste * forces.moved:
                        break
            stuck = forces.moved <= max(forces.slope, forces.floor)
            ended = forces.flat or forces.met or stuck
            if ended and (answer := forces.minimiser()) is not None:
                yield answer
                return
            x, y, moved = forces.current.x, forces.y, forces.moved / height**0.5
            if stuck and forces.current is first or height * EPS > heights.max():
                break
            if moved > before / _SLOW and not stuck:
                height *= _GROWTH
            before = moved
