"""The event while it is worked on: Undo, reading its list, and a copy that outlasts a reload."""

import warnings
from collections import deque
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from taxinb.data.event import Event
from taxinb.data.formats.coordinates import coordinate_pair
from taxinb.data.guests.guest_list import Reading
from taxinb.data.guests.origin import as_origin
from taxinb.data.guests.questions import Answer, Answers
from taxinb.data.loading import read_guests
from taxinb.data.maps.geocoder import Geocoder
from taxinb.data.maps.streets import StreetMap
from taxinb.data.storage.event_files import FORMAT, event_from, event_to_json
from taxinb.files import make_folder, parse_json, read_bytes, reading, write_atomically
from taxinb.problem import InputError, InputWarning, Place, checks
from taxinb.problem.places import described

EXTRACTS = (".osm", ".osm.bz2", ".osm.gz", ".pbf")
COPIES = Path(".taxinb")  # beside the lesson
GEOCODED = "planner.geocoded.json"  # an uploaded list has no folder to keep it in
_MOST_UNDONE = 100


class _Geocoder(Geocoder):
    def keep_only(self, texts: Collection[str]) -> None:
        """All lists share one cache, so one with no addresses, like the lesson's, must spare it."""
        if texts:
            super().keep_only(texts)


def is_an_event(content: bytes) -> bool:
    return f'"{FORMAT}"'.encode() in content[:200]


