"""The planner's list of places: read from a file, clicked on the map, or typed."""

import threading
from abc import abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets as widgets

from taxinb.data.formats.coordinates import coordinate_pair
from taxinb.data.formats.numbers import number
from taxinb.data.guests.guest_list import Guest
from taxinb.data.guests.origin import as_origin
from taxinb.problem import MAX_PASSENGERS, InputError, Place, checks
from taxinb.widgets.frame.base import Lab, labelled, row

from .planner_map import PlannerMap
from .planner_reading import Reading, ReadingPanel

_MOST_UNDONE = 50


class ListEditor(Lab):
    """Every change goes through `_changed`, so it can be undone and is planned again."""

    def __init__(self) -> None:
        super().__init__()
        self.points: list[Guest] = []  # the origin, and then the passengers
        self._how_read = Reading()
        self._before: list[tuple[list[Guest], Reading]] = []
        self._filling = False
        self._showing = threading.RLock()  # a plan arrives on another thread, even during an edit
        self.map = PlannerMap(
            *(partial(self._from_map, act) for act in (self.add, self._choose, self.move))
        )
        self.reading = ReadingPanel(self._try_reading)
        self.remarks = self.reading.remarks

    def read(self, name: str, content: bytes) -> None:
        """Replace the list with a file's. If it cannot be read, nothing changes."""
        self.reading.take_file(name, content)
        self._read_again()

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
                "Move it, or clear the list."
            )
        self._changed([point for i, point in enumerate(self.points) if i != self.chosen.value])

    def clear(self) -> None:
        self.reading.forget_file()
        self._changed([], how_read=Reading())

    def undo(self) -> None:
        """Take back the last change, or the upload of a file that could not be read."""
        if self.reading.has_file and not self.reading.was_read:
            self.reading.forget_file()
        elif self._before:
            points, how_read = self._before.pop()
            self._changed(points, how_read=how_read, remember=False)

    @abstractmethod
    def _replan(self) -> None: ...

    def _file_row(self, *more: widgets.Widget) -> widgets.HBox:
        self.upload = widgets.FileUpload(description="Upload a list", layout={"width": "160px"})
        self.origin = _typed("the list's origin", "optional: a name, or lat, lon")
        # Not `on_change`, which would open the file anew after each choice that might mend it.
        self.upload.observe(lambda _: self.attempt(self._uploaded, self.upload), "value")
        self.on_change(self._read_again, self.origin)
        buttons = self.button("Undo", self.undo), self.button("Clear", self.clear)
        return row(self.upload, self.origin, *buttons, *more)

    def _list_page(self) -> widgets.VBox:
        self.new_point = widgets.Text(
            placeholder="lat, lon (or the map's centre)", **labelled("new place", 330, 100)
        )
        self.chosen = widgets.Select(rows=6, **labelled("places", 400, 100))
        self.name, self.position = _typed("name"), _typed("lat, lon")
        self.party = widgets.BoundedIntText(1, min=1, max=10_000, **labelled("people", 190, 100))
        self.own_delay = _typed("delay ≤ (min)", "any", width=190)
        self.on_change(self._fill_in, self.chosen)
        self.on_change(self._edited, self.name, self.position, self.party, self.own_delay)
        adding = row(self.new_point, self.button("Add", self._add_typed))
        last = row(self.own_delay, self.button("Remove", self.remove))
        return widgets.VBox([adding, self.chosen, self.name, self.position, self.party, last])

    def _from_map(self, action: Callable[..., None], *arguments: Any) -> None:
        self.attempt(partial(action, *arguments))

    def _uploaded(self) -> None:
        for file in self.upload.value:
            self.reading.take_file(file.name, bytes(file.content))
            self._try_reading()

    def _try_reading(self) -> None:
        with self.reporting(self.upload, self._read_again):
            self._read_again()

    def _read_again(self) -> None:
        if self.reading.has_file:
            found, how_read = self.reading.read(as_origin(self.origin.value.strip() or None))
            self._changed([Guest(found.origin), *found.guests], how_read=how_read)
            self._fit()

    def _fit(self) -> None:
        self.map.fit([point.place[1:] for point in self.points])

    def _add_typed(self) -> None:
        if not self.new_point.value.strip():
            self.add(*self.map.middle)
            return
        self.add(*_lat_lon(self.new_point.value))
        self.new_point.value = ""
        self._fit()

    def _choose(self, number: int) -> None:
        self.chosen.value = number

    def _fill_in(self) -> None:
        if self.chosen.value is None:
            return
        point, self._filling = self.points[self.chosen.value], True
        self.name.value, self.party.value = point.place.name, point.party
        self.position.value = _as_text(point.place)
        self.own_delay.value = "" if point.max_delay is None else f"{point.max_delay:g}"
        self.party.disabled = self.own_delay.disabled = self.chosen.value == 0  # the origin
        self._filling = False

    def _edited(self) -> None:
        if self._filling or not self.points:
            return
        place = self.points[self.chosen.value].place
        moved = self.position.value != _as_text(place)
        place = Place(self.name.value, *(_lat_lon(self.position.value) if moved else place[1:]))
        self._replace(self.chosen.value, Guest(place, self.party.value, optional(self.own_delay)))
        if moved:
            self._fit()

    def _replace(self, number: int, point: Guest) -> None:
        self._changed([*self.points[:number], point, *self.points[number + 1 :]], number)

    def _changed(
        self,
        points: list[Guest],
        chosen: int = 0,
        how_read: Reading | None = None,
        remember: bool = True,
    ) -> None:
        if not self.reading.was_read:  # to edit the list is to give up a file that was refused
            self.reading.forget_file()
        if remember and self.points:
            self._before = [*self._before, (self.points, self._how_read)][-_MOST_UNDONE:]
        self.chosen.options = ()
        with self._showing:
            self.cancel()
            self.points, self._how_read = points, how_read or self._how_read
        self.chosen.options = [
            (f"{i or '★'} {point.place.name}{f' ×{point.party}' * (point.party > 1)}", i)
            for i, point in enumerate(points)
        ]
        self.chosen.value = chosen if points else None
        self.reading.remark_on(self._how_read)
        self._try_planning()

    def _try_planning(self) -> None:
        """An error here is no fault of the change, which must not be made again to mend it."""
        with self.reporting(None, self._replan):
            self._replan()


def optional(field: widgets.Text) -> float | None:
    if not field.value.strip():
        return None
    if (value := number(field.value)) is None or value < 0:
        raise InputError(f"{field.description} must be 0 or more, or empty; not {field.value!r}")
    return value


def _typed(label: str, hint: str = "", width: int = 330) -> widgets.Text:
    return widgets.Text(continuous_update=False, placeholder=hint, **labelled(label, width, 100))


def _as_text(place: Place) -> str:
    return f"{place.lat:.6f}, {place.lon:.6f}"


def _lat_lon(text: str) -> tuple[float, float]:
    if isinstance(place := as_origin(coordinate_pair(text)), Place):
        return place.lat, place.lon
    raise InputError(f"{checks.brief(text)} is not a latitude and a longitude, like 41.88, -87.63")
