"""What a comparison found: its runs, and their tables."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from typing import Any

import numpy as np

from .. import _inputs
from .._driver.judge import Status
from .._driver.result import Result
from .._inputs import Vector
from ..tables import Table

_COSTS = ("products", "iterations", "seconds")
_MEASURED = ("iterations", "matvecs", "rmatvecs", "violation", "seconds")
COLUMNS = ("problem", "method", "status", *_MEASURED, "products")  # no names for measures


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
    trace
        The ``"iterations"``, ``"products"``, ``"seconds"`` and ``"violation"`` after each
        iteration, and each of your measures, as arrays.
    measures
        The value of each of your measures at ``result.x``, or None without a result.
    """

    method: str
    problem: str
    status: str
    message: str
    result: Result | None = field(default=None, repr=False)
    curve: Vector = field(default_factory=lambda: np.empty((0, 2)), repr=False)
    trace: Mapping[str, Vector] = field(default_factory=dict, repr=False)
    measures: Mapping[str, Any] = field(default_factory=dict, repr=False)
    _own_rule: bool = field(default=False, repr=False)

    def cost(self, measure: str = "products") -> float:
        """The products, iterations or seconds to a finish, or else infinity.

        Under a `stop` rule of yours, a run has finished only if that rule stopped it: a proof
        has not reached your target. Otherwise it has finished if it is solved or infeasible.
        """
        _inputs.choice("measure", measure, _COSTS)
        decided = self.status in (Status.SOLVED, Status.INFEASIBLE) and not self._own_rule
        finished = decided or self.status == Status.STOPPED
        return getattr(self.result, measure) if finished else np.inf


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The `runs` of `compare`. Look one up as ``comparison[method, problem]``.

    A method or a problem is given by its name, or by the key that it had in a dictionary.
    """

    runs: list[Run]
    _method_names: Mapping[Any, str] = field(default_factory=dict)  # of the keys given
    _problem_names: Mapping[Any, str] = field(default_factory=dict)
    _own_rule: bool = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The runs that releases up to 1.2 stored do not know whether they had a rule."""
        vars(self).update(state)
        if self._own_rule:
            self.runs[:] = [replace(run, _own_rule=True) for run in self.runs]

    def __getitem__(self, key: tuple[Any, Any]) -> Run:
        method, problem = key
        names = (
            self._method_names.get(method, method),
            self._problem_names.get(problem, problem),
        )
        return {(run.method, run.problem): run for run in self.runs}[names]

    @property
    def methods(self) -> list[str]:
        return list(dict.fromkeys(run.method for run in self.runs))

    @property
    def problems(self) -> list[str]:
        return list(dict.fromkeys(run.problem for run in self.runs))

    @property
    def _measures(self) -> list[str]:
        """The names of the reader's own measures."""
        return list(dict.fromkeys(name for run in self.runs for name in run.measures))

    def table(self) -> Table:
        """A line for each run. Your own measures are its last columns."""
        return Table(
            {"problem": run.problem, "method": run.method, "status": run.status}
            | {name: getattr(run.result, name, None) for name in _MEASURED}
            | {name: run.measures.get(name) for name in self._measures}
            for run in self.runs
        )

    def summary(self, measure: str = "products") -> Table:
        """One number for each problem (row) and method (column), or why there is none.

        `measure` is a cost, as in `Run.cost`. Or it is ``"violation"`` or one of your own
        measures, which are taken where the run ended, finished or not.
        """
        rows: dict[str, dict[str, Any]] = {name: {"problem": name} for name in self.problems}
        for run in self.runs:
            value = self._value(run, measure)
            rows[run.problem][run.method] = value if _has_value(run, measure) else run.status
        return Table(rows.values(), f"{self._describe(measure)}.")

    def spread(
        self,
        measure: str = "products",
        by: Callable[[Any], Any] | None = None,
        *,
        compact: bool = False,
    ) -> Table:
        """The median and the range of a measure over several seeds of each problem.

        There is a line for each group of problems and each method. A run that did not finish
        has an infinite cost, so failures raise the median and are never left out of it. A run
        without a result makes the figures for any other measure NaN.

        Parameters
        ----------
        measure
            As in `summary`.
        by
            A function from a problem's key, or else its name, to its group. By default a group
            is the names that differ only in an ending such as " seed 3" or " (2)".
        compact
            Lay the table out as `summary` does, with texts such as "267 (250 to 301)".
        """
        by = _without_seed if by is None else _inputs.function("by", by)
        keys = {name: key for key, name in self._problem_names.items()}
        groups: dict[tuple[Any, str], list[Run]] = {}
        for run in self.runs:
            group = by(keys.get(run.problem, run.problem))
            groups.setdefault((group, run.method), []).append(run)
        rows, lines = [], {group: {"problem": group} for group, _ in groups}
        for (group, method), runs in groups.items():
            values = np.array([self._value(run, measure) for run in runs], dtype=float)
            figures = [_whole(f(values)) for f in (np.median, np.min, np.max)]
            finished = sum(run.cost() < np.inf for run in runs)
            rows.append(
                {"problem": group, "method": method, "runs": len(runs), "finished": finished}
                | dict(zip(("median", "least", "most"), figures, strict=True))
            )
            known = any(_has_value(run, measure) for run in runs)
            statuses = ", ".join(dict.fromkeys(run.status for run in runs))
            lines[group][method] = _in_short(*figures) if known else statuses
        caption = f"{self._describe(measure)}: median and range."
        return Table(lines.values() if compact else rows, caption)

    def _value(self, run: Run, measure: str) -> float:
        _inputs.choice("measure", measure, (*_COSTS, "violation", *self._measures))
        if measure in _COSTS:
            return run.cost(measure)
        if run.result is None:
            return np.nan
        return run.result.violation if measure == "violation" else run.measures[measure]

    def _describe(self, measure: str) -> str:
        if measure not in _COSTS:
            return f"The {measure} where each run ended"
        own_rule = any(run._own_rule or run.status == Status.STOPPED for run in self.runs)
        goal = "the stopping rule" if own_rule else "a solution or a proof"
        return f"{measure.capitalize()} to {goal}"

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

    def plot_convergence(
        self,
        problem: Any = None,
        ax: Any = None,
        *,
        measure: str = "violation",
        against: str = "products",
    ) -> Any:
        """Draw a measure against a cost on one problem, by default the first.

        `measure` is ``"violation"`` or one of your own, and `against` is ``"products"``,
        ``"iterations"`` or ``"seconds"``. Your own measure gets a logarithmic axis if it is
        never negative and spans two powers of ten.
        """
        from . import _drawing

        problem = self.problems[0] if problem is None else problem
        problem = self._problem_names.get(problem, problem)
        _inputs.choice("problem", problem, self.problems)
        _inputs.choice("measure", measure, (*_COSTS, "violation", *self._measures))
        _inputs.choice("against", against, _COSTS)
        curves = {
            run.method: np.column_stack([run.trace[against], run.trace[measure]])
            for run in self.runs
            if run.problem == problem and run.trace
        }
        return _drawing.convergence(curves, problem, measure, against, ax)

    def plot_profile(self, measure: str = "products", ax: Any = None) -> Any:
        """Draw Dolan and Moré's performance profiles."""
        from . import _drawing

        return _drawing.profiles(self.profile(measure), measure, ax)

    def __repr__(self) -> str:
        return str(self.table())

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict, dict]:
        return self.table()._repr_mimebundle_()


def _without_seed(key: Any) -> str:
    return re.sub(r"( seed \d+)?( \(\d+\))?$", "", str(key))


def _has_value(run: Run, measure: str) -> bool:
    return run.cost(measure) < np.inf if measure in _COSTS else run.result is not None


def _whole(value: float) -> float:
    """A count as an integer, so that a table shows all its digits."""
    return int(value) if float(value).is_integer() and abs(value) < 1e15 else value


def _in_short(*figures: float) -> str:
    median, least, most = (f"{v:.0f}" if 1e3 <= abs(v) < 1e7 else f"{v:.4g}" for v in figures)
    return median if least == most else f"{median} ({least} to {most})"
