"""A table of costs, and the steps of a loop."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
from matplotlib.patches import Rectangle

from taxinb.data.storage.exports import colour_of
from taxinb.problem import Instance

from .layout import AnyTaxis
from .pictures import BLUE, INK, Picture, label, panels


def plot_costs(instance: Instance, title: str, taxis: AnyTaxis = ()) -> Picture:
    """Draw the table of costs, and frame each drive that these taxis make.

    >>> import taxinb
    >>> plot_costs(taxinb.load("tiny"), "Two drives", [[4, 2]])
    <Figure: Two drives>
    """
    points = range(instance.passengers + 1)
    figure, ax = panels(size=(3.6 + 0.6 * len(points), 1 + 0.45 * len(points)))
    ax.imshow(instance.costs, cmap="Greys", vmin=0, vmax=4 * instance.costs.max(), aspect="auto")
    for (here, there), cost in np.ndenumerate(instance.costs):
        ax.text(there, here, f"{cost:g}", ha="center", va="center", color=INK)
    for number, taxi in enumerate(taxis, 1):
        colour = colour_of(number)
        for here, there in pairwise([0, *taxi]):
            corner = (there - 0.46, here - 0.45)
            ax.add_patch(Rectangle(corner, 0.92, 0.9, fill=False, edgecolor=colour, linewidth=2.5))
            ax.text(there - 0.4, here - 0.17, f"taxi {number}", fontsize=7, color=colour)
    ax.set_xticks(points)
    ax.set_yticks(points, [f"{instance.name_of(point)}   {point}" for point in points])
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    label(ax, title, "to point (the column)", "from point (the row)")
    return figure


def plot_loop(steps: Mapping[str, str], title: str, again: str = "and again") -> Picture:
    """Draw steps in a row, each over its note, with an arrow from the last back to the first.

    >>> plot_loop({"Choose": "the cheap ones", "Breed": "new plans"}, "Two steps")
    <Figure: Two steps>
    """
    figure, ax = panels(size=(min(2.1 * len(steps), 9.2), 2.2))
    box = {"boxstyle": "round,pad=0.5", "color": BLUE}
    names = []
    for i, (name, note) in enumerate(steps.items()):
        style = {"color": "white", "weight": "bold", "ha": "center", "va": "center"}
        names.append(ax.text(i, 0, name, style, bbox=box))
        ax.text(i, -0.4, note, ha="center", va="top", fontsize=9)
    for i, (before, after) in enumerate(pairwise(names)):
        ends = {"patchA": before.get_bbox_patch(), "patchB": after.get_bbox_patch()}
        ax.annotate("", (i + 1, 0), (i, 0), arrowprops={"arrowstyle": "-|>", "color": INK} | ends)
    last = len(steps) - 1
    ax.plot([last, last, 0, 0], [0.27, 0.65, 0.65, 0.4], color=INK, linewidth=1)
    ax.plot(0, 0.36, "v", color=INK, markersize=5)
    ax.text(last / 2, 0.72, again, ha="center", fontsize=9)
    ax.set(xlim=(-0.5, last + 0.5), ylim=(-1.2, 1.05))
    ax.set_axis_off()
    label(ax, title)
    figure.alt = f"{title}. A loop of steps: {', then '.join(steps)}, {again}."
    return figure
