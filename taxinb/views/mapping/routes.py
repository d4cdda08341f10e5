"""Plans and trips, drawn as maps."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from taxinb.data.storage.exports import colour_of
from taxinb.problem import InputError, Instance, Plan
from taxinb.views.pictures import BLUE, INK, ORANGE, Picture, axes_or_new, headline, label, wrap

from .badges import Badges, Numbers, paled
from .ground import draw_ground
from .layout import FEW_PASSENGERS, AnyTaxis, flat, points_of, stops_of

_KEY: dict[str, Any] = {"fontsize": 8.5, "color": "#555555", "parse_math": False}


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


def plot_plans(plans: Mapping[str, Plan], title: str = "") -> Picture:
    """Draw plans side by side, each under its label and its cost.

    >>> import taxinb
    >>> plot_plans({"Greedy": taxinb.greedy(taxinb.load("tiny"))}, "Two taxis suffice")
    <Figure: Two taxis suffice; Greedy: 42.00 USD>
    """
    figure = _side_by_side(len(plans), title)
    for ax, (name, plan) in zip(figure.axes, plans.items(), strict=True):
        plot_plan(plan, ax, f"{name}: {plan.instance.money(plan.cost)}")
    return _unified(figure)


def plot_taxis(
    instance: Instance,
    taxis_by_label: Mapping[str, AnyTaxis],
    title: str = "",
    bold: Mapping[str, Collection[int]] | None = None,
) -> Picture:
    """Draw any taxis side by side, even overfull ones or ones that leave passengers waiting.

    `bold` gives, for some labels, the passengers whose taxis stand out while the others fade.

    >>> import taxinb
    >>> steps = {"Before": [[1], [3]], "After": [[1, 3]]}
    >>> plot_taxis(taxinb.load("tiny"), steps, "3 joins 1", bold={"After": [3]})
    <Figure: 3 joins 1; Before; After>
    """
    bold = bold or {}
    if unknown := [name for name in bold if name not in taxis_by_label]:
        raise InputError(f"bold names {unknown[0]!r}, but the labels are {list(taxis_by_label)}.")
    figure = _side_by_side(len(taxis_by_label), title)
    for ax, (name, taxis) in zip(figure.axes, taxis_by_label.items(), strict=True):
        _check(instance, name, [passenger for taxi in taxis for passenger in taxi], bold.get(name))
        draw_taxis(ax, instance, taxis, name, bold=bold.get(name))
    return _unified(figure)


def _check(instance: Instance, name: str, riders: list[int], bold: Collection[int] | None) -> None:
    for passenger in [*riders, *(() if bold is None else bold)]:
        if passenger not in range(1, instance.passengers + 1):
            known = f"passengers are numbered 1 to {instance.passengers}"
            raise InputError(f"{name!r} names passenger {passenger}, but {known}.")
        if riders.count(passenger) > 1:
            raise InputError(f"{name!r} seats passenger {passenger} more than once.")


def _side_by_side(count: int, title: str) -> Picture:
    if not count:
        raise InputError("There is nothing to draw: give at least one label.")
    rows = math.ceil(count / 4)
    columns = math.ceil(count / rows)
    height = rows * (4.5 if columns < 3 else 3.6) + 0.3 + 0.3 * bool(title)
    figure = Picture(figsize=(min(4.7 * columns, 9.4), height), layout="constrained")
    for number in range(1, count + 1):
        figure.add_subplot(rows, columns, number)
    headline(figure, title)
    return figure


def _unified(figure: Picture) -> Picture:
    """Give all the panels one extent and one key."""
    corners = np.vstack([ax.dataLim.get_points() for ax in figure.axes])
    keys = dict.fromkeys(part for ax in figure.axes for part in ax.get_xlabel().split(" · "))
    wrap(figure.supxlabel(" · ".join(keys), x=0.008, ha="left", **_KEY), figure)
    for ax in figure.axes:
        ax.update_datalim(corners)
        ax.autoscale_view()
        ax.set_xlabel("")
    return figure


def draw_taxis(
    ax: Axes,
    instance: Instance,
    taxis: AnyTaxis,
    title: str,
    by_passenger: bool = True,
    bold: Collection[int] | None = None,
) -> None:
    by_passenger = by_passenger and instance.passengers <= FEW_PASSENGERS
    stops = stops_of(instance.passengers, taxis)
    stressed = {stop.taxi for stop in stops if bold is not None and stop.passenger in bold}
    faded = set() if bold is None else set(range(len(taxis) + 1)) - stressed

    draw_ground(ax, instance)
    for number, taxi in enumerate(taxis, 1):
        ax.plot(
            *flat(instance, instance.route(taxi)).T,
            color=paled(colour_of(number)) if number in faded else colour_of(number),
            linewidth=2.8 if number in stressed else 1.6,
            zorder=2.2 if number in stressed else 2,
            label=f"taxi {number}",
        )
    colours = [paled(stop.colour) if stop.taxi in faded else stop.colour for stop in stops]
    east, north = flat(instance, points_of(instance)[1:]).T
    ax.scatter(east, north, 20, colours, edgecolors="white", linewidths=0.5, zorder=2.5)
    ax.plot(0, 0, "*", color=INK, markersize=14, markeredgecolor="white", zorder=5)
    ax.add_artist(Badges(instance, taxis, by_passenger, faded))

    seated = [stop.taxi > 0 for stop in stops]
    keys = {
        f"★ {instance.name_of(0)}": True,
        "numbers are passengers": by_passenger or not any(seated),
        "2.1 is taxi 2, stop 1": any(seated) and not by_passenger,
        "grey passengers have no taxi": any(seated) and not all(seated),
    }
    label(ax, title)
    _key(ax, " · ".join(key for key, applies in keys.items() if applies))


def _key(ax: Axes, text: str) -> None:
    wrap(ax.set_xlabel(text, loc="left", **_KEY), ax)


def plot_trips(trips: Any, instances: Sequence[Instance], ax: Axes | None = None) -> Picture:
    """Draw where trips start, and the origins that were chosen among them.

    >>> import pandas as pd, taxinb
    >>> trips = pd.DataFrame({"pickup_lat": [41.9, 41.8], "pickup_lon": -87.6})
    >>> plot_trips(trips, [taxinb.load("tiny")])
    <Figure: 2 pickups, and the busiest origins>
    """
    figure, ax = axes_or_new(ax, (7, 5))
    draw_ground(ax, instances[0])
    starts = trips[["pickup_lat", "pickup_lon"]].round(3).value_counts()
    sizes = 4 + 300 * starts.to_numpy() / max(starts.max(), 40)
    east, north = flat(instances[0], starts.index.tolist()).T
    ax.scatter(east, north, sizes, BLUE, alpha=0.35, linewidths=0)
    origins = flat(instances[0], [instance.route([])[0] for instance in instances])
    ax.update_datalim(origins)
    ax.add_artist(Numbers(origins, ORANGE))
    label(ax, f"{len(trips):,} pickups, and the busiest origins")
    _key(ax, "a larger circle is more pickups · numbers are origins")
    return figure
