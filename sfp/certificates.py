"""Proofs that a problem has no solution, and how to check one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from ._inputs import Vector, norm
from .operators import Operator
from .operators._exact import UNDERFLOW, exact_product, term_sizes
from .operators._operator import EPS
from .problem import Problem, as_Ax, as_x
from .sets._derived import merge_boxes
from .sets._fixed_points import FixedPoints
from .sets._product import blocks_of, factors
from .sets._reach import end_beyond
from .sets._shapes import HUGE, Box, ConvexSet, Cut, Halfspace, Hyperplane, LevelSet
from .sets._subgradients import underestimates

__all__ = ["Certificate", "Verification", "verify_certificate"]

LEFTOVER = 4 * EPS  # what an entry of Aᵀy may leave over, as a share of its terms
FLAT = (Halfspace, Hyperplane)  # their support functions are finite only along one normal
_THIN = 1e6  # a set is almost never this many times wider than along a random line
_CONFLICT = 1e-13  # a smaller gap, as a share of its terms, may be rounding in the data

RESTS_ON_A_MAP = (
    "The halfspaces of a FixedPoints rule out every solution. So there is none, or else its "
    "map is inexact or not firmly nonexpansive. No finite test can tell, so this is no proof."
)


class Relaxation(NamedTuple):
    """The halfspace of a level set at a point. The set is one of `Ax_sets` or of `x_sets`."""

    on_image: bool
    number: int
    at: Vector


@dataclass(frozen=True, eq=False)
class Certificate:
    """A vector y with σ_Q(y) + σ_C(−Aᵀy) < 0, where σ is the support function.

    Attributes
    ----------
    y
        The vector. Its non-zero entries are the rows of A that conflict.
    radius
        The claim that no solution has ‖x‖ < radius. In a result it is infinite if the proof
        is exact, and finite if Aᵀy leaves a rounding error over. 0 claims nothing.
    image_parts, domain_parts
        If there are several sets, the share of y and of −Aᵀy that falls to each.
    relaxations
        The points at which level sets were linearised. A level set has no support function,
        so its halfspaces at those points stand in for it.
    """

    y: Vector
    radius: float = np.inf
    image_parts: tuple[Vector, ...] = ()
    domain_parts: tuple[Vector, ...] = ()
    relaxations: tuple[Relaxation, ...] = ()

    @property
    def exact(self) -> bool:
        """Whether it rules out every x, however large."""
        return self.radius == np.inf

    def __repr__(self) -> str:
        return f"Certificate({np.count_nonzero(self.y)} rows, radius={self.radius:.3g})"


@dataclass(frozen=True)
class Verification:
    """What `verify_certificate` found. It is true in an ``if`` when `valid` is.

    Attributes
    ----------
    valid
        Whether it meets the rule of `verify_certificate`, and claims no more than `radius`.
    gap
        σ_Q(y) + σ_C(v), where v is −Aᵀy without the part that is left over.
    radius
        No solution has a smaller norm. It is infinite for an exact proof, 0 unless the gap is
        negative beyond rounding, and otherwise −gap over the most that ‖v + Aᵀy‖ can be.
        A radius alone is no verdict.
    message
        What is wrong with the problem itself, if that rules out every certificate.
    """

    valid: bool
    gap: float
    radius: float
    message: str = ""

    def __bool__(self) -> bool:
        return self.valid


def constraints(
    problem: Problem, relaxations: Sequence[Relaxation] = ()
) -> tuple[list[ConvexSet], list[ConvexSet]]:
    """The sets on x and on Ax, in the order in which a certificate lists its parts."""
    if "level sets" not in problem.features:
        return merge_boxes(problem.x_sets), merge_boxes(problem.Ax_sets)
    sides = problem.x_sets, problem.Ax_sets
    found = [
        [cast(ConvexSet, S) for S in side if S.has_projection] or [Box()] for side in sides
    ]
    for on_image, number, at in relaxations:
        if number >= len(sides[on_image]) or at.size != problem.A.shape[not on_image]:
            raise ValueError("certificate cites a level set that this problem does not have")
        found[on_image].append(sides[on_image][number].relax(at))
    return found[0], found[1]


def verify_certificate(problem: Problem, certificate: Certificate | ArrayLike) -> Verification:
    """Check a `Certificate`, or a vector y, against the problem's own data.

    It is *exact* if σ_Q(y) + σ_C(−Aᵀy) < 0 holds in exact arithmetic. It is also valid if that
    holds once each entry of Aᵀy is moved by at most 4 units in the last place of its Σ|Aᵢⱼyᵢ|.
    A solution would then have to be so large that rounding in Ax is as big as the conflict.
    Only the entries of unbounded unknowns may be moved, and the radius may not end inside a
    bounded C. A bound of 1e19 or more counts as none.

    A matrix-free A must first pass a test that its `rmatvec` is the transpose of its `matvec`.
    The halfspaces of level sets are rebuilt from your own functions, and pass a test that
    those are convex and their subgradients right. Such tests can refute, but not prove. A
    certificate that rests on the map of a `FixedPoints` is never valid.
    """
    if not isinstance(problem, Problem):
        raise ValueError("problem must be a Problem; a convex program has no certificates")
    if certificate is None:
        raise ValueError("certificate is None: only an infeasible result carries one")
    if not isinstance(certificate, Certificate):
        if "level sets" in problem.features:
            raise ValueError("certificate must be a result's, since level sets need its points")
        certificate = Certificate(as_Ax(problem, "certificate", certificate), radius=0.0)
    A, y = problem.A, as_Ax(problem, "certificate", certificate.y)
    domain, image = constraints(problem, certificate.relaxations)
    parts = [as_Ax(problem, "certificate", part) for part in certificate.image_parts] or [y]
    shares = [as_x(problem, "certificate", share) for share in certificate.domain_parts]
    shares = shares or [np.zeros(problem.size)] * len(domain)
    if (len(parts), len(shares)) != (len(image), len(domain)):
        raise ValueError("certificate does not say how y is shared among this problem's sets")
    mismatch = max(A.mismatch(), A.mismatch(y))
    for S in domain:  # an unknown with a small column and a wide range would go unnoticed
        if np.ndim(S.extent) and (sizes := np.where(S.extent < HUGE, S.extent, 0.0)).any():
            mismatch = max(mismatch, A.mismatch(y, sizes))
    noise = 10 * max(A.precision, mismatch)  # a matrix-free product's error, beside its terms
    power = np.frexp(max(np.abs(v).max() for v in (*parts, *shares)))[1]  # against underflow
    scaled = np.ldexp(parts, -power), np.ldexp(shares, -power)
    with np.errstate(over="ignore", invalid="ignore"):
        readings = _readings(problem, domain, image, *scaled, noise)
        best = max(readings, key=lambda reading: (reading.valid, reading.radius))
        gap, radius = float(np.ldexp(best.gap, power)), best.radius
    cited = _cited(problem, certificate)
    if any(isinstance(S, FixedPoints) for S, _ in cited) and not A.transpose_fault(mismatch):
        return Verification(False, gap, 0.0, RESTS_ON_A_MAP if best.valid else "")
    if fault := A.transpose_fault(mismatch) or _subgradient_fault(cited):
        return Verification(False, gap, 0.0, fault)
    modest = certificate.radius <= radius * (1 + 1e-9)  # another machine may round otherwise
    valid = best.valid and modest and np.array_equal(sum(parts), y)
    valid = valid and not end_beyond(problem.x_sets, problem.size, radius)
    return Verification(bool(valid), gap, radius)


def _readings(
    problem: Problem,
    domain: list[ConvexSet],
    image: list[ConvexSet],
    parts: Vector,
    shares: Vector,
    noise: float,
) -> Iterator[Verification]:
    """What is proved by each way to split −Aᵀy into shares for the sets on x, and a leftover.

    Add up the support functions of the parts and shares, to get the gap. Then a solution has

        conflict ≤ Σ doubtⱼ |xⱼ|,

    where the conflict is −gap less its rounding error, and the doubt is the leftover plus its
    rounding error. The leftover may be no more than rounding. Then the proof is exact if bounds
    on |x| make the inequality false, and valid if only unbounded unknowns could make it true.
    """
    y, total = parts.sum(axis=0), shares.sum(axis=0)
    terms = term_sizes(problem.A, np.abs(parts).sum(axis=0))
    terms += np.abs(shares).sum(axis=0) * (len(shares) > 1)
    allowed = LEFTOVER * terms
    # A sum of parts is rounded, and so is a multiple of a normal. That blurs Aᵀy.
    count = len(parts) + len(shares)
    flat = any(
        isinstance(S, FLAT) for S, _ in factors(image, y.size) + factors(domain, total.size)
    )
    blur = (count > 2 or flat) * (allowed + count * EPS * terms)
    # The gap must exceed the rounding of its own sums, and of Ax at the smallest x in C.
    rounding = _CONFLICT + noise + EPS * (np.count_nonzero(parts) + np.count_nonzero(terms))
    smallest = np.max([np.abs(S.project(0 * total)) for S in domain], axis=0)
    largest = np.min([_largest(S, total.size) for S in domain], axis=0)
    on_image = sum(_support(S, v) for S, v in zip(image, parts, strict=True))
    on_domain = np.array([_support(S, v) for S, v in zip(domain, shares, strict=True)])
    for ATy, error, final in _products(problem.A, y, terms, noise):
        # Each set in turn takes what the others leave: all that it can, or all but the entries
        # that are only rounding, which a bound of 1e20 would magnify, or just its own share.
        for i, S in enumerate(domain):
            rest = -ATy - (total - shares[i])
            others = on_image + np.delete(on_domain, i, axis=0).sum(axis=0)
            clear = np.where(np.abs(rest) > allowed, rest, 0.0)
            for v in (S.barrier(rest), S.barrier(clear), shares[i]):
                gap, size = others + _support(S, v)
                conflict = -gap - rounding * (size + terms @ smallest) - UNDERFLOW
                leftover = np.abs(rest - v)
                doubt = leftover + error + blur
                reach = np.minimum(largest, _pressed(S, v, doubt))
                cost = np.where(doubt != 0, doubt * reach, 0.0)
                small = bool((leftover <= allowed).all())
                if small and conflict > cost.sum():
                    yield Verification(True, gap, np.inf)
                    return
                if final:
                    most = norm(np.maximum(leftover, allowed) + error + blur)
                    radius = float(-gap / most) if conflict > 0 else 0.0
                    valid = small and conflict > cost[reach < HUGE].sum()
                    yield Verification(bool(valid and radius > 0), gap, radius)


def _products(
    A: Operator, y: Vector, terms: Vector, noise: float
) -> Iterator[tuple[Vector, Vector, bool]]:
    """Aᵀy, a bound on its error, and whether no better will come. The exact one is costly."""
    share = noise if A.stored is None else EPS * np.count_nonzero(y)
    yield A.T @ y, share * terms + UNDERFLOW * y.any(), A.stored is None
    if A.stored is not None:
        yield *exact_product(A, y), True


def _support(S: ConvexSet, v: Vector) -> Vector:
    """σ_S(v), and the size of its terms."""
    found = np.zeros(2)
    for T, block in blocks_of(S, v.size):
        assert isinstance(T, ConvexSet)
        value = T.support(u := v[block])
        if isinstance(T, Box):
            size = float(abs(u) @ abs(np.where(u > 0, T.upper, np.where(u < 0, T.lower, 0.0))))
        elif isinstance(T, FLAT):
            k = np.abs(T.normal).argmax()
            if not np.allclose(u * T.normal[k], u[k] * T.normal, LEFTOVER, UNDERFLOW):
                value = np.inf  # u must be a multiple of the normal in every entry
            size = abs(value) + (np.abs(u) @ np.abs(T.at) if isinstance(T, Cut) else 0.0)
        else:
            nearest, opposite = np.abs(T.project(0 * u)), abs(T.support(-u))
            size = np.abs(u) @ nearest + abs(value) + (opposite if opposite < np.inf else 0.0)
        found += np.array([value, size])
    return found


def _largest(S: ConvexSet, size: int) -> Vector:
    """A bound on each |xⱼ| in S, which may be infinite."""
    found = np.full(size, np.inf)
    for T, block in blocks_of(S, size):
        if isinstance(T, Box):
            found[block] = np.maximum(-T.lower, T.upper)
        elif isinstance(T, ConvexSet) and not isinstance(T, FLAT):
            line = np.random.default_rng(0).standard_normal(block.stop - block.start)
            width = np.minimum(T.extent, _THIN * (T.support(line) + T.support(-line)))
            found[block] = np.abs(T.project(0 * line)) + width
    return found


def _pressed(S: ConvexSet, v: Vector, doubt: Vector) -> Vector:
    """The |xⱼ| that counts where the sign of vⱼ is certain: that of the bound it picks."""
    found = np.full(v.size, np.inf)
    for T, block in blocks_of(S, v.size):
        if isinstance(T, Box):
            found[block] = np.abs(np.where(v[block] > 0, T.upper, T.lower))
    return np.where(doubt <= np.abs(v), found, np.inf)


def _cited(
    problem: Problem, certificate: Certificate
) -> dict[tuple[LevelSet, int], list[Vector]]:
    """The points at which the certificate linearises each level set, by set and size."""
    points: dict[tuple[LevelSet, int], list[Vector]] = {}
    for on_image, number, at in certificate.relaxations:
        cited = (problem.Ax_sets if on_image else problem.x_sets)[number]
        for S, block in blocks_of(cited, at.size):
            if isinstance(S, LevelSet):
                points.setdefault((S, at[block].size), []).append(at[block])
    return points


def _subgradient_fault(cited: dict[tuple[LevelSet, int], list[Vector]]) -> str:
    """What is wrong with a cited level set, if anything is seen to be."""
    if all(underestimates(S, found) for (S, _), found in cited.items()):
        return ""
    return (
        "A level set's linearisation rises above its function: the function is not convex, or "
        "the subgradient is wrong. So infeasibility cannot be certified."
    )
