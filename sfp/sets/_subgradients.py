"""What several linearisations of a level set tell us that one does not."""

from contextlib import suppress

import numpy as np
from scipy.optimize import nnls

from .._inputs import NotANumber, Vector, norm
from ._shapes import LevelSet

_LOOKS = 12  # linearisations spent on a point that seems to be in a level set
_PROBED = 8  # how many of the points get probes of their own
_ALLOWED = 1e-6  # of the terms, for a function that is evaluated in single precision


def underestimates(S: LevelSet, points: list[Vector]) -> bool:
    """Whether the linearisation at each point lies below the function, wherever we look.

    We look at the other points, and near and far along the subgradient and a random direction.
    """
    cuts, rng = [S.relax(at) for at in points], np.random.default_rng(0)
    seen = [(cut.at, cut.value) for cut in cuts]
    for cut in (cut for cut in cuts[:: 1 + len(cuts) // _PROBED] if cut.normal.any()):
        distance = abs(cut.value) / norm(cut.normal)
        for direction in (cut.normal, rng.standard_normal(cut.at.size)):
            for multiple in (-10, -1, -0.01, 0.01, 1, 10):
                probe = cut.at + multiple * distance / norm(direction) * direction
                with suppress(NotANumber, ArithmeticError), np.errstate(all="ignore"):
                    seen.append((probe, S.value_at(probe)))
    places, values = (np.array(column) for column in zip(*seen, strict=True))
    for cut in cuts:
        offsets, slopes = places - cut.at, np.abs(cut.normal)
        terms = abs(cut.value) + np.abs(values) + np.abs(offsets) @ slopes
        allowed = _ALLOWED * terms + 1e-14 * (np.abs(cut.at) @ slopes)
        if (cut.value + offsets @ cut.normal > values + allowed).any():
            return False
    return True


def is_farther(S: LevelSet, v: Vector, limit: float) -> bool:
    """Whether a few more linearisations show that S is farther from v than `limit`.

    One halfspace can be very near although the set is not, if the function is steep in one
    direction and gentle in another. Those at the successive nearest points then close in.
    """
    normals, excesses, at = [], [], v
    for _ in range(_LOOKS):
        try:
            cut = S.relax(at)
        except (NotANumber, ValueError):  # the function says nothing about this point
            return False
        if cut.value <= 0:
            return False
        normals.append(cut.normal / norm(cut.normal))
        excesses.append(cut.value / norm(cut.normal) + normals[-1] @ (v - at))
        # The slack keeps rounding errors from closing a very thin set.
        excess = np.array(excesses) - (excesses[0] / 100 + 1e-14 * norm(v))
        weights = least_distance_weights(np.array(normals), excess)
        normal, depth = weights @ np.array(normals), float(weights @ excess)
        if depth <= 0 or depth > limit * norm(normal):
            return depth > 0
        at = v - depth / (normal @ normal) * normal
    return False


def least_distance_weights(normals: Vector, excess: Vector) -> Vector:
    """The multipliers of the shortest d with excess + normals @ d ≤ 0, up to a factor.

    This is Lawson and Hanson's reduction. If there is no such d, the weighted normals cancel.
    """
    if (unit := excess.max(initial=0.0)) == 0:
        return np.zeros(excess.size)
    # Without a last row of zeros, SciPy 1.15 now and then gives a wrong answer (scipy#25389).
    system = np.vstack([normals.T, excess / unit, np.zeros(excess.size)])
    target = np.append(np.zeros(normals.shape[1]), [1.0, 0.0])
    try:
        return nnls(system, target, maxiter=100 * excess.size)[0]
    except RuntimeError:  # out of iterations
        return np.zeros(excess.size)
