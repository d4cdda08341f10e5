"""The ring of islands."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from taxinb.data.storage.exports import colour_of
from taxinb.solvers import Run

from .layout import GREY
from .pictures import INK, Picture, axes_or_new, label


def plot_ring(
    run: Run, holders: Mapping[int, str] | None = None, ax: Axes | None = None
) -> Picture:
    """Draw each island with its best cost, restarts and migrations, and the worker that holds it.

    >>> import taxinb
    >>> plot_ring(taxinb.evolve(taxinb.load("tiny"), generations=20))
    <Figure: Generation 20: best 42.00 USD (gold ring)>
    """
    figure, ax = axes_or_new(ax, (6.4, 5))
    history, count = run.history, run.settings.islands
    angles = np.pi / 2 - 2 * np.pi * np.arange(count) / count
    spots = np.column_stack([1.3 * np.cos(angles), np.sin(angles)])
    workers = sorted(set((holders or {}).values()))
    best, restarts = history.best[-1], history.restarts[-1] + history.deep_restarts[-1]
    boxes = []
    for i, spot in enumerate(spots):
        worker = (holders or {}).get(i)
        lines = [f"island {i + 1}" + (f", {worker}" if worker else ""), f"best {best[i]:,.2f}"]
        lines.append(f"↻ {restarts[i]:,}   ⇥ {history.migrations[-1, i]:,}")
        style = {
            "boxstyle": "round,pad=0.3",
            "facecolor": colour_of(1 + workers.index(worker)) if worker else GREY,
            "edgecolor": "#f5b400" if best[i] <= best.min() + 1e-9 else "white",
            "linewidth": 2.5,
        }
        size = 8.5 if count <= 8 else 6.5
        boxes.append(
            ax.text(
                spot[0],
                spot[1],
                "\n".join(lines),
                color="white",
                fontsize=size,
                ha="center",
                va="center",
                bbox=style,
            )
        )
    for i in range(count if run.settings.migrates_at(run.settings.migration_interval) else 0):
        arrow = {
            "arrowstyle": "-|>",
            "color": INK,
            "patchA": boxes[i - 1].get_bbox_patch(),
            "patchB": boxes[i].get_bbox_patch(),
        }
        ax.annotate("", spots[i], spots[i - 1], arrowprops=arrow)
    ax.text(0, 0, "↻ restarts\n⇥ migrations received", ha="center", va="center", fontsize=9)
    ax.set(xlim=(-1.75, 1.75), ylim=(-1.25, 1.25))
    ax.set_axis_off()
    label(
        ax,
        (
            f"Generation {run.generations:,}: "
            f"best {run.plan.instance.money(run.plan.cost)} (gold ring)"
        ),
    )
    return figure
