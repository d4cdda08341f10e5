"""A plan as text, CSV or JSON. Users' names stay text in each."""

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any
from urllib.parse import urlencode

from taxinb.problem import Instance, Plan
from taxinb.problem.plan import PassengerRow, TaxiRow

from .instance_files import OF_VERSION_2

FORMAT = "taxinb-plan"
VERSION = 3
MOST_WAYPOINTS = 3  # of Google Maps in a phone's browser, which would drop any more in silence

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]")


def one_line(text: str) -> str:
    """Replace control characters by spaces: they would act on a terminal, and break XML."""
    return _CONTROLS.sub(" ", text)


def as_cell(text: str) -> str:
    """Text for a CSV cell, after an apostrophe if a spreadsheet would run it as a formula."""
    formula = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return "'" * formula + text


def as_notes(doubts: Iterable[str]) -> tuple[str, ...]:
    """Warnings as notes for an exported file, whose reader never saw them on the screen."""
    return tuple(f"Warning: {doubt}" for doubt in doubts)


def order_for(taxi: TaxiRow) -> str:
    """What to ask the taxi firm for, such as "minivan for 5 people"."""
    people = sum(rider.people for rider in taxi.riders)
    return f"{taxi.vehicle} for {people} {'person' if people == 1 else 'people'}"


def title_of(taxi: TaxiRow, instance: Instance) -> str:
    """Such as "Taxi 2"; or with a choice of vehicles, "Taxi 2 (van for 5 people, version 3)"."""
    facts = [order_for(taxi)] * bool(instance.vehicles)
    facts += [f"version {taxi.version}"] * (taxi.riders[0].version is not None)
    return f"Taxi {taxi.number}" + f" ({', '.join(facts)})" * bool(facts)


def pays(rider: PassengerRow, instance: Instance) -> str:
    """A rider's fare, such as "9.50"; or with no tariff their share, as "35% of the meter"."""
    return f"{rider.share}% of the meter" if rider.fare is None else instance.figure(rider.fare)


def journey(instance: Instance, venue: str) -> str:
    """Which way the taxis go, and when: "from Navy Pier", or "to Navy Pier by 18:30"."""
    if instance.to_venue:
        return f"to {venue}" + f" by {instance.arrive_by}" * bool(instance.arrive_by)
    return f"from {venue}" + f" at {instance.leave_at}" * bool(instance.leave_at)


def route_links(instance: Instance, taxi: Sequence[int]) -> list[str]:
    """Links to a taxi's route in Google Maps. A long route takes several, end to end."""
    if instance.places is None:
        return []
    places = (instance.places[point] for point in instance.itinerary(taxi))
    points = [point for point, _ in groupby(f"{lat:.6f},{lon:.6f}" for _, lat, lon in places)]
    drives = MOST_WAYPOINTS + 1
    return [_link(points[i : i + drives + 1]) for i in range(0, len(points) - 1, drives)]


def _link(points: list[str]) -> str:
    query = {"api": "1", "travelmode": "driving", "origin": points[0], "destination": points[-1]}
    if points[1:-1]:
        query["waypoints"] = "|".join(points[1:-1])
    return f"https://www.google.com/maps/dir/?{urlencode(query)}"


def to_text(plan: Plan, split: str = "legs", links: bool = False) -> str:
    """A short paragraph for each taxi, to paste in a group chat. `links` lead to its route.

    >>> to_text(Plan(Instance([[0, 5], [5, 0]], minimum_fare=3), [[1]])).splitlines()
    ['Taxi 1: 8.00', '  1. Passenger 1 pays 8.00, saves 0.00']
    """
    instance, paragraphs = plan.instance, []
    way = f" at {instance.leave_at}" if instance.leave_at else ""
    if instance.named or instance.to_venue:
        way = f" {journey(instance, instance.venue)}"
    for taxi in plan.rows(split):
        fare = "by the meter" if taxi.fare is None else instance.money(taxi.fare)
        lines = [f"{title_of(taxi, instance)}{way}: {fare}"]
        lines += [_in_words(rider, instance) for rider in taxi.riders]
        if links:
            lines += [f"  Route: {link}" for link in route_links(instance, taxi.passengers)]
        paragraphs.append("\n".join(map(one_line, lines)))
    return "\n\n".join(paragraphs) + "\n"


def _in_words(rider: PassengerRow, instance: Instance) -> str:
    party = f" ({rider.people} people)" if rider.people > 1 else ""
    where = f", {rider.address}," if rider.address else ""
    line = f"  {rider.stop}. {rider.name}{party}{where} pays {pays(rider, instance)}"
    if rider.saving is not None:
        saving = instance.figure(abs(rider.saving))
        line += f", {saving} MORE than alone" if rider.pays_more else f", saves {saving}"
    elif rider.pays_more:
        line += ", likely MORE than alone"
    if rider.minutes is None:
        return line
    if rider.time:
        when = f"{'picked up' if instance.to_venue else 'arrives'} at {rider.time}"
    else:
        when = f"{'rides for' if instance.to_venue else 'arrives in'} {rider.minutes:.0f} min"
    return f"{line}; {when} (+{rider.delay_minutes:.0f})"


def passenger_rows(plan: Plan, split: str = "legs") -> list[dict[str, Any]]:
    """The passengers in input order, under the headings that CSV, JSON and GeoJSON give them."""
    headings = {"time": "arrival_time", "minutes": "arrival_minutes"}
    if plan.instance.to_venue:
        headings = {"time": "pick_up_time", "minutes": "ride_minutes"}
    headings["share"] = "share_percent"
    riders = sorted(rider for taxi in plan.rows(split) for rider in taxi.riders)
    return [
        {headings.get(key, key): cell for key, cell in rider._asdict().items() if cell is not None}
        for rider in riders
    ]


def to_csv(plan: Plan, split: str = "legs") -> str:
    rows, text = passenger_rows(plan, split), io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]))
    writer.writeheader()
    for row in rows:
        writer.writerow({key: as_cell(v) if isinstance(v, str) else v for key, v in row.items()})
    return "\ufeff" + text.getvalue()  # the mark tells Excel that this is UTF-8


def to_document(plan: Plan, split: str = "legs", terms: dict | None = None) -> dict[str, Any]:
    """The organiser's record of a plan, notes included, in the oldest version that holds it.

    `terms` are the flags of `taxinb solve` that a later `--keep` takes over.
    """
    instance, event, recent = plan.instance, {}, dict[str, Any]()
    if any(getattr(instance, key) for key in OF_VERSION_2):
        event = {key: getattr(instance, key) for key in ("to_venue", "leave_at", "arrive_by")}
        event["vehicles"] = [vehicle.name for vehicle in plan.vehicles]
    if plan.versions:
        recent |= {"numbers": list(plan.numbers), "versions": list(plan.versions)}
    if instance.left_out:
        recent["left_out"] = list(instance.left_out)
    return {
        "format": FORMAT,
        "version": 3 if recent or instance.unpriced else 2 if event else 1,
        "cost": None if instance.unpriced else round(plan.cost, instance.decimals),
        "currency": instance.currency,
        "origin": instance.name_of(0),
        "split": split,
        "taxis": [list(taxi) for taxi in plan.taxis],
        **event,
        **recent,
        **({} if terms is None else {"terms": terms}),
        "passengers": passenger_rows(plan, split),
        "notes": list(instance.notes),
    }


def to_json(plan: Plan, split: str = "legs", terms: dict | None = None) -> str:
    return json.dumps(to_document(plan, split, terms), ensure_ascii=False, indent=1) + "\n"
