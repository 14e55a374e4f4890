"""A problem together with what is known about it."""

from dataclasses import dataclass, field
from typing import Any

from .._inputs import Vector


@dataclass(frozen=True, eq=False)
class Example:
    """A named problem and what is known about it.

    Attributes
    ----------
    name, problem
        A label, and a `Problem` or `ConvexProgram`.
    x0
        The start, or None for that of `solve`.
    solutions
        Some solutions, which need not be the ones that a method finds.
    feasible
        Whether there is a solution, or None if that is not known.
    """

    name: str
    problem: Any = field(repr=False)
    x0: Vector | None = field(default=None, repr=False)
    solutions: tuple[Vector, ...] = field(default=(), repr=False)
    feasible: bool | None = True
