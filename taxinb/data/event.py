"""An organiser's event: the list, all that was said or changed by hand, and the taxis both ways.

An `Event` never changes: each method returns a new one, so Undo is a stack of them. Whatever is
done by hand names its guest by `Guest.id`, and so holds in a newer export and on the other way.
"""

import secrets
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import starmap
from typing import Any, NamedTuple

from taxinb.problem import MAX_PASSENGERS, MAX_SEATS, Place, Vehicle, checks
from taxinb.problem.fares import SPLITS
from taxinb.problem.places import unnamed
from taxinb.problem.rules import checked_time
from taxinb.problem.vehicles import checked_vehicles

from .formats.messages import listed
from .formats.text import words
from .guests.guest_list import Guest, GuestList
from .guests.likeness import lookalikes
from .guests.questions import FIRST, Answer, Answers, updated

VENUE = "the venue"  # its id, as it is edited like a guest
RATES = ("minimum_fare", "per_km", "per_minute")
ANOTHER_EVENT = "These guests are mostly new, so this is another event. Check its venue and time."

Seating = tuple[tuple[str, ...], ...]  # each taxi's guests by id, in the order of their stops


@dataclass(frozen=True)
class Setup:
    """The settings that both ways share. A rate or a limit that was not given is None."""

    minimum_fare: float | None = None
    per_km: float | None = None
    per_minute: float | None = None
    currency: str = ""
    capacity: int = 4
    vehicles: tuple[Vehicle, ...] = ()
    max_delay: float | None = None
    max_taxis: float | None = None
    hour: int | None = None
    split: str = "shapley"
    roads: str = ""  # the street map's file

    def __post_init__(self) -> None:
        checks.whole("seats", self.capacity, 1, MAX_SEATS)
        checks.choice("split", self.split, SPLITS)
        for name, value, *limits in ("max taxis", self.max_taxis, 1), ("hour", self.hour, 0, 23):
            if value is not None:
                checks.whole(name, value, *limits)
        object.__setattr__(self, "vehicles", checked_vehicles(self.vehicles) or ())

    def given(self, *names: str) -> dict[str, Any]:
        """Those of these settings that have a value, by name."""
        return {name: value for name in names if (value := getattr(self, name)) is not None}


class Way(NamedTuple):
    """What belongs to the ride home alone, or to the ride to the venue."""

    listed: GuestList | None = None  # as it was last read, with no change by hand
    doubts: tuple[str, ...] = ()  # the warnings of that reading
    stale: bool = False  # the list must be read again, and until then there is no plan
    time: str | None = None  # to leave the venue, or to reach it
    moves: Seating | None = None  # chosen by hand; () for none, so that any issued taxis stay
    cards: dict[str, Any] | None = None  # the plan that was last issued, as its JSON export
    news: tuple[str, ...] = ()  # how those cards differed from the ones before


class Edit(NamedTuple):
    """A guest as the list had them, and with one fact changed by hand."""

    listed: Guest
    edited: Guest

    def changes_to(self, guest: Guest) -> dict[str, Any]:
        """The new fact, if this is that guest. It lapses if the list has changed the fact too."""
        if guest.id != self.listed.id:
            return {}
        now, old, new = map(facts_of, (guest, *self))
        return {fact: new[fact] for fact in new if now[fact] == old[fact] != new[fact]}


