"""Run several methods on several problems, under one stopping rule."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from typing import Any

import numpy as np

from . import _inputs
from ._inputs import Vector
from ._solve import Progress, Result, Status, solve, starting_point
from .examples import Example
from .methods._base import AnyProblem, Method, State, Unsupported
from .problem import ConvexProgram, Problem
from .tables import Table

__all__ = ["Comparison", "Run", "compare"]

_COSTS = ("products", "iterations", "seconds")


@dataclass(frozen=True, eq=False)
class Run:
    """One method on one problem.

    Attributes
    ----------
    method, problem
        Their names.
    status, message
        Those of the result. The status is ``"unsupported"`` if the method declined the
        problem, and ``"error"`` if it raised an exception.
    result
        The `Result`, or None in those two cases.
    curve
        A row (products, violation) for each iteration.
    """

    method: str
    problem: str
    status: str
    message: str
    result: Result | None = field(default=None, repr=False)
    curve: Vector = field(default_factory=lambda: np.empty((0, 2)), repr=False)

    def cost(self, measure: str = "products") -> float:
        """The products, iterations or seconds to a solution or a proof; else infinity."""
        if measure not in _COSTS:
            raise ValueError(f"measure must be one of {_COSTS}, but is {measure!r}")
        decided = self.status in (Status.SOLVED, Status.INFEASIBLE)
        return getattr(self.result, measure) if decided else np.inf


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The `runs` of `compare`. Look one up as ``comparison[method_name, problem_name]``."""

    runs: list[Run]

    def __getitem__(self, key: tuple[str, str]) -> Run:
        return {(run.method, run.problem): run for run in self.runs}[key]

    @property
    def methods(self) -> list[str]:
        return list(dict.fromkeys(run.method for run in self.runs))

    @property
    def problems(self) -> list[str]:
        return list(dict.fromkeys(run.problem for run in self.runs))

    def table(self) -> Table:
        """A line for each run."""
        measured = ("iterations", "matvecs", "rmatvecs", "violation", "seconds")
        return Table(
            {"problem": run.problem, "method": run.method, "status": run.status}
            | {name: getattr(run.result, name, None) for name in measured}
            for run in self.runs
        )

    def summary(self, measure: str = "products") -> Table:
        """The cost of each problem (row) to each method (column), or why there is none."""
        rows: dict[str, dict[str, Any]] = {name: {"problem": name} for name in self.problems}
        for run in self.runs:
            cost = run.cost(measure)
            rows[run.problem][run.method] = cost if cost < np.inf else run.status
        return Table(rows.values(), f"{measure.capitalize()} to a solution or a proof.")

    def to_csv(self, path: str | PathLike | None = None) -> str:
        """`table` as CSV; see `Table.to_csv`."""
        return self.table().to_csv(path)

    def to_latex(self, path: str | PathLike | None = None) -> str:
        """`table` for booktabs; see `Table.to_latex`."""
        return self.table().to_latex(path)

    def profile(self, measure: str = "products") -> dict[str, Vector]:
        """For each method, its cost on each problem divided by the best cost there."""
        costs = np.full((len(self.methods), len(self.problems)), np.inf)
        for run in self.runs:
            cost = max(run.cost(measure), 1e-6 if measure == "seconds" else 1)
            costs[self.methods.index(run.method), self.problems.index(run.problem)] = cost
        best = costs.min(axis=0)
        return dict(zip(self.methods, costs / np.where(best < np.inf, best, 1), strict=True))

    def plot_convergence(self, problem: str | None = None, ax: Any = None) -> Any:
        """Draw violation against products on one problem, by default the first."""
        from . import plots

        problem = self.problems[0] if problem is None else problem
        if problem not in self.problems:
            raise ValueError(f"problem must be one of {self.problems}, but is {problem!r}")
        curves = {run.method: run.curve for run in self.runs if run.problem == problem}
        return plots._convergence(curves, problem, ax)

    def plot_profile(self, measure: str = "products", ax: Any = None) -> Any:
        """Draw Dolan and Moré's performance profiles."""
        from . import plots

        return plots._profiles(self.profile(measure), measure, ax)

    def __repr__(self) -> str:
        return str(self.table())

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict, dict]:
        return self.table()._repr_mimebundle_()


