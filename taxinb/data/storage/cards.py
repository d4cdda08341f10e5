"""The cards that guests were given, and how a later plan differs from them."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from taxinb.files import LATITUDE, LONGITUDE, TEXT, check_shape, versioned
from taxinb.problem import MAX_PASSENGERS, InputError, Instance, Plan
from taxinb.problem.places import great_circle_km
from taxinb.problem.plan import TaxiRow
from taxinb.problem.vehicles import ORDINARY

from .exports import FORMAT, VERSION, to_document

SAME_HOME_KM = 0.02
_HEADING = ("origin", "currency", "to_venue", "leave_at", "arrive_by")
_TIMES = ("arrival_time", "pick_up_time", "arrival_minutes", "ride_minutes")
_DETAILS = ("address", "share_percent", *_TIMES)
_COUNT = {"type": "integer", "minimum": 1, "maximum": MAX_PASSENGERS}
_NUMBER = {"type": "number"}
_RIDER = {
    "type": "object",
    "required": ["name", "people", "taxi", "stop"],
    "dependentRequired": {"lat": ["lon"]},
    "properties": {"name": TEXT, "people": _COUNT, "taxi": _COUNT, "stop": _COUNT}
    | {"lat": LATITUDE, "lon": LONGITUDE, "fare": _NUMBER, "alone": _NUMBER}
    | {key: {"type": ["string", "number"]} for key in ("vehicle", *_DETAILS)},
}
_PLAN = {
    "type": "object",
    "required": ["passengers"],
    "properties": {
        "passengers": {"type": "array", "items": _RIDER, "minItems": 1, "maxItems": MAX_PASSENGERS},
        "versions": {"type": "array", "items": {"type": "integer", "minimum": 1}},
    },
}


class Rider(NamedTuple):
    """What a card says of one guest."""

    stop: int
    name: str
    home: tuple[float, float] | None
    people: int
    fare: float
    alone: float | None  # the fare without sharing
    details: tuple[Any, ...]  # the vehicle, the address, the share and the times


class Card(NamedTuple):
    """A taxi as its riders know it. One that was cancelled has none, and keeps its version."""

    version: int
    heading: dict[str, Any]  # the venue, the way and the time
    riders: tuple[Rider, ...]  # in the order of their stops


Cards = Sequence[Card]  # taxi 1's is the first


class Changes(NamedTuple):
    """Who must be told of a new plan."""

    cards: list[TaxiRow]  # those that differ from the issued ones, or are new
    cancelled: list[int]  # the numbers of the taxis that are no longer needed
    gone: list[tuple[str, int, int]]  # the name, taxi and stop of each guest who no longer rides
    renamed: list[tuple[str, str]]  # the old name and the new one, at one home

    def lines(self) -> list[str]:
        """The changes in sentences, for the organiser."""
        lines = [
            f"New card for taxi {taxi.number}, version {taxi.version}: "
            + "; ".join(rider.name for rider in taxi.riders)
            for taxi in self.cards
        ]
        lines += [f"Taxi {number} is no longer needed." for number in self.cancelled]
        lines += [
            f"{new} is listed in place of {old}, at the same home." for old, new in self.renamed
        ]
        gone = "; ".join(f"{name} (taxi {taxi}, stop {stop})" for name, taxi, stop in self.gone)
        lines += [f"No longer in the plan: {gone}"] * bool(gone)
        return lines or ["No card has changed."]


def cards_from(document: Any) -> tuple[Card, ...]:
    """The cards of a plan that was exported as JSON."""
    plan = versioned(dict(document) if isinstance(document, dict) else document, FORMAT, VERSION)
    check_shape(plan, _PLAN)
    return _cards(plan)


def cards_of(plan: Plan, split: str = "legs") -> tuple[Card, ...]:
    """The cards that this plan gives its guests."""
    return _cards(to_document(plan, split))


def _cards(plan: dict[str, Any]) -> tuple[Card, ...]:
    riders: dict[int, list[Rider]] = {}
    for row in sorted(plan["passengers"], key=lambda row: row["stop"]):
        home = (row["lat"], row["lon"]) if "lat" in row else None
        details = row.get("vehicle", ORDINARY), *(row.get(key) or None for key in _DETAILS)
        fares = row.get("fare", 0), row.get("alone")
        taxi = riders.setdefault(int(row["taxi"]), [])
        taxi.append(Rider(len(taxi) + 1, row["name"], home, row["people"], *fares, details))
    versions = dict(enumerate(map(int, plan.get("versions", ())), 1))
    heading = {key: plan.get(key) or None for key in _HEADING}
    return tuple(
        Card(versions.get(number, 1), heading, tuple(riders.get(number, ())))
        for number in range(1, max([*riders, *versions]) + 1)
    )


def seated(instance: Instance, issued: Cards) -> list[dict[int, Rider]]:
    """For each card, the passengers of `instance` who are on it, and what it says of each.

    A guest is known by their name, and namesakes by the nearer home. Someone whose name is on no
    card is known by their home alone, as after a change of spelling.
    """
    riders = [(index, rider) for index, card in enumerate(issued) for rider in card.riders]
    guests = range(1, instance.passengers + 1)
    if not instance.named and len(riders) != len(guests):
        raise InputError("the passengers have no names or places to show who is in which taxi")
    placed = bool(instance.places)
    names = np.array([_known_as(instance.name_of(p), placed) for p in guests], object)
    homes = np.array([place[1:] for place in instance.places or ()][1:] or [(np.nan, np.nan)])
    pairs = []
    for seat, (_, rider) in enumerate(riders):
        name = _known_as(rider.name, bool(rider.home))
        km = great_circle_km(*(rider.home or (np.nan, np.nan)), *homes.T)
        km = np.broadcast_to(np.nan_to_num(km, nan=np.inf), len(guests))
        namesake = (names == name) & bool(name)
        for i in np.flatnonzero(namesake | (km < SAME_HOME_KM)).tolist():
            resized = instance.seats_of(i + 1) != rider.people
            pairs.append((not namesake[i], km[i], resized, seat, i + 1))
    passenger_in, found = dict[int, int](), set[int]()
    for *_, seat, passenger in sorted(pairs):
        if seat not in passenger_in and passenger not in found:
            passenger_in[seat] = passenger
            found.add(passenger)
    taxis: list[dict[int, Rider]] = [{} for _ in issued]
    for seat, passenger in sorted(passenger_in.items()):
        index, rider = riders[seat]
        taxis[index][passenger] = rider
    return taxis


def _known_as(name: str, has_a_home: bool) -> str:
    """A name without its case and spacing; or "" for one such as "Passenger 3", a mere position."""
    positional = has_a_home and name.removeprefix("Passenger ").isdecimal()
    return "" if positional else " ".join(name.casefold().split())


def reissued(plan: Plan, issued: Cards, split: str = "legs") -> Plan:
    """The plan with the issued taxis' numbers, and with a higher version on each changed card.

    A taxi takes the number of the card that has most of its riders, or else any that is free.
    Those who have moved house count for little, as they were seated anew.
    """
    taxi_of, places = {p: taxi for taxi in plan.taxis for p in taxi}, plan.instance.places
    shared = Counter[tuple[int, tuple[int, ...]]]()
    for index, riders in enumerate(seated(plan.instance, issued)):
        for p, rider in riders.items():
            shared[index, taxi_of[p]] += 1 if places and places[p][1:] != rider.home else 10
    taxis: list[tuple[int, ...]] = [()] * len(issued)
    for (index, taxi), _ in shared.most_common():
        if not taxis[index] and taxi not in taxis:
            taxis[index] = taxi
    for taxi in [taxi for taxi in plan.taxis if taxi not in taxis]:
        if () in taxis:
            taxis[taxis.index(())] = taxi
        else:
            taxis.append(taxi)
    cards = cards_of(Plan(plan.instance, taxis, [1] * len(taxis)), split)
    versions = [
        old.version + bool(new.riders and _differ(old, new, plan.instance.decimals))
        for old, new in zip(issued, cards, strict=False)
    ]
    return Plan(plan.instance, taxis, versions + [1] * (len(taxis) - len(issued)))


def _differ(old: Card, new: Card, decimals: int) -> bool:
    """Whether two cards say different things. A cent that rounding has moved does not count."""

    def facts(rider: Rider) -> Rider:
        return rider._replace(name=_known_as(rider.name, bool(rider.home)), fare=0, alone=0)

    if (old.heading, *map(facts, old.riders)) != (new.heading, *map(facts, new.riders)):
        return True
    moved = (abs(a.fare - b.fare) for a, b in zip(old.riders, new.riders, strict=True))
    return max(moved) > 1.5 / 10**decimals


def changes(plan: Plan, issued: Cards) -> Changes:
    """How a plan from `reissued` or `replan` differs from the issued cards."""
    versions = {number: card.version for number, card in enumerate(issued, 1) if card.riders}
    gone, renamed = [], []
    for number, (card, taxi) in enumerate(
        zip(issued, seated(plan.instance, issued), strict=True), 1
    ):
        names = {rider.stop: plan.instance.name_of(p) for p, rider in taxi.items()}
        for rider in card.riders:
            if (name := names.get(rider.stop)) is None:
                gone.append((rider.name, number, rider.stop))
            elif _known_as(name, bool(rider.home)) != _known_as(rider.name, bool(rider.home)):
                renamed.append((rider.name, name))
    return Changes(
        [taxi for taxi in plan.rows() if taxi.version != versions.get(taxi.number)],
        [number for number in versions if number not in plan.numbers],
        gone,
        renamed,
    )
