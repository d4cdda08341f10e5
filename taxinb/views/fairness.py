"""Who pays what, and what speed costs."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from taxinb.data.storage.exports import passenger_rows
from taxinb.problem import Plan
from taxinb.problem.fares import SPLITS

from .pictures import BLUE, GREEN, INK, ORANGE, PURPLE, Picture, axes_or_new, label


def plot_fares(plan: Plan, title: str, ax: Axes | None = None) -> Picture:
    """Draw what each passenger saves against riding alone, under each split.

    >>> import taxinb
    >>> plot_fares(taxinb.greedy(taxinb.load("tiny")), "Savings")
    <Figure: Savings>
    """
    figure, ax = axes_or_new(ax, (9, 3.4))
    riders = [passenger for taxi in plan.taxis for passenger in taxi]
    taxis = [number for number, taxi in enumerate(plan.taxis) for _ in taxi]
    x = np.arange(len(riders)) + 0.8 * np.array(taxis)
    for i, (split, colour, hatch) in enumerate(
        zip(SPLITS, (BLUE, PURPLE, GREEN), ("", "///", ".."), strict=True)
    ):
        rows = passenger_rows(plan, split)
        savings = [rows[passenger - 1]["saving"] for passenger in riders]
        ax.bar(
            x + 0.28 * (i - 1),
            savings,
            0.28,
            color=colour,
            hatch=hatch,
            edgecolor="white",
            linewidth=0.3,
            label=split,
        )
    ax.axhline(0, color=INK, linewidth=0.8)
    ax.set_xticks(x, [str(passenger) for passenger in riders])
    label(
        ax,
        title,
        f"passenger, by taxi and in {'pick-up' if plan.instance.to_venue else 'drop-off'} order",
        f"saving against riding alone ({plan.instance.currency or 'money'})",
    )
    ax.legend(frameon=False, ncols=3)
    return figure


def plot_front(
    plans: Sequence[Plan],
    chosen: int | None = None,
    ax: Axes | None = None,
    *,
    title: str = "Less delay costs more",
) -> Picture:
    """Draw the plans of `pareto` by total delay and cost, and ring the one at index `chosen`.

    >>> import taxinb
    >>> plot_front([taxinb.greedy(taxinb.load("tiny"))])
    <Figure: Less delay costs more>
    """
    figure, ax = axes_or_new(ax)
    delays, costs = np.array([(plan.total_delay, plan.cost) for plan in plans]).T
    ax.plot(delays, costs, ".", color=BLUE, markersize=5)
    if chosen is not None:
        ax.plot(
            delays[chosen],
            costs[chosen],
            "o",
            markersize=13,
            fillstyle="none",
            markeredgewidth=2.5,
            color=ORANGE,
        )
    label(
        ax,
        title,
        "total delay (minutes)",
        f"total cost ({plans[0].instance.currency or 'money'})",
    )
    return figure
