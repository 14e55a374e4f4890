"""The default for level sets."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from .. import _inputs
from .._compose import residual
from .._inputs import Vector, norm
from ..problem import Problem
from ._base import Method, State


@dataclass(frozen=True, kw_only=True, repr=False)
class Bundle(Method):
    """Project x onto the intersection of recent halfspaces that contain every solution.

    Each step adds a halfspace for each set on x and one for all the sets on Ax, and the last
    `memory` are kept. The iterates are Fejér monotone and converge on a consistent problem,
    whether or not the level sets are smooth. It cannot certify that a level set is missed.
    """

    memory: int = 30

    _handles = frozenset(
        {"level sets", "lists of sets", "a hard constraint X", "a hard constraint Y"}
    )

    def __post_init__(self) -> None:
        object.__setattr__(self, "memory", _inputs.count("memory", self.memory, least=1))

    def _states(self, problem: Problem, x: Vector) -> Iterator[State]:
        A, (domain, image) = problem.A, problem._sides()
        # A cut (u, at, excess) is the halfspace excess + ⟨u, · − at⟩ ≤ 0, with ‖u‖ = 1.
        cuts: deque[tuple[Vector, Vector, float]] = deque(maxlen=self.memory + len(domain))
        last: list[tuple[Vector, Vector, float]] = []
        while True:
            Ax = A @ x
            yield State(x=x, point=x, Ax=Ax)
            new = [(r, norm(r) ** 2) for r in (residual(S, x) for S in domain)]
            misses = [residual(S, Ax) for S in image]
            new.append((A.T @ sum(misses), sum(norm(r) ** 2 for r in misses)))
            cuts.extend((v / norm(v), x, depth / norm(v)) for v, depth in new if norm(v))
            normals = np.array([u for u, _, _ in [*cuts, *last]])
            excess = np.array([e + u @ (x - at) for u, at, e in [*cuts, *last]])
            if (move := _shortest(normals, excess)) is None:
                return
            x = x + move
            last = [(-move / norm(move), x, 0.0)]  # sums up the cuts that will be forgotten


def _shortest(normals: Vector, excess: Vector) -> Vector | None:
    """The shortest d ≠ 0 with excess + normals @ d ≤ 0, by Lawson and Hanson's reduction."""
    if (unit := excess.max(initial=0.0)) == 0:
        return None
    target = np.append(np.zeros(normals.shape[1]), 1.0)
    weights, miss = nnls(
        np.vstack([normals.T, excess / unit]), target, maxiter=100 * excess.size
    )
    if miss < 1e-12:  # the halfspaces have no common point
        return None
    move = -unit * (normals.T @ weights) / miss**2
    return move if norm(move) else None
