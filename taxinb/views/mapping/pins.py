"""The origin, the stops and the taxis' names on an interactive map."""

from collections.abc import Sequence
from html import escape
from typing import Any, NamedTuple

import ipyleaflet
import numpy as np

from taxinb.data.storage.exports import colour_of

from .layout import MOST_LABELLED, Point
from .markers import Markers, Wire, collection, feature, point_at, span, world_pixels
from .room import Room

MOST_PINS = MOST_LABELLED + 1  # each is three widgets

_DOT = "width:7px;height:7px;border-radius:50%"
_BADGE = "color:white;font:bold 11px/14px sans-serif;border:1px solid white;border-radius:5px"
_TAG = "color:#222;background:white;font:11px/13px sans-serif;pointer-events:none"
_BELOW_BADGES = {"pane": "leaders", "interactive": False}


class Pin(NamedTuple):
    point: Point
    text: str
    colour: str
    hover: str


class Pins(Markers):
    """Badges that keep clear of each other, and of the dots that their leader lines end in.

    The first pin is the origin. Put `leaders` and `tags` on the map too.
    """

    def __init__(self, wire: Wire) -> None:
        super().__init__(wire)
        self.leaders = ipyleaflet.GeoJSON(data=collection([]), point_style=_BELOW_BADGES)
        self.tags = Markers()
        self.unlabelled = 0

    def show(self, pins: Sequence[Pin], tagged: Sequence[int], room: Room, zoom: float) -> None:
        """`tagged` has the taxi's number for each of the room's routes that needs a name."""
        widths = (7.7 * len(pin.text) - 3.5 * pin.text.count(".") + 6 for pin in pins)
        size = np.array([round(max(widths)), 16])
        pixels = world_pixels([pin.point for pin in pins]) * 2**zoom
        places = [pixels[0], *room.fan_out(size + 1)]  # a pixel spare, as offsets are rounded
        self.unlabelled = sum(place is None for place in places)

        badges, tags, leaders = list[tuple[Point, str]](), [], []
        for pin, xy, place in zip(pins, pixels, places, strict=True):
            offset = None if place is None else place - xy
            badges.append((pin.point, _badge(pin, offset, size[0] if badges else 16)))
            if place is not None and (place != xy).any():
                leaders += [_leader(pin.point, point_at(place / 2**zoom), pin.colour), _dot(pin)]
        for route, taxi in enumerate(tagged):
            text, colour = f"taxi {taxi}", colour_of(taxi)
            if found := room.tag(route, (6 * len(text) + 5, 16)):
                place, anchor = (point_at(xy / 2**zoom) for xy in found)
                look = f"{_TAG};border:1px solid {colour};width:{6 * len(text) + 4}px"
                tags.append((anchor, span(text, look, found[0] - found[1])))
                leaders.append(_leader(anchor, place, colour))
        self.put(badges)
        for marker, place in zip(self.layers, places, strict=True):
            marker.z_index_offset = -1000 if place is None else 0  # a dot never covers a badge
        self.tags.put(tags)
        self.leaders.data = collection(leaders)

    def hide(self) -> None:
        self.put([])
        self.tags.put([])
        self.leaders.data, self.unlabelled = collection([]), 0


def _badge(pin: Pin, offset: Any, width: int) -> str:
    stop = f'class="taxinb-stop" title="{escape(pin.hover)}"'
    if offset is None:
        return span("", f"background:{pin.colour};{_DOT}", attributes=stop)
    return span(pin.text, f"background:{pin.colour};{_BADGE};width:{width}px", offset, stop)


def _leader(start: Point, end: Point, colour: str) -> dict[str, Any]:
    return feature("LineString", [start[::-1], end[::-1]], color=colour, weight=1, **_BELOW_BADGES)


def _dot(pin: Pin) -> dict[str, Any]:
    look = {"radius": 3.5, "color": "white", "weight": 1, "fillColor": pin.colour, "fillOpacity": 1}
    return feature("Point", pin.point[::-1], **look)
