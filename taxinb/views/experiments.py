"""The paper's Figures 3 and 4."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .pictures import BLUE, INK, ORANGE, Picture, axes_or_new, label


def plot_grid(grid: pd.DataFrame, title: str, ax: Axes | None = None) -> Picture:
    """Draw a table of `study.tuning_grid` as a heat map (Fig. 3).

    >>> plot_grid(pd.DataFrame({0.1: {0.75: 1.5}}), "One cell")
    <Figure: One cell>
    """
    figure, ax = axes_or_new(ax, (6.5, 1.3 + 0.55 * len(grid)))
    top = max(grid.max(axis=None), 1e-9)
    ax.imshow(grid, cmap="Blues", vmin=0, vmax=top, aspect="auto")
    for (row, column), gap in np.ndenumerate(grid.to_numpy()):
        ax.text(
            column,
            row,
            f"{gap:.2f}%",
            ha="center",
            va="center",
            color="white" if gap > 0.6 * top else INK,
        )
    ax.set_xticks(range(grid.shape[1]), [f"{p:g}" for p in grid.columns])
    ax.set_yticks(range(len(grid)), [f"{p:g}" for p in grid.index])
    label(ax, title, "mutation probability pM", "crossover probability pC")
    return figure


def plot_improvement(table: pd.DataFrame, title: str, ax: Axes | None = None) -> Picture:
    """Draw a table of `study.improvement_over_greedy`, with its ceiling (Fig. 4).

    >>> plot_improvement(pd.DataFrame({"mean %": [5.0], "ceiling %": [6.0]}, ["a"]), "One bar")
    <Figure: One bar>
    """
    figure, ax = axes_or_new(ax, (9, 3.8))
    ax.bar(table.index, table["mean %"], color=BLUE, label="our runs, on average")
    ax.plot(
        table.index,
        table["ceiling %"],
        "_",
        color=INK,
        markersize=17,
        markeredgewidth=2,
        label="ceiling: the optimum",
    )
    ax.axhline(18.2, color=ORANGE, linestyle="--", label="the paper's average, on its instances")
    ax.tick_params("x", labelrotation=90, labelsize=9)
    ax.set_ylim(0, max(24, table[["mean %", "ceiling %"]].max(axis=None) * 1.2))
    label(ax, title, y="saving against greedy (%)")
    ax.legend(frameon=False, ncols=3, loc="upper left", fontsize=9)
    return figure
