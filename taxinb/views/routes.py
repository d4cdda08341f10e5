"""Plans and trips, drawn on plain axes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from taxinb.data.storage.exports import colour_of
from taxinb.problem import Instance, Plan

from .badges import Badges
from .layout import FEW_PASSENGERS, AnyTaxis, flat, points_of, stops_of
from .pictures import BLUE, INK, ORANGE, Picture, axes_or_new, label, panels

_MOST_LABELLED = 300


def plot_plan(
    plan: Plan | Instance,
    ax: Axes | None = None,
    title: str | None = None,
    size: tuple[float, float] = (5, 4.6),
) -> Picture:
    """Draw a plan's routes, or an instance's destinations.

    >>> import taxinb
    >>> plot_plan(taxinb.greedy(taxinb.load("tiny")))
    <Figure: 2 taxis for 5 passengers, total cost 42.00 USD>
    """
    figure, ax = axes_or_new(ax, size)
    if isinstance(plan, Plan):
        draw_taxis(ax, plan.instance, plan.taxis, title or plan.summary())
    else:
        draw_taxis(ax, plan, (), title or f"{plan.passengers} passengers leave {plan.name_of(0)}")
    return figure


def plot_plans(plans: Mapping[str, Plan]) -> Picture:
    """Draw plans side by side, each under its label and its cost.

    >>> import taxinb
    >>> plot_plans({"Greedy": taxinb.greedy(taxinb.load("tiny"))})
    <Figure: Greedy: 42.00 USD>
    """
    figure, _ = panels(len(plans), (min(4.6 * len(plans), 9.4), 4.8 if len(plans) < 3 else 4))
    for ax, (name, plan) in zip(figure.axes, plans.items(), strict=True):
        plot_plan(plan, ax, f"{name}: {plan.instance.money(plan.cost)}")
    return figure


def draw_taxis(
    ax: Axes, instance: Instance, taxis: AnyTaxis, title: str, by_passenger: bool = True
) -> None:
    few = instance.passengers <= FEW_PASSENGERS
    for number, taxi in enumerate(taxis, 1):
        line = flat(instance, instance.route(taxi))
        ax.plot(*line.T, color=colour_of(number), linewidth=1.6, label=f"taxi {number}")
    badges = Badges(ax, font_size=9 if few else 6.5)
    stops = stops_of(instance.passengers, taxis)
    points = flat(instance, points_of(instance)[1:])
    ax.scatter(points[:, 0], points[:, 1], s=16, c=[stop.colour for stop in stops], zorder=2.5)
    if instance.passengers <= _MOST_LABELLED:
        for stop, point in zip(stops, points, strict=True):
            badges.add(stop.badge(few and by_passenger), point, stop.colour)
    ax.plot(0, 0, "*", color=INK, markersize=14, markeredgecolor="white", zorder=5)
    if few and taxis:
        ax.legend(fontsize=8, frameon=False)
    ax.set_aspect("equal", "datalim")
    ax.margins(0.11)
    label(ax, title, "km east of the origin (★)", "km north")


def plot_trips(trips: Any, instances: Sequence[Instance], ax: Axes | None = None) -> Picture:
    """Draw where trips start, and the origins that were chosen among them.

    >>> import pandas as pd, taxinb
    >>> trips = pd.DataFrame({"pickup_lat": [41.9, 41.8], "pickup_lon": -87.6})
    >>> plot_trips(trips, [taxinb.load("tiny")])
    <Figure: 2 pickups, and the busiest origins>
    """
    figure, ax = axes_or_new(ax, (7, 5))
    starts = trips[["pickup_lat", "pickup_lon"]].round(3).value_counts()
    sizes = 4 + 300 * starts.to_numpy() / max(starts.max(), 40)
    east, north = flat(instances[0], starts.index.tolist()).T
    ax.scatter(east, north, sizes, BLUE, alpha=0.35, linewidths=0)
    for number, instance in enumerate(instances, 1):
        (xy,) = flat(instances[0], np.array(instance.route([])))
        style = {"boxstyle": "circle,pad=0.2", "color": ORANGE}
        ax.annotate(
            str(number), tuple(xy), color="white", fontsize=8, ha="center", va="center", bbox=style
        )
    ax.set_aspect("equal", "datalim")
    label(ax, f"{len(trips):,} pickups, and the busiest origins", "km east of origin 1", "km north")
    return figure
