"""The search for a proof treats lower and upper bounds alike, and its shortcut pays."""

import numpy as np
import pytest
from drawn_problems import draw

import sfp
from sfp._engine.proof import Prover


def plan(seed):
    """Doses from x ≥ 0, of which some must be high and others, of unlike limits, low."""
    rng = np.random.default_rng(seed)
    A = rng.random((60, 30)) ** 4
    dose, high = A @ rng.random(30), np.arange(60) < 20
    limit = dose * rng.uniform(0.7, 1.6, 60)
    return A, np.where(high, 1.1 * dose, -np.inf), np.where(high, np.inf, limit)


def run(A, lower, upper, rows=1.0, columns=1.0):
    """With some rows, or all unknowns, counted in the opposite direction."""
    rows = rows * np.ones(len(A))
    Q = sfp.Box(*np.sort([rows * lower, rows * upper], axis=0))
    C = sfp.Box(0) if columns > 0 else sfp.Box(upper=0)
    problem = sfp.Problem(rows[:, None] * A * columns, C, Q)
    result = sfp.solve(problem, sfp.methods.QuasiNewton(newton=False))
    assert result.status == "infeasible"
    return result.matvecs + result.rmatvecs, rows * result.certificate.y


@pytest.mark.parametrize("seed", range(4))
def test_a_mirrored_problem_costs_the_same_and_has_the_mirrored_proof(seed):
    cost, y = run(*plan(seed))
    for mirror in (-1, 1), (1, -1), (-1, -1), ((-1) ** np.arange(60), 1):
        other_cost, other_y = run(*plan(seed), *mirror)
        assert other_cost == cost and other_y == pytest.approx(y)


def test_the_bounds_that_rows_imply_save_products(monkeypatch):
    with_them = sum(run(*plan(seed))[0] for seed in range(4))
    monkeypatch.setattr(Prover, "_bounded", lambda *_: None)
    assert with_them < 0.8 * sum(run(*plan(seed))[0] for seed in range(4))


def test_sets_on_ax_that_conflict_among_themselves_are_certified_from_any_start():
    problem = draw(156).problem
    for start in [0, *np.logspace(-13, -9, 5)]:
        x0 = problem.snap(np.zeros(problem.size)) + start
        assert sfp.solve(problem, x0=x0).status == "infeasible"