@dataclass(frozen=True)
class Event:
    file_name: str = ""
    content: bytes = b""  # of the list's file, if there is one
    is_new_file: bool = False  # it has not yet been read to the end
    answers: Answers = ()
    added: tuple[Guest, ...] = ()
    edits: tuple[Edit, ...] = ()
    removed: tuple[Guest, ...] = ()
    credits: tuple[str, ...] = ()  # to those who placed the addresses that were typed
    setup: Setup = field(default_factory=Setup)
    ways: tuple[Way, Way] = (Way(), Way())  # home, and to the venue
    to_venue: bool = False  # which of them is on show
    key: str = field(default_factory=lambda: secrets.token_hex(8), compare=False)  # names its copy

    @property
    def way(self) -> Way:
        return self.ways[self.to_venue]

    @property
    def venue_text(self) -> str:
        """The venue as the organiser gave it, or "" if that is left to the list."""
        return next((answer.value for answer in self.answers if answer.topic == "origin"), "")

    @cached_property
    def points(self) -> tuple[Guest, ...]:
        """The venue and then this way's riders, as edited; or nothing, while the list is stale."""
        gone = {guest.id for guest in self.removed}
        return tuple(self.as_edited(g) for g in self._unedited.values() if g.id not in gone)

    @property
    def unplaced(self) -> tuple[str, ...]:
        """The names of the riders who are left out until they have a place."""
        gone = {guest.place.name for guest in self.removed if guest.id not in self._unedited}
        names = self.way.listed.unplaced if self.way.listed and not self.way.stale else ()
        return tuple(name for name in names if name not in gone)

    @cached_property
    def _unedited(self) -> dict[str, Guest]:
        """By id: the venue, the list's riders, and those who were added by hand."""
        if self.way.stale or not (read := self.way.listed):
            return {}
        venue = Guest(read.origin, address=read.address, id=VENUE)
        points = {guest.id: guest for guest in (venue, *read.guests)}
        return points | {guest.id: guest for guest in self.added if guest.id not in points}

    def as_edited(self, guest: Guest) -> Guest:
        return _with_facts(guest, **self._changes_to(guest))

    def _changes_to(self, guest: Guest) -> dict[str, Any]:
        return dict(change for edit in self.edits for change in edit.changes_to(guest).items())

    def changes_by_hand(self) -> tuple[str, ...]:
        """A sentence for the organiser's notes on who was added, edited or removed, if anyone."""
        what = {id_: ", ".join(self._changes_to(guest)) for id_, guest in self._unedited.items()}
        what |= {guest.id: "added" for guest in self.added}
        what |= {guest.id: "removed" for guest in self.removed}
        guests = *self.points, *map(self.as_edited, self.removed)
        told = [f"{g.place.name} ({what[g.id].replace('_', ' ')})" for g in guests if what[g.id]]
        return (f"Changed by hand: {listed(told, 30)}.",) if told else ()

    def with_way(self, **changes: Any) -> "Event":
        """With these fields of the way on show replaced."""
        way = self.way._replace(**changes)
        way = way._replace(time=checked_time("the time", way.time))
        return replace(self, ways=(self.ways[0], way) if self.to_venue else (way, self.ways[1]))

    def _with_each_way(self, change: Callable[[Way], Way]) -> "Event":
        return replace(self, ways=(change(self.ways[0]), change(self.ways[1])))

    def turned(self) -> "Event":
        """With the other way on show. If that has no taxis of its own yet, it takes the moves."""
        other = replace(self, to_venue=not self.to_venue)
        if self.way.moves and other.way.moves is None and not other.way.cards:
            return other.with_way(moves=tuple(taxi[::-1] for taxi in self.way.moves))
        return other

    def with_setup(self, **changes: Any) -> "Event":
        event = replace(self, setup=replace(self.setup, **changes))
        return event if event.setup.roads == self.setup.roads else event._to_be_read()

    def with_file(self, name: str, content: bytes) -> "Event":
        """With a newly uploaded list, which is still to be read."""
        event = replace(self, file_name=name, content=content, is_new_file=True)
        if self.venue_text == FIRST and self.way.listed:  # another row may be first in this file
            return event.answered([Answer("origin", self.way.listed.origin.name)])
        return event._to_be_read()

    def answered(self, answers: Iterable[Answer]) -> "Event":
        """With these answers about the list. A blank venue takes the earlier one back."""
        kept = (a for a in updated(self.answers, answers) if a != Answer("origin", ""))
        edits = tuple(edit for edit in self.edits if edit.listed.id != VENUE)
        event = replace(self, answers=tuple(kept))._to_be_read()
        return event if event.venue_text == self.venue_text else replace(event, edits=edits)

    def _to_be_read(self) -> "Event":
        return self._with_each_way(lambda way: way._replace(stale=True)) if self.content else self

    def with_venue(self, name: str, lat: float, lon: float, address: str) -> "Event":
        """With this venue for both ways, where there is no file to read it from."""
        place = Place(name if address else unnamed(0), lat, lon)
        read = self.way.listed or GuestList(place, ())
        read = read._replace(origin=place, address=address, why="as given")
        return self._with_each_way(lambda way: way._replace(listed=read))

    def with_list(
        self, read: GuestList, replied: dict[str, str], doubts: tuple[str, ...]
    ) -> "Event":
        """With what the file gave for this way. A list of strangers starts another event.

        `replied` has the name of each id in the file, whether they ride this way or not.
        """
        known = [guest for way in self.ways if way.listed for guest in way.listed.guests]
        if self.is_new_file and _are_strangers(known or self.added, read.guests):
            event = Event(self.file_name, self.content, answers=self.answers, setup=self.setup)
            event = replace(event, ways=self.ways, to_venue=self.to_venue)
            event = event._with_each_way(lambda way: Way(stale=True, time=way.time))
            if self.added or self.edits or self.removed or self.venue_text or self.way.cards:
                doubts = (ANOTHER_EVENT, *doubts)
        else:
            known += [*self.added, *self.removed, *(edit.listed for edit in self.edits)]
            absent = [guest for guest in known if guest.id not in replied]
            old = {guest.id for guest in known}
            newcomers = [guest for guest in read.guests if guest.id not in old]
            pairs = lookalikes([*absent, *map(self.as_edited, absent)], newcomers)
            event = self._with_ids({before.id: now.id for before, now, is_sure in pairs if is_sure})
            # Once a guest who was added by hand has replied, the list says whether they ride.
            event = replace(event, added=tuple(g for g in event.added if g.id not in replied))
            doubts += tuple(filter(None, starmap(self._doubt_on, pairs)))
            doubts += event._doubts_on_added(read, replied)
        return replace(event, is_new_file=False).with_way(listed=read, doubts=doubts, stale=False)

    def _doubt_on(self, before: Guest, now: Guest, is_sure: bool) -> str:
        """A warning, if a newcomer looks like a guest who was added or removed by hand."""
        done = {guest.id: "added" for guest in self.added}
        done |= {guest.id: "removed" for guest in self.removed}
        if before.id not in done or before.place == now.place:
            return ""
        whom = f"the {self.as_edited(before).place.name} whom you {done[before.id]}"
        verb = "is taken to be" if is_sure else "has a seat, but may be"
        return f"The list's {now.place.name} {verb} {whom}. You can correct that in the List tab."

    def _doubts_on_added(self, read: GuestList, replied: dict[str, str]) -> tuple[str, ...]:
        """Warnings of guests added by hand who are named on the list, but not as riders.

        Only the organiser knows which came last: the refusal, or a change of mind by phone.
        """
        riding = {guest.id for guest in read.guests}
        others = [words(name) for id_, name in replied.items() if id_ not in riding]
        names = (self.as_edited(g).place.name for g in self.added if g not in self.removed)
        return tuple(
            f"The list's {name} has no seat, but the {name} whom you added has. "
            "You can correct that in the List tab."
            for name in names
            if words(name) in filter(None, others)
        )

    def _with_ids(self, new: dict[str, str]) -> "Event":
        """With each of these old ids replaced by its new one, wherever it is used."""

        def followed(some: Iterable[Guest]) -> tuple[Guest, ...]:
            return tuple(guest._replace(id=new.get(guest.id, guest.id)) for guest in some)

        def on_way(way: Way) -> Way:
            moves = way.moves and tuple(tuple(new.get(i, i) for i in taxi) for taxi in way.moves)
            read = way.listed and way.listed._replace(guests=followed(way.listed.guests))
            return way._replace(moves=moves, listed=read)

        event = replace(self, added=followed(self.added), removed=followed(self.removed))
        edits = tuple(Edit(*followed(edit)) for edit in self.edits)
        return replace(event, edits=edits)._with_each_way(on_way)

    def adding(self, lat: float, lon: float, address: str = "") -> "Event":
        """With one more guest, who rides both ways."""
        number = checks.whole("the number of passengers", len(self.points), 0, MAX_PASSENGERS)
        while unnamed(number) in (guest.place.name for guest in self.points):
            number += 1
        place, id_ = Place(unnamed(number), lat, lon), f"added {secrets.token_hex(8)}"
        return replace(self, added=(*self.added, Guest(place, address=address, id=id_)))

    def editing(self, id_: str, **facts: Any) -> "Event":
        """With new values for some of a guest's facts, which are named as in `facts_of`."""
        guest = self._unedited[id_]
        edits = [edit for edit in self.edits if facts.keys().isdisjoint(edit.changes_to(guest))]
        edits += [Edit(guest, _with_facts(guest, **{fact: facts[fact]})) for fact in facts]
        return replace(self, edits=tuple(edit for edit in edits if edit.edited != edit.listed))

    def removing(self, id_: str) -> "Event":
        """Without this guest on either way, whatever a newer list says."""
        return replace(self, removed=(*self.removed, self._unedited[id_]))

    def restoring(self, id_: str) -> "Event":
        return replace(self, removed=tuple(guest for guest in self.removed if guest.id != id_))


def _are_strangers(old: Iterable[Guest], new: Iterable[Guest]) -> bool:
    """Whether under half of the shorter list's guests are on both, by their id or their home."""
    homes = {guest.id: guest.place[1:] for guest in old}
    points = set(homes.values())
    found = [guest.id in homes or guest.place[1:] in points for guest in new]
    return 2 * sum(found) < min(len(homes), len(found))


def facts_of(guest: Guest) -> dict[str, Any]:
    """The guest as facts that can be edited one by one. `place` is (lat, lon, address)."""
    facts = guest._asdict()
    place = *guest.place[1:], facts.pop("address")
    return facts | {"name": guest.place.name, "place": place}


def _with_facts(guest: Guest, **changes: Any) -> Guest:
    facts = facts_of(guest) | changes
    name, (lat, lon, address) = facts.pop("name"), facts.pop("place")
    return Guest(Place(name, lat, lon), address=address, **facts)
