"""The chart that opens the report: our time as a multiple of a rival's."""

from pathlib import Path

import matplotlib.pyplot as plt

from sfp import plots

from .report import two_digits


def draw(ratios: dict[str, float], path: Path) -> None:
    ax = plots.figure()
    ax.figure.set_size_inches(7.8, 0.8 + 0.4 * len(ratios))
    for place, ratio in enumerate(ratios.values()):
        wins = ratio < 1
        ax.barh(place, ratio - 1, left=1, height=0.6, color="0.25" if wins else "0.7")
        side = {"ha": "right", "xytext": (-4, 0)} if wins else {"ha": "left", "xytext": (4, 0)}
        ax.annotate(
            two_digits(ratio), (ratio, place), textcoords="offset points", va="center", **side
        )
    ax.axvline(1, color="black", linewidth=1)
    ax.set(xscale="log", xlim=(min(1, *ratios.values()) / 2.5, 2.5 * max(1, *ratios.values())))
    ax.set_yticks(range(len(ratios)), list(ratios))
    ax.set_xlabel("time of sfp ÷ time of the rival (left of 1, sfp is faster)")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter("")
    ax.invert_yaxis()
    ax.figure.savefig(path)
    plt.close(ax.figure)