class Editor:
    """It holds the `event`, and the `reading` of its list. A change that fails changes nothing."""

    def __init__(self, geocoder: Any, geocoder_options: Any, slow: Callable[[Any], Any]) -> None:
        """`slow` wraps each function that the user may have to wait for."""
        self.event, self.reading = Event(), Reading(None)
        self.earlier = deque[Event](maxlen=_MOST_UNDONE)
        self.changed: Callable[[], None] = lambda: None
        self.streets = lru_cache(1)(slow(lambda roads: StreetMap(roads) if roads else None))
        self._read = lru_cache(4)(slow(self._read_file))
        # One for all requests, as it keeps their pace.
        online = lru_cache(1)(partial(_Geocoder, geocoder, geocoder_options, GEOCODED))
        self._finder = (lambda streets: streets) if geocoder is None else online
        self._draft = COPIES / f"event-{self.event.key}-unread.json"

    def change(self, event: Event, final: bool = False) -> None:
        """Undo stops at a `final` change: cards that have gone out cannot be called back."""
        before = self.event
        self._become(event)
        if final:
            self.earlier.clear()
        elif self.event != before:
            self.earlier.append(before)
        self.changed()

    def undo(self) -> None:
        if self.earlier:
            self._become(self.earlier[-1])
            self.earlier.pop()
            self.changed()

    def _become(self, event: Event) -> None:
        found = Reading(None)
        try:
            if event.content:
                with reading(event.file_name):
                    asked = event.content, event.answers, event.to_venue, event.setup.roads
                    found, doubts = self._read(*asked)
        except InputError as error:
            # A list that was read before needs no map now, and a new one may wait for its map.
            needs_a_map = any(fix.option == "roads" for fix in getattr(error, "fixes", ()))
            if event.way.stale and not needs_a_map:
                raise InputError(error.args[0]) from None  # without its advice on flags
        if event.way.stale and found.guests:
            event = event.with_list(found.guests, dict(found.replied), doubts)
        self.event, self.reading = event, found

    def _read_file(
        self, content: bytes, answers: Answers, to_venue: bool, roads: str
    ) -> tuple[Reading, tuple[str, ...]]:
        streets = self.streets(roads)
        with warnings.catch_warnings(record=True, action="always") as caught:
            found = read_guests(content, answers, self._finder(streets), to_venue, streets)
        doubts = (str(w.message.args[0]) for w in caught if isinstance(w.message, InputWarning))
        account = found.guests.account if found.guests else ()
        return found, tuple(doubt for doubt in doubts if doubt not in account)

    def upload(self, name: str, content: bytes) -> None:
        """Take a street map, a saved event or a list, whichever this is."""
        if name.lower().endswith(EXTRACTS):
            path = Path(Path(name).name)  # kept as a file, so that a saved event finds it again
            if path.exists() and read_bytes(path) != content:
                raise InputError(f"Another {path} is beside this lesson already. Rename one.")
            write_atomically(path, content)
            self.set("roads", path.name)
        elif is_an_event(content):
            with reading(name):
                event = event_from(parse_json(content))
            self.change(event)
        elif content:
            self.change(self.event.with_file(name, content))
        else:
            raise InputError(f"{name}: it is empty")

    def set(self, name: str, value: Any) -> None:
        """Change a field of the `Setup`; or the `venue`, the `time`, or the way: `to_venue`."""
        if name == "roads":
            self.streets(value)  # or refuse it
        if name == "venue":  # coordinates, an address, or the name of one of the file's rows
            place = value and not self.event.content and self._place_for(value)
            event = self.event.with_venue(value, *place) if place else self.event
            self.change(event.answered([Answer("origin", value)]))
        elif name == "time":
            self.change(self.event.with_way(time=value or None))
        elif name == "to_venue":
            self.change(self.event.turned())
        else:
            self.change(self.event.with_setup(**{name: value}))

    def add(self, text: str) -> None:
        """Add a guest at these coordinates or this address; or the venue, if there is none yet."""
        if self.event.points:
            place = self._place_for(text)
            self.change(self.event.adding(*place))
        elif not self.event.way.stale or any(q.kind == "origin" for q in self.reading.questions):
            self.set("venue", text)
        else:
            raise InputError("Settle the list first, or press Undo.")

    def edit(self, id_: str, fact: str, value: Any) -> None:
        """Change one fact about a guest to what was typed for it."""
        if fact == "place":
            value = self._place_for(value)
        elif fact in ("together", "apart"):
            value = tuple(filter(None, map(str.strip, value.split(";"))))
        elif fact == "party":
            value = checks.whole("people", value, 1, 10_000)
        self.change(self.event.editing(id_, **{fact: value}))

    def _place_for(self, text: str) -> tuple[float, float, str]:
        """The point at typed coordinates or an address, and the address for the driver."""
        if isinstance(place := as_origin(coordinate_pair(text)), Place):
            return place.lat, place.lon, ""
        if not (finder := self._finder(self.streets(self.event.setup.roads))):
            raise InputError(
                f"{checks.brief(text)} is not a latitude and a longitude, like 41.88, -87.63. "
                "For an address, first give a street map in the File tab."
            )
        if not (match := finder.find(text)).place:
            nearest = "; ".join(map(described, match.candidates)) or "none"
            raise InputError(f"{checks.brief(text)} {match.doubt}. Nearest: {nearest}.")
        credits = dict.fromkeys([*self.event.credits, match.credit])
        self.event, (found, lat, lon) = replace(self.event, credits=tuple(credits)), match.place
        if match.remark:
            return lat, lon, f"{found} (given as {text})"
        return lat, lon, text if any(map(str.isdigit, text)) else found  # it may name a flat

    def keep_a_copy(self) -> None:
        """Write the event where only its owner can read it, and where git does not look."""
        if self.event.content or self.event.way.listed:
            make_folder(COPIES, gitignore="*\n")
            write_atomically(self._copy, event_to_json(self.event), private=True)
        if not self.event.is_new_file and self._draft.exists():
            self._draft.unlink()

    @property
    def _copy(self) -> Path:
        """Until a new file has been read, it may be another event's, and must spoil no copy."""
        return self._draft if self.event.is_new_file else COPIES / f"event-{self.event.key}.json"

    def copies(self) -> list[tuple[str, Path]]:
        """A description and the path of each other event that was kept, the latest first."""
        found = []
        for path in set(COPIES.glob("event-*.json")) - {self._copy}:
            with suppress(InputError, OSError):  # it is damaged, or another planner just took it
                name = event_from(parse_json(read_bytes(path))).file_name or "no file"
                found.append((datetime.fromtimestamp(path.stat().st_mtime), name, path))
        return [(f"{name}, {when:%d %b %H:%M}", path) for when, name, path in sorted(found)[::-1]]

    def carry_on(self, copy: Path) -> None:
        """Open a kept event. Its copy gets a new name, so two planners never share one."""
        self.upload(copy.name, read_bytes(copy))
        if self._copy.exists():
            copy.unlink(missing_ok=True)
