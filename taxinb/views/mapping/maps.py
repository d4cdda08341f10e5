"""Plans on an ipyleaflet map."""

import math
import os
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipyleaflet
import ipywidgets as widgets
import numpy as np

from taxinb.data.storage.exports import colour_of
from taxinb.problem import Instance, Plan
from taxinb.views.placeholder import Placeholder

from .layout import FEW_PASSENGERS, AnyTaxis, Point, Stop, points_of, stops_of
from .markers import collection, feature, point_at, world_pixels
from .pins import MOST_PINS, Pin, Pins
from .room import Room
from .underlay import Underlay

OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"

_CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors'
_MARGIN = 80  # pixels around the routes, for badges
_CROWDED = 1500  # square pixels a stop, below which some may find no room
_PANES = {
    "ground": {"zIndex": 100},
    "names": {"zIndex": 150},
    "tiles": {"zIndex": 200, "filter": "contrast(0.6) brightness(1.25)"},  # pale, so routes show
    "leaders": {"zIndex": 450, "pointerEvents": "none"},  # over the routes and under the badges
}


class PlanMap(Placeholder, ipyleaflet.Map):
    """A map that fits its routes. Hover over a stop for its passenger and fare.

    Set the environment variable `TAXINB_TILES` to `off`, or to another server's URL template.
    Without tiles, a map of Chicago still shows the lake and the community areas.

    >>> import taxinb
    >>> len(PlanMap(taxinb.greedy(taxinb.load("tiny"))).routes.data["features"])
    2
    """

    described_as = "map"
    advice = "run the cells in order, from the top down to this one"  # it needs their plan

    def __init__(
        self, shown: Plan | Instance | None = None, width: int = 620, height: int = 400
    ) -> None:
        self.routes, self.pins = ipyleaflet.GeoJSON(data=collection([])), Pins(self.wire)
        self.underlay, self._note = Underlay(), widgets.Label(layout={"display": "none"})
        layers = [self.underlay, self.routes, self.pins.leaders, self.pins.tags, self.pins]
        if (url := os.environ.get("TAXINB_TILES", OPENSTREETMAP)) != "off":
            tiles = ipyleaflet.TileLayer(url=url, attribution=_CREDIT, pane="tiles", max_zoom=19)
            layers.insert(1, tiles)
        super().__init__(
            layers=layers, panes=_PANES, zoom_snap=0.25, zoom=2, basemap={}, zoom_control=False
        )
        self.add(ipyleaflet.WidgetControl(widget=self._note, position="topleft"))
        if width > 300:
            self.add(ipyleaflet.ZoomControl(position="topright"))
            self.add(ipyleaflet.ScaleControl(position="bottomleft", imperial=False))
        self.layout.width, self.layout.height = f"{width}px", f"{height}px"
        self.layout.max_width, self.layout.flex = "100%", "0 0 auto"
        self.on_point: Callable[[int], None] = lambda _: None  # a click on it; 0 is the origin
        self._size = np.array([width, height])
        self._fitted: Any = None
        self._pinned: Sequence[Pin] = ()
        self._lines: dict[int, list[Point]] = {}  # by the taxi's number
        self._tagged = False
        self._pinning = threading.RLock()  # a lab draws on one thread, and a zoom comes on another
        self.observe(lambda _: self.place_pins(), "zoom")
        if isinstance(shown, Plan):
            self.show(shown)
        elif shown is not None:
            self.show_taxis(shown, ())

    def show(self, plan: Plan, split: str = "legs") -> None:
        self.show_taxis(plan.instance, plan.taxis, plan.fares(split))

    def show_taxis(
        self, instance: Instance, taxis: AnyTaxis, fares: Mapping[int, float] | None = None
    ) -> None:
        """Draw any taxis, even overfull ones or ones that leave passengers waiting."""
        if self._fitted != (points := points_of(instance)):
            self._fitted = points
            self.fit(points)
        with self._pinning:
            self._tagged = instance.passengers <= FEW_PASSENGERS  # badges then name no taxi
            self._pinned = pins_for(instance, taxis, fares, self._tagged)
            self.draw_routes(instance, taxis)

    def draw_routes(self, instance: Instance | None, taxis: AnyTaxis) -> None:
        lines = {
            n: instance.route(taxi) for n, taxi in enumerate(taxis, 1) if instance and len(taxi)
        }
        features = [
            feature(
                "LineString", [p[::-1] for p in line], color=colour_of(n), weight=3, opacity=0.9
            )
            for n, line in lines.items()
        ]
        with self._pinning:
            self._lines, self.routes.data = lines, collection(features)
            self.place_pins()

    def fit(self, points: list[Point]) -> None:
        """Leaflet's own `fit_bounds` cannot zoom a map that is not yet on the page."""
        pixels = world_pixels(points)
        scale = ((self._size - _MARGIN) / np.maximum(np.ptp(pixels, axis=0), 0.003)).min()
        with self.hold_sync():
            self.center = list(point_at((pixels.min(axis=0) + pixels.max(axis=0)) / 2))
            self.zoom = max(math.floor(4 * math.log2(scale)) / 4, 0)

    def place_pins(self, pins: Sequence[Pin] | None = None) -> None:
        """Show these pins, or else lay the same ones out again."""
        with self._pinning:
            self._pinned = self._pinned if pins is None else pins
            shown = self._pinned if len(self._pinned) <= MOST_PINS else self._pinned[:1]
            if shown:
                zoom = self.zoom
                room = self._room([pin.point for pin in shown], zoom)
                self.pins.show(shown, list(self._lines) if self._tagged else [], room, zoom)
                self.underlay.show(shown[0].point, room, zoom)
            else:
                self.pins.hide()
            missing = len(self._pinned) - len(shown) + self.pins.unlabelled
            self._note.value = f"No room to label {missing} of the stops" if missing else ""
            self._note.layout.display = None if missing else "none"

    def _room(self, points: list[Point], zoom: float) -> Room:
        """Labels stay within the map, and off its controls, as long as all the points are in it."""
        pixels = world_pixels(points) * 2**zoom
        lines = self._lines.values() if len(points) > 1 else ()  # no stop has a badge to place
        routes = [world_pixels(line) * 2**zoom for line in lines]
        middle = world_pixels([(self.center[0], self.center[1])])[0] * 2**zoom
        low, high = middle - self._size / 2, middle + self._size / 2
        if (pixels < low).any() or (pixels > high).any():
            return Room(
                [pixels.min(axis=0) - self._size, pixels.max(axis=0) + self._size], pixels, routes
            )
        room = Room([low + 2, high - (2, 22)], pixels, routes)  # the credit is at the bottom
        if self._size[0] > 300:
            room.take((high[0] - 23, low[1] + 40), (46, 80))  # the zoom buttons
        if self._size.prod() < _CROWDED * len(points):
            room.take((low[0] + 105, low[1] + 20), (210, 44))  # the note on unlabelled stops
        return room

    def wire(self, marker: ipyleaflet.Marker, point: int) -> None:
        marker.on_click(lambda **_: self.on_point(point))


def pins_for(
    instance: Instance, taxis: AnyTaxis, fares: Mapping[int, float] | None, by_passenger: bool
) -> list[Pin]:
    def hover(stop: Stop) -> str:
        where = f"taxi {stop.taxi}, stop {stop.order}" if stop.taxi else "waiting"
        fare = f", pays {instance.money(fares[stop.passenger])}" if fares else ""
        return f"{instance.describe(stop.passenger)}: {where}{fare}"

    origin, *points = points_of(instance)
    stops = zip(points, stops_of(instance.passengers, taxis), strict=True)
    return [
        origin_pin(origin, instance.name_of(0)),
        *(Pin(point, stop.badge(by_passenger), stop.colour, hover(stop)) for point, stop in stops),
    ]


def origin_pin(point: Point, name: str) -> Pin:
    return Pin(point, "★", "#111", name)
