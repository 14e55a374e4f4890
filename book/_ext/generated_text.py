"""The computed parts of two prose pages: the sweep over θ, and the versions."""

import platform
from importlib.metadata import version
from pathlib import Path

import matplotlib

from sfp.tables import Table

_FIGURE = "_build/executed/theta_sweep.png"


def theta_sweep(results: Table, root: Path) -> str:
    matplotlib.use("agg")
    from sfp import plots

    names = [name for name in results.columns if name.startswith("Table")]
    ax = plots.figure()
    for name in names:
        ax.semilogy(
            *zip(*((r["theta"], r[name]) for r in results.rows), strict=True), marker="o"
        )
    ax.set(xlabel=r"$\theta$", ylabel="iterations, all rows together")
    ax.legend(names, loc="upper left", bbox_to_anchor=(1, 1))
    ax.figure.savefig(root / _FIGURE)
    caption = "The iterations of Li's methods against θ."
    table = results.select("theta", *names).to_markdown()
    return f"{table}\n\n:::{{figure}} /{_FIGURE}\n:alt: {caption}\n\n{caption}\n:::"


def versions() -> str:
    names = ["split-feasibility", "numpy", "scipy", "matplotlib", "jupyter-book", "papermill"]
    rows = [("Python", platform.python_version()), *((name, version(name)) for name in names)]
    return Table({"package": name, "version": number} for name, number in rows).to_markdown()
