"""The Newton step for boxes, in which only the violated rows of A take part."""

from typing import Any

import numpy as np
from scipy import linalg, sparse

from .._inputs import Vector
from ..operators import Operator

_LARGEST = 4_000  # the order of the largest matrix that is factorised: 128 MB


def _is_full(entries: int, k: int, n: int) -> bool:
    """Whether dense arithmetic on a k × n block is faster, at a modest cost in memory."""
    return entries > 0.1 * k * n and k * n <= _LARGEST**2


def newton_cost(A: Operator, rows: Any) -> float:
    """How many plain steps must pass before a Newton step on these rows is worth its price.

    Work is counted, not timed, so that a run does not depend on the machine's load. The unit
    is one multiplication of a sparse product; dense factorisation does about 20 in that time.
    """
    (m, n), k, entries = A.shape, rows.size, A.entries_in(rows)
    order, other = min(k, n), max(k, n)
    if order > _LARGEST or entries > _LARGEST**2:
        return np.inf
    gram = order**2 * other / 20 if _is_full(entries, k, n) else 4 * entries**2 / other
    plain = A.entries + 100 * (m + n) + 200_000
    return min(3 * (gram + order**3 / 60) / plain, 2_000)


def newton_direction(
    A: Operator, diagonal: Vector, row_weights: Vector, gradient: Vector
) -> Vector | None:
    """Solve (diag(diagonal) + Aᵀ diag(row_weights) A) d = −gradient, or return None."""
    rows, scale = np.flatnonzero(row_weights), diagonal**-0.5
    B, root = A.matrix[rows], np.sqrt(row_weights[rows])
    k, n = B.shape
    if sparse.issparse(B) and _is_full(B.nnz, k, n):
        B = B.toarray()
    if sparse.issparse(B):
        B.data *= np.repeat(root, np.diff(B.indptr)) * scale[B.indices]
    else:
        B *= root[:, None]
        B *= scale
    # The system is now (I + BᵀB)u = b. Factorise that, or I + BBᵀ if it is smaller.
    b = -scale * gradient
    gram = B @ B.T if k < n else B.T @ B
    gram = gram.toarray() if sparse.issparse(gram) else gram
    gram[np.diag_indices_from(gram)] += 1
    try:
        factor = linalg.cho_factor(gram.T, overwrite_a=True, check_finite=False)
    except linalg.LinAlgError:
        return None
    if k < n:  # Woodbury's identity
        return scale * (b - B.T @ linalg.cho_solve(factor, B @ b, check_finite=False))
    return scale * linalg.cho_solve(factor, b, check_finite=False)
