"""The labels of stops and taxis, which step aside where they would cover each other."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D

from taxinb.data.storage.exports import colour_of
from taxinb.problem import Instance
from taxinb.views.pictures import INK

from .ground import FOOT, Overlay, lettering
from .layout import MOST_LABELLED, AnyTaxis, Stop, flat, points_of, stops_of
from .room import Room


def paled(colour: str) -> Any:
    return tuple(0.3 * np.array(to_rgb(colour)) + 0.7)


class Badges(Overlay):
    """Badges that name passengers do not name their taxi, so each route then gets a tag."""

    def __init__(
        self, instance: Instance, taxis: AnyTaxis, by_passenger: bool, faded: Collection[int]
    ) -> None:
        super().__init__(zorder=6)
        self._taxis, self._by_passenger, self._faded = taxis, by_passenger, faded
        self._stops = stops_of(instance.passengers, taxis)
        self._points = flat(instance, points_of(instance))
        self._routes = [flat(instance, instance.route(taxi)) for taxi in taxis]

    def lay_out(self, ax: Any, to_page: Any, frame: Any) -> list[Artist]:
        points = to_page(self._points)
        inside = frame + np.array([(2, FOOT), (-2, -2)])
        room = Room(inside, points, [to_page(route) for route in self._routes])
        area = np.prod(frame[1] - frame[0])
        font = float(np.clip(np.sqrt(area / len(points)) / 7, 6.5, 9))  # smaller in a crowd
        texts = [stop.badge(self._by_passenger) for stop in self._stops]
        ems = max(0.64 * len(text) - 0.32 * text.count(".") for text in texts)
        size = font * np.array([ems + 0.5, 1.45])
        places = room.fan_out(size) if len(texts) <= MOST_LABELLED else [None] * len(texts)

        marks, leaders, colours = list[Artist](), list[Any](), []
        for stop, text, point, place in zip(self._stops, texts, points[1:], places, strict=True):
            if place is not None:
                marks.append(self._badge(stop, text, place, font))
                leaders.append((point, place))
                colours.append(self._colour(stop.taxi, stop.colour))
        for number, taxi in enumerate(self._taxis if self._by_passenger else (), 1):
            text = f"taxi {number}"
            if len(taxi) and (found := room.tag(number - 1, (4.1 * len(text) + 4, 12))):
                colours.append(self._colour(number, colour_of(number)))
                box = {"boxstyle": "square,pad=0.2", "fc": "white", "ec": colours[-1], "lw": 0.8}
                marks.append(lettering(text, found[0], 7.5, INK, bbox=box))
                leaders.append(found)
        lines = LineCollection(leaders, colors=colours, linewidths=0.6)
        return [lines, *marks, *_admission(places, frame)]

    def _colour(self, taxi: int, colour: str) -> Any:
        return paled(colour) if taxi in self._faded else colour

    def _badge(self, stop: Stop, text: str, place: Any, font: float) -> Artist:
        fill = self._colour(stop.taxi, stop.colour)
        box = {"boxstyle": "round,pad=0.2", "fc": fill, "ec": "white", "lw": 0.4}
        return lettering(text, place, font, INK if stop.taxi in self._faded else "white", bbox=box)


def _admission(places: Sequence[Any], frame: Any) -> list[Artist]:
    if not (missing := sum(place is None for place in places)):
        return []
    text, corner = f"No room to label {missing} of the stops", (frame[0, 0] + 5, frame[1, 1] - 8)
    return [lettering(text, corner, 7.5, INK, ha="left", bbox={"fc": "white", "lw": 0, "pad": 2})]


class Numbers(Overlay):
    """A badge for each of some points, counting from 1."""

    def __init__(self, points: Any, colour: str) -> None:
        super().__init__(zorder=6)
        self._points, self._colour = points, colour

    def lay_out(self, ax: Any, to_page: Any, frame: Any) -> list[Artist]:
        points = to_page(self._points)
        places = Room(frame, np.vstack([frame[0], points])).fan_out((15, 13))  # no star: a corner
        box, marks = {"boxstyle": "round,pad=0.2", "color": self._colour}, list[Artist]()
        for number, (point, place) in enumerate(zip(points, places, strict=True), 1):
            if place is not None:
                x, y = np.transpose([point, place])
                marks.insert(0, Line2D(x, y, color=self._colour, linewidth=0.8, marker="."))
                marks.append(lettering(str(number), place, 8, "white", bbox=box))
        return marks + _admission(places, frame)
