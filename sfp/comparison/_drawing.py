"""The figures of a comparison. Only this module of the package loads Matplotlib."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._inputs import Vector
from ..plots import figure
from ..plots._lines import looks


def _name(ax: Any, lines: list, names: Any) -> None:
    """Give the lines their methods' looks, and a legend."""
    for line, (color, dash) in zip(lines, looks(list(names)), strict=True):
        line.set(color=color, linestyle=dash)
    # Labels given this way may start with an underscore, and $ does not begin mathematics.
    legend = ax.legend(
        lines, ["."] * len(lines), fontsize=8, loc="upper left", bbox_to_anchor=(1, 1)
    )
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, parse_math=False)


def convergence(
    curves: Mapping[str, Vector], title: str, measure: str, against: str, ax: Any
) -> Any:
    ax = figure() if ax is None else ax
    every = np.concatenate([[], *(curve[:, 1] for curve in curves.values())])
    positive = every[(every > 0) & (every < np.inf)]
    wide = positive.size > 0 and positive.max() >= 100 * positive.min()
    logarithmic = measure == "violation" or (wide and not (every < 0).any())
    # Where a zero is drawn on each logarithmic axis.
    floors = [
        1e-6 if against == "seconds" else 1,
        positive.min(initial=1.0) / 10 if logarithmic else -np.inf,
    ]
    shown = {name: np.maximum(curve, floors) for name, curve in curves.items() if len(curve)}
    lines = [ax.plot(*c.T, marker="o", markevery=[-1], ms=4)[0] for c in shown.values()]
    ax.set(xscale="log", yscale="log" if logarithmic else "linear")
    ax.set_xlabel(r"products with $A$ and $A^\top$" if against == "products" else against)
    ax.set_ylabel(measure, parse_math=False)
    ax.set_title(title, parse_math=False)
    _name(ax, lines, shown)
    return ax


def profiles(ratios: Mapping[str, Vector], measure: str, ax: Any) -> Any:
    ax = figure() if ax is None else ax
    every = np.concatenate(list(ratios.values()))
    factors = np.unique([1.0, *every[every < np.inf]])
    factors = np.append(factors, 2 * factors[-1])
    shares = [(r[:, None] <= factors).mean(axis=0) for r in ratios.values()]
    lines = [ax.step(factors, share, where="post")[0] for share in shares]
    ax.set(xscale="log", xlim=(1, factors[-1]), ylim=(-0.03, 1.03))
    ax.set(
        xlabel=f"{measure}, as a multiple of the best method's",
        ylabel="share of problems finished",
    )
    _name(ax, lines, ratios)
    return ax