def compare(
    methods: Any,
    problems: Any,
    *,
    tol: float = 1e-6,
    max_iter: int = 10_000,
    time_limit: float | None = None,
) -> Comparison:
    """Run every method on every problem.

    Each run stops at the first iterate that is feasible to `tol`, even for a method that aims
    at a particular solution, or at a verified certificate. Products are counted on
    ``problem.A``, so a method of your own must use that. A method that fails is recorded and
    the rest go on. Ctrl-C returns the runs so far.

    Parameters
    ----------
    methods
        Built-in methods and generator functions ``(problem, x0)``: one, a list, or a
        dictionary that names them.
    problems
        Problems or `examples.Example` objects, given likewise.
    tol, max_iter, time_limit
        As in `solve`, for each run.
    """
    methods = _named("methods", methods, lambda m: getattr(m, "__name__", repr(m)))
    problems = _named("problems", problems, lambda p: getattr(p, "name", "problem"))
    for name, method in methods.items():
        if not callable(method) or isinstance(method, type):
            raise TypeError(f"methods: {name} must be a method such as CQ(), or a function")
    cases = {name: _case(name, given) for name, given in problems.items()}
    options: dict[str, Any] = {
        "tol": _inputs.nonnegative("tol", tol),
        "max_iter": _inputs.count("max_iter", max_iter),
        "time_limit": time_limit
        and _inputs.nonnegative("time_limit", time_limit, allow_inf=True),
    }
    runs = []
    for problem_name, (problem, x0) in cases.items():
        for method_name, method in methods.items():
            runs.append(Run(method_name, problem_name, *_run(method, problem, x0, options)))
            if runs[-1].status == Status.INTERRUPTED:
                return Comparison(runs)
    return Comparison(runs)


def _named(argument: str, given: Any, name_of: Any) -> dict[str, Any]:
    if isinstance(given, Mapping):
        pairs = [(str(name), item) for name, item in given.items()]
    else:
        items = given if hasattr(given, "__iter__") else [given]
        pairs = [(name_of(item).removesuffix("()"), item) for item in items]
    if not pairs:
        raise ValueError(f"{argument} is empty")
    named: dict[str, Any] = {}
    for name, item in pairs:
        unique, copies = name, 1
        while unique in named:
            unique = f"{name} ({(copies := copies + 1)})"
        named[unique] = item
    return named


def _case(name: str, given: Any) -> tuple[AnyProblem, Vector]:
    problem, x0 = (given.problem, given.x0) if isinstance(given, Example) else (given, None)
    if not isinstance(problem, Problem | ConvexProgram):
        raise TypeError(f"problems: {name} must be a Problem or an Example")
    return problem, starting_point(problem, x0)


@dataclass(frozen=True, kw_only=True, repr=False)
class _UntilFeasible(Method):
    """A built-in method that asks for nothing beyond feasibility."""

    inner: Method

    def _states(self, problem: AnyProblem, x: Vector) -> Iterator[State]:
        return (replace(state, pending=0.0) for state in self.inner.states(problem, x))

    states = _states  # type: ignore[assignment]


def _run(method: Any, problem: AnyProblem, x0: Vector, options: dict[str, Any]) -> tuple:
    curve = []

    def note(progress: Progress) -> None:
        curve.append((progress.products, progress.violation))

    method = _UntilFeasible(inner=method) if isinstance(method, Method) else method
    try:
        result = solve(problem, method, x0=x0, callback=note, **options)
    except Unsupported as error:
        return "unsupported", str(error)
    except Exception as error:  # a user's method may raise anything
        return "error", f"{type(error).__name__}: {error}"
    return result.status, result.message, result, np.reshape(curve, (-1, 2))
