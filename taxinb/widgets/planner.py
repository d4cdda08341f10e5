"""From a list of destinations to taxis and fares, without writing code."""

import base64
import threading
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from taxinb.data.costs.pricing import CHICAGO_TARIFF, Pricing
from taxinb.data.formats.files import PathLike, read_bytes
from taxinb.data.formats.numbers import number
from taxinb.data.guests.guest_list import Guest, GuestList
from taxinb.data.guests.origin import as_origin
from taxinb.data.loading import adjusted
from taxinb.data.storage.exports import to_text
from taxinb.problem import (
    MAX_PASSENGERS,
    MAX_SEATS,
    InputError,
    Instance,
    Place,
    Plan,
    Tariff,
    checks,
)
from taxinb.problem.fares import SPLITS
from taxinb.solvers import solve
from taxinb.views.exporting import WRITERS
from taxinb.views.page import fares_table

from .base import Lab, labelled, paragraph, row
from .planner_map import PlannerMap
from .planner_reading import ReadingPanel


class Planner(Lab):
    """Upload a list or click on the map, set the tariff and the limits, and download the plan.

    >>> from taxinb.data import INSTANCES
    >>> Planner(INSTANCES / "guests.csv").plan.instance.passengers
    12
    """

    def __init__(self, source: PathLike | None = None) -> None:
        super().__init__()
        self.points: list[Guest] = []  # the origin, and then the passengers
        self.plan: Plan | None = None
        self._before: list[list[Guest]] = []
        self._why, self._filling = "as given", False
        self._account: tuple[str, ...] = ()
        self.map = PlannerMap(
            *(partial(self._from_map, act) for act in (self.add, self._choose, self.move))
        )
        self.reading = ReadingPanel(partial(self.attempt, self._read_again))
        self.remarks, self.result, self.link = self.reading.remarks, widgets.HTML(), widgets.HTML()
        self.result.add_class("tex2jax_ignore").add_class("mathjax_ignore")  # a $ in a name is text
        self.arrange(
            self._list_row(),
            self.problem,
            self.reading,
            self.map,
            self._point_row(),
            self._settings_row(),
            self._download_row(),
            self.result,
        )
        if source is None:
            self._changed([])
        else:
            self.read(Path(source).name, read_bytes(source))
        self.wait()

    def read(self, name: str, content: bytes) -> None:
        """Replace the list with a file's. If it cannot be read, nothing changes."""
        self.reading.take_file(name, content)
        self._read_again()

    def _read_again(self) -> None:
        if not self.reading.has_file:
            return
        found = self.reading.read(as_origin(self.origin.value.strip() or None))
        self._why, self._account = found.why, found.account
        self._changed([Guest(found.origin), *found.guests])
        self.map.fit([point.place[1:] for point in self.points])

    def add(self, lat: float, lon: float) -> None:
        checks.whole("the number of passengers", len(self.points), 0, MAX_PASSENGERS)
        names, number = {point.place.name for point in self.points}, len(self.points)
        while (name := f"Passenger {number}" if self.points else "Origin") in names:
            number += 1
        self._changed([*self.points, Guest(Place(name, lat, lon))], chosen=len(self.points))

    def move(self, number: int, lat: float, lon: float) -> None:
        point = self.points[number]
        self._replace(number, point._replace(place=Place(point.place.name, lat, lon)))

    def remove(self) -> None:
        if self.chosen.value == 0 and len(self.points) > 1:
            raise InputError(
                "The origin cannot be removed while there are passengers. "
                "Drag it, or clear the list."
            )
        self._changed([point for i, point in enumerate(self.points) if i != self.chosen.value])

    def clear(self) -> None:
        self._why, self._account = "as given", ()
        self.reading.forget_file()
        self._changed([])

    def undo(self) -> None:
        if self._before:
            self._changed(self._before.pop(), remember=False)

    def _list_row(self) -> widgets.HBox:
        self.upload = widgets.FileUpload(description="Upload a list", layout={"width": "160px"})
        self.origin = widgets.Text(
            continuous_update=False,
            placeholder="optional: a name, or lat, lon",
            **labelled("the list's origin", 330, 110),
        )
        self.on_change(self._uploaded, self.upload)
        self.on_change(self._read_again, self.origin)
        return row(
            self.upload,
            self.origin,
            self.button("Undo", self.undo),
            self.button("Clear", self.clear),
        )

    def _point_row(self) -> widgets.HBox:
        self.chosen = widgets.Dropdown(layout={"width": "150px"})
        self.name = widgets.Text(continuous_update=False, **labelled("name", 190, 40))
        self.party = widgets.BoundedIntText(1, min=1, max=10_000, **labelled("people", 105, 48))
        self.own_delay = widgets.Text(
            continuous_update=False, placeholder="any", **labelled("delay ≤", 110, 55)
        )
        self.on_change(self._fill_in, self.chosen)
        self.on_change(self._edited, self.name, self.party, self.own_delay)
        return row(
            self.chosen, self.name, self.party, self.own_delay, self.button("Remove", self.remove)
        )

    def _settings_row(self) -> widgets.HBox:
        def field(label: str) -> dict[str, Any]:
            return labelled(label, 215, 115)

        self.rates = {
            name: widgets.FloatText(rate, step=0.01, **field(name.replace("_", " ")))
            for name, rate in vars(CHICAGO_TARIFF).items()
        }
        self.seats = widgets.BoundedIntText(4, min=1, max=MAX_SEATS, **field("seats"))
        self.max_delay = widgets.Text(
            continuous_update=False, placeholder="any", **field("max delay (min)")
        )
        self.max_taxis = widgets.Text(
            continuous_update=False, placeholder="any", **field("max taxis")
        )
        self.hour = widgets.Dropdown(
            options={"any time": None} | {f"{h:02}:00": h for h in range(24)}, **field("leaving at")
        )
        self.split = widgets.Dropdown(options=list(SPLITS), value="shapley", **field("fare split"))
        problem = *self.rates.values(), self.seats, self.max_delay, self.max_taxis, self.hour
        self.on_change(self._replan, *problem)
        self.on_change(self._show, self.split)
        return row(*problem, self.split)

    def _download_row(self) -> widgets.HBox:
        self.kind = widgets.Dropdown(
            options=list(WRITERS), value="html", **labelled("file type", 215, 115)
        )
        self.on_change(self._show, self.kind)
        return row(self.kind, self.link)

    def _from_map(self, action: Any, *arguments: Any) -> None:
        self.attempt(partial(action, *arguments))

    def _uploaded(self) -> None:
        for file in self.upload.value:
            self.read(file.name, bytes(file.content))

    def _choose(self, number: int) -> None:
        self.chosen.value = number

    def _fill_in(self) -> None:
        if self.chosen.value is None:
            return
        point, self._filling = self.points[self.chosen.value], True
        self.name.value, self.party.value = point.place.name, point.party
        self.own_delay.value = "" if point.max_delay is None else f"{point.max_delay:g}"
        self.party.disabled = self.own_delay.disabled = self.chosen.value == 0  # the origin
        self._filling = False

    def _edited(self) -> None:
        if not self._filling and self.points:
            point = self.points[self.chosen.value]
            place = point.place._replace(name=self.name.value)
            self._replace(
                self.chosen.value, Guest(place, self.party.value, _optional(self.own_delay))
            )

    def _replace(self, number: int, point: Guest) -> None:
        self._changed([*self.points[:number], point, *self.points[number + 1 :]], number)

    def _changed(self, points: list[Guest], chosen: int = 0, remember: bool = True) -> None:
        if remember and self.points:
            self._before = [*self._before[-49:], self.points]
        self.chosen.options = ()
        self.points = points
        self.chosen.options = [
            (f"{i or '★'} {point.place.name}", i) for i, point in enumerate(points)
        ]
        self.chosen.value = chosen if points else None
        self._replan()

    def _replan(self) -> None:
        self.cancel()
        self.plan = None  # an old plan must not pass for the answer to a new question
        self._show()
        if len(self.points) > 1:
            self.in_background(partial(self._solve, self._instance()))

    def _instance(self) -> Instance:
        tariff = Tariff(**{name: field.value for name, field in self.rates.items()})
        instance = Pricing(tariff).for_guests(
            GuestList(self.points[0].place, tuple(self.points[1:]), self._why, self._account)
        )
        limits = {"max_delay": _optional(self.max_delay), "max_taxis": _optional(self.max_taxis)}
        given = {name: value for name, value in limits.items() if value is not None}
        return adjusted(instance, self.hour.value, capacity=self.seats.value, **given)

    def _solve(self, instance: Instance, cancelled: threading.Event) -> None:
        plan = solve(instance, seconds=3, iterations=min(100 * instance.passengers**2, 10**6))
        if not cancelled.is_set():
            self.plan = plan
            self._show()

    def _show(self) -> None:
        plan, split, kind = self.plan, self.split.value, self.kind.value
        self.map.show_places([point.place for point in self.points], plan, split)
        if plan is None:
            hints = [
                "Upload a list, or click on the map where everyone starts.",
                "Now click each destination.",
            ]
            self.link.value, self.result.value = (
                "",
                paragraph(hints[len(self.points)] if len(self.points) < 2 else "No plan yet."),
            )
            return
        content = WRITERS[kind](plan, split)
        data = base64.b64encode(content.encode() if isinstance(content, str) else content).decode()
        self.link.value = (
            f'<a download="taxis.{kind}" href="data:application/octet-stream;base64,{data}" '
            'style="color:var(--jp-content-link-color);'
            f'font-weight:bold">⬇ Download taxis.{kind}</a>'
        )
        headline = (
            f"{plan.summary()}. Riding alone would cost "
            f"{plan.instance.money(plan.instance.cost_alone)}."
        )
        notes = [note for note in plan.instance.notes if note not in self._account]  # shown above
        self.result.value = (
            paragraph(f"<b>{escape(headline)}</b><br>{escape(' '.join(notes))}")
            + fares_table(plan, split)
            + (
                "<details><summary>Text for a group chat</summary><pre "
                f"style='line-height:1.3'>{escape(to_text(plan, split))}</pre></details>"
            )
        )


def _optional(field: widgets.Text) -> float | None:
    if not field.value.strip():
        return None
    if (value := number(field.value)) is None or value < 0:
        raise InputError(f"{field.description} must be 0 or more, or empty; not {field.value!r}")
    return value
