"""Time every solver on every case in one run, and write the report as Markdown."""

import argparse
import os
import platform
import re
import time
import tracemalloc
from importlib.metadata import version
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any, NamedTuple

import sfp
from sfp._files import write_text
from sfp.tables import Table

from . import cases, solvers
from .cases import Case


class Timing(NamedTuple):
    verdict: str  # "solved", "infeasible", "wrong" or "none"
    seconds: float

    def __str__(self) -> str:
        decided = self.verdict in ("solved", "infeasible")
        return f"{float(f'{self.seconds:.2g}'):g}" if decided else self.verdict


def _once(solver: Any, case: Case, limit: float) -> Timing:
    began = time.perf_counter()
    answer = solver(case, limit)
    seconds = time.perf_counter() - began
    if isinstance(answer, str):
        return Timing("wrong" if case.feasible else "infeasible", seconds)
    if answer is not None and case.miss(case.A @ case.clip(answer))[1] <= solvers.TOL:
        return Timing("wrong" if case.feasible is False else "solved", seconds)
    return Timing("none", seconds)


def _measure(case: Case, limit: float) -> dict[str, Timing]:
    """The median of three runs, taken in turns. A run without a verdict is not repeated."""
    available = solvers.available()
    runs = {name: [_once(solver, case, limit)] for name, solver in available.items()}
    for name in [name for name in available if runs[name][0].verdict != "none"] * 2:
        runs[name].append(_once(available[name], case, limit))
    row = {name: Timing(r[0].verdict, median(t.seconds for t in r)) for name, r in runs.items()}
    print(case.name, {name: str(timing) for name, timing in row.items()}, flush=True)
    return row


def _table(group: list[Case], rows: list[dict[str, Timing]]) -> str:
    truth = {True: "yes", False: "no", None: "borderline"}
    lines = (
        {"case": c.name, "feasible": truth[c.feasible]} | r
        for c, r in zip(group, rows, strict=True)
    )
    return Table(lines).to_markdown()


def _ratio(rows: list[dict[str, Timing]], name: str = "sfp") -> str:
    if any(row[solver].verdict != "solved" for row in rows for solver in (name, "L-BFGS-B")):
        return "not measured (a run did not finish)"
    return f"{geometric_mean(row[name].seconds / row['L-BFGS-B'].seconds for row in rows):.2f}"


def _radiotherapy(limit: float) -> list[str]:
    group = cases.tg119()
    rows = [_measure(case, limit) for case in group]
    feasible = [row for case, row in zip(group, rows, strict=True) if case.feasible]
    return [
        "### TG-119, by the limit on the core",
        _table(group, rows),
        f"On the feasible plans, `sfp` takes **{_ratio(feasible)}** of the time of L-BFGS-B "
        "(geometric mean). Without Newton steps the ratio is "
        f"{_ratio(feasible, 'sfp, no Newton')}.",
    ]


def _tally(group: list[Case], rows: list[dict[str, Timing]]) -> str:
    truths = [case.feasible for case in group]
    lines = []
    for name in rows[0]:
        seen = [(truth, row[name].verdict) for truth, row in zip(truths, rows, strict=True)]
        solved, refuted = seen.count((True, "solved")), seen.count((False, "infeasible"))
        lines.append(
            {
                "solver": name,
                f"solved, of {truths.count(True)}": solved,
                f"found infeasible, of {truths.count(False)}": refuted,
                "wrong": sum(verdict == "wrong" for _, verdict in seen),
            }
        )
    return Table(lines).to_markdown()


def _netlib(folder: Path, limit: float) -> list[str]:
    group = cases.netlib(folder)
    rows = [_measure(case, limit) for case in group]
    return ["### Netlib constraint sets", _tally(group, rows), _table(group, rows)]


def _held_out(folder: Path, limit: float) -> list[str]:
    """There are many of these and only verdicts are shown, so two solvers run once each."""
    group = cases.netlib(folder)
    pair = {name: solvers.available()[name] for name in ("sfp", "HiGHS")}
    rows = [{name: _once(run, case, limit) for name, run in pair.items()} for case in group]
    undecided = [c.name for c, r in zip(group, rows, strict=True) if r["sfp"].verdict == "none"]
    return [
        "### Held-out Netlib constraint sets",
        _tally(group, rows),
        f"Left undecided by `sfp`: {', '.join(undecided) or 'none'}.",
    ]


def _large(path: Path, limit: float) -> list[str]:
    case = cases.large(path)
    row = _measure(case, limit)
    tracemalloc.start()
    sfp.solve(case.problem())
    extra = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    size = case.A.data.nbytes + case.A.indices.nbytes + case.A.indptr.nbytes
    return [
        f"### TG-119 with {case.A.nnz / 1e6:.0f} million non-zeros",
        _table([case], [row]),
        f"`sfp` takes **{_ratio([row])}** of the time of L-BFGS-B. Its peak extra memory is "
        f"**{extra / size:.2f}** times the {size / 1e6:.0f} MB of the matrix.",
    ]


def _machine(limit: float) -> str:
    cpu = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpu.read_text()) if cpu.exists() else None
    rivals = [name.lower() for name in ("SupPy", "pyproximal") if name in solvers.available()]
    versions = ", ".join(f"{name} {version(name)}" for name in ["numpy", "scipy", *rivals])
    return (
        f"Measured on one thread of a {os.cpu_count()}-core "
        f"{model[1] if model else platform.machine()} machine under {platform.system()}, "
        f"with Python {platform.python_version()}, {versions}. "
        "Entries are seconds to a verdict. "
        f'"none" is no verdict within {limit:g} s or {solvers.STEPS:,} steps.'
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--netlib", type=Path, help="a folder of Netlib constraint sets (.npz)")
    parser.add_argument("--held-out", type=Path, help="a folder of further such sets")
    parser.add_argument("--large", type=Path, help="the large TG-119 matrix (.npz)")
    parser.add_argument("--limit", type=float, default=20, help="seconds for each run")
    parser.add_argument("--output", type=Path, default=Path("_build/benchmark.md"))
    arguments = parser.parse_args()
    folders = {"--netlib": arguments.netlib, "--held-out": arguments.held_out}
    for option, folder in folders.items():
        if folder and not any(folder.glob("*.npz")):
            parser.error(f"{option}: there is no .npz file in {folder}")
    if arguments.large and not arguments.large.is_file():
        parser.error(f"--large: there is no file {arguments.large}")

    limit = arguments.limit
    report = [_machine(limit), *_radiotherapy(limit)]
    report += _netlib(arguments.netlib, limit) if arguments.netlib else []
    report += _held_out(arguments.held_out, limit) if arguments.held_out else []
    report += _large(arguments.large, limit) if arguments.large else []
    text = "\n\n".join(report) + "\n"
    write_text(arguments.output, text)
    print(f"\n{text}\nWrote {arguments.output}")
    for option, path in (folders | {"--large": arguments.large}).items():
        if not path:
            print(f"Skipped the cases that need {option}.")


if __name__ == "__main__":
    main()
