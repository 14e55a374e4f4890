"""Take in a user's set, so that methods can rely on it."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .. import _inputs
from .._inputs import Vector
from ._shapes import ConvexSet, LevelSet

AnySet: TypeAlias = ConvexSet | LevelSet


class _Guarded(ConvexSet):
    """A user's set. It works on copies, and what it returns is checked."""

    def __init__(self, name: str, inner: Any) -> None:
        self.name, self.inner = name, inner

    def __repr__(self) -> str:
        return repr(self.inner)

    def project(self, x: ArrayLike) -> Vector:
        x = self._argument("x", x)
        return _inputs.returned(f"{self.name}.project", self.inner.project(x.copy()), x.size)

    def support(self, y: ArrayLike) -> float:
        if not (y := self._argument("y", y)).any():
            return 0.0
        return float(self.inner.support(y.copy())) if hasattr(self.inner, "support") else np.inf


def adopt(name: str, given: Any, size: int, because: str) -> AnySet:
    """`given` as a set of vectors of length `size` that the methods can rely on."""
    if isinstance(given, LevelSet):
        return given
    if isinstance(given, type) or not callable(getattr(given, "project", None)):
        if callable(given) and not isinstance(given, type):
            raise TypeError(
                f"{name} must be a set, but is a function. For the fixed points of a "
                "projection, a proximal map or a resolvent T, pass sfp.FixedPoints(T)."
            )
        raise TypeError(
            f"{name} must be a set such as sfp.Box(0, 1) or sfp.Point(b), or an object with "
            f"a project method, but is {given!r:.40}"
        )
    if isinstance(given, ConvexSet) and given.vector_length not in (None, size):
        raise ValueError(f"{name} holds vectors of length {given.vector_length}, but {because}")
    ours = type(given).__module__.startswith("sfp.")
    return given if ours else _Guarded(name, given)
