"""The origin and the stops on a map."""

from collections.abc import Callable, Sequence
from html import escape
from typing import NamedTuple

import ipyleaflet
import numpy as np

from taxinb.problem.matrix import Floats

from .layout import Point, badge_offsets

MOST_PINS = 301  # each is three widgets; beyond this only the routes are drawn

_CENTRED = "position:absolute;transform:translate(-50%,-50%);border:1px solid white"
_DOT = "width:9px;height:9px;border-radius:50%"
_BADGE = "color:white;font:bold 11px/16px sans-serif;padding:0 3px;border-radius:5px"


class Pin(NamedTuple):
    point: Point
    text: str
    colour: str
    hover: str


class Pins(ipyleaflet.LayerGroup):
    """Badges that keep clear of each other. In a crowd some are dots, until the map is zoomed."""

    def __init__(self, wire: Callable[[ipyleaflet.Marker, int], None]) -> None:
        super().__init__()
        self._wire = wire
        self._markers: list[ipyleaflet.Marker] = []  # reused: a closed widget is never wholly freed
        self._spare_icons: list[ipyleaflet.DivIcon] = []

    def show(self, pins: Sequence[Pin], zoom: float) -> None:
        pins = pins[:MOST_PINS]
        size = 6.5 * max((len(pin.text) for pin in pins), default=0) + 8, 19
        offsets = badge_offsets(world_pixels([pin.point for pin in pins]) * 2**zoom, size)
        for number, (pin, offset) in enumerate(zip(pins, offsets, strict=True)):
            html = _html(pin, offset)
            if number == len(self._markers):
                self._add_marker(pin.point, html)
            marker = self._markers[number]
            with marker.hold_sync():
                marker.location = list(pin.point)
                marker.z_index_offset = 0 if offset is None else 1000
                if marker.icon.html != html:  # the page redraws a new icon, but not a changed one
                    self._spare_icons[number].html = html
                    marker.icon, self._spare_icons[number] = self._spare_icons[number], marker.icon
        self.layers = tuple(self._markers[: len(pins)])

    def _add_marker(self, point: Point, html: str) -> None:
        icon, spare = (ipyleaflet.DivIcon(html=html, icon_size=[0, 0]) for _ in range(2))
        marker = ipyleaflet.Marker(location=point, icon=icon, draggable=False, keyboard=False)
        self._wire(marker, len(self._markers))
        self._markers.append(marker)
        self._spare_icons.append(spare)


def world_pixels(points: Sequence[Point]) -> Floats:
    """Web Mercator: pixels east and south at zoom 0, where the world is 256 wide."""
    lat, lon = np.radians(np.reshape(points, (-1, 2))).T
    return np.column_stack([lon, -np.arcsinh(np.tan(lat.clip(-1.48, 1.48)))]) * 128 / np.pi


def _html(pin: Pin, offset: Floats | None) -> str:
    look = f"{_CENTRED};background:{pin.colour}"
    stop = f'class="taxinb-stop" title="{escape(pin.hover)}"'
    if offset is None:
        return f'<span {stop} style="{look};{_DOT}"></span>'
    place = f"left:{offset[0]:.0f}px;top:{offset[1]:.0f}px"
    return f'<span {stop} style="{look};{_BADGE};{place}">{escape(pin.text)}</span>'
