"""The best compromise when a problem has no solution."""

from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _inputs
from ._driver.solve import starting_point
from ._engine.descent import descend
from ._engine.objective import Iterate, Objective, Term
from ._inputs import Vector, norm
from .problem import Problem

__all__ = ["least_violating"]


def least_violating(
    problem: Problem, *, x0: ArrayLike | None = None, tol: float = 1e-8, max_iter: int = 50_000
) -> Vector:
    """A minimiser of `Problem.proximity`, with the problem's weights, over x in X and Ax in Y.

    Every set in C and Q may give way. To keep x inside a set, pass that set as X.

    Parameters
    ----------
    tol
        The run ends when the gradient has shrunk by this factor relative to the residuals
        that make it up, and X and Y hold to this relative accuracy.
    max_iter
        If this many steps do not suffice, a `RuntimeError` says so.
    """
    x = starting_point(problem, x0)
    tol, budget = _inputs.nonnegative("tol", tol), _inputs.count("max_iter", max_iter)
    if not isinstance(problem, Problem) or "level sets" in problem.features:
        raise ValueError(
            "problem must have sets with projections, since distances are needed; "
            "a LevelSet or FixedPoints has none"
        )
    A, (m, n) = problem.A, problem.A.shape
    soft_x = list(map(Term, cast(Any, problem.C_sets), problem.C_weights))
    Q_weights = [b * problem.row_weights for b in problem.Q_weights]
    soft_y = list(map(Term, cast(Any, problem.Q_sets), Q_weights))
    L = problem.C_weights.sum() + problem.Q_weights.sum() * A.gain**2
    # The method of multipliers: X and Y are penalised like the rest, but with a shift.
    hard_x = [Term(problem.X_set, L, np.zeros(n))] if problem.X_set else []
    hard_y = [Term(problem.Y_set, L / A.gain**2, np.zeros(m))] if problem.Y_set else []
    before = np.inf
    for _ in range(200):
        current = Iterate(Objective(A, soft_x + hard_x, soft_y + hard_y, np.ones(n)), x, A @ x)
        for step in descend(current, memory=20, damping=1e-4, age=max_iter - budget):
            current, budget = step, budget - 1
            forces = sum(map(norm, current.domain.parts)) + norm(current.ATy)
            if budget < 0 or norm(current.gradient) <= tol * forces:
                break
        x = current.x
        pairs = [(term, x) for term in hard_x] + [(term, current.Ax) for term in hard_y]
        error = max(
            (norm(v - t.nearest(v)) / (1 + norm(v)) for t, v in pairs),
            default=0.0,
        )
        if budget < 0:
            break
        if error <= tol:
            return problem.X_set.project(x) if problem.X_set else x
        growth, before = 10.0 if error > before / 4 else 1.0, error
        hard_x = [Term(t.set, t.weight * growth, t.miss(x) / growth) for t in hard_x]
        hard_y = [Term(t.set, t.weight * growth, t.miss(current.Ax) / growth) for t in hard_y]
        if any(term.weight > 1e12 * L for term in hard_x):
            break
    cause = "raise max_iter" if budget < 0 else "no x in X seems to have Ax in Y"
    raise RuntimeError(f"least_violating did not converge: {cause}")
