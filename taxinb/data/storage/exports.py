"""A plan as text, CSV, JSON, GeoJSON or KML. Users' names stay text in each."""

import csv
import io
import json
import re
from collections.abc import Iterable
from itertools import chain
from typing import Any
from xml.etree import ElementTree

from taxinb.problem import Instance, Plan

from .directions import route_links
from .instance_files import version_for

# Far apart, and dark enough for white numbers. Taxis beyond these repeat them.
COLOURS = (
    "#0072b2", "#c4500a", "#00825c", "#a8408c", "#8a6d00", "#5b4bc4",
    "#b3202c", "#0a7f8f", "#6b4a2f", "#55701a", "#c2306e", "#566273",
)  # fmt: skip

OSM_CREDIT = "© OpenStreetMap contributors, under the Open Database License"

_TIME_KEYS = {False: ("arrival_minutes", "arrival_time"), True: ("ride_minutes", "pick_up_time")}
_TIME_WORDS = {  # for the first of these that a row has
    "pick_up_time": "picked up at {}",
    "arrival_time": "arrives at {}",
    "ride_minutes": "rides for {:.0f} min",
    "arrival_minutes": "arrives in {:.0f} min",
}
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]")


def colour_of(taxi: int) -> str:
    """Taxis are numbered from 1."""
    return COLOURS[(taxi - 1) % len(COLOURS)]


def one_line(text: str) -> str:
    """For a terminal or XML, where control characters would act or break."""
    return _CONTROLS.sub(" ", text)


def as_cell(text: str) -> str:
    """With an apostrophe in front, if a spreadsheet would run it as a formula."""
    formula = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return "'" * formula + text


def as_notes(doubts: Iterable[str]) -> tuple[str, ...]:
    """A file outlives the screen, so its notes hold the warnings too."""
    return tuple(f"Warning: {doubt}" for doubt in doubts)


def passenger_rows(plan: Plan, split: str = "legs") -> list[dict[str, Any]]:
    """Each passenger in input order, with their taxi, fare, and saving against riding alone."""
    return sorted(chain(*rows_by_taxi(plan, split)), key=lambda row: row["passenger"])


def rows_by_taxi(plan: Plan, split: str) -> list[list[dict[str, Any]]]:
    instance, fares = plan.instance, plan.fares(split)
    arrivals, delays = ({}, {}) if instance.minutes is None else (plan.arrivals, plan.delays)
    times = plan.times if instance.leave_at or instance.arrive_by else {}
    duration, clock = _TIME_KEYS[instance.to_venue]

    def row_of(passenger: int, taxi: int, stop: int) -> dict[str, Any]:
        fare, alone = fares[passenger], round(instance.fare_alone(passenger), instance.decimals)
        row = {
            "passenger": passenger,
            "name": instance.name_of(passenger),
            "people": instance.seats_of(passenger),
            "taxi": taxi,
            "stop": stop,
            "fare": fare,
            "alone": alone,
            "saving": round(alone - fare, instance.decimals),
            "pays_more": fare > alone,
        }
        if instance.vehicles:
            row["vehicle"] = plan.vehicles[taxi - 1].name
        if times:
            row[clock] = times[passenger]
        if arrivals:
            row[duration] = round(arrivals[passenger], 2)
            row["delay_minutes"] = round(delays[passenger], 2)
        if instance.addresses:
            row["address"] = instance.addresses[passenger]
        if instance.places:
            _, row["lat"], row["lon"] = instance.places[passenger]
        return row

    return [
        [row_of(passenger, number, stop) for stop, passenger in enumerate(taxi, 1)]
        for number, taxi in enumerate(plan.taxis, 1)
    ]


def order_for(plan: Plan, number: int) -> str:
    """What to ask the taxi firm for."""
    people = plan.instance.seats_for(plan.taxis[number - 1])
    return (
        f"{plan.vehicles[number - 1].name} for {'1 person' if people == 1 else f'{people} people'}"
    )


def title_of(plan: Plan, number: int) -> str:
    return f"Taxi {number}" + f" ({order_for(plan, number)})" * bool(plan.instance.vehicles)


def journey(instance: Instance, venue: str = "") -> str:
    """Such as "from Navy Pier" or "to Navy Pier". `venue` takes the place of that name."""
    return f"{'to' if instance.to_venue else 'from'} {venue or instance.venue}"


def clock_of(instance: Instance) -> str:
    """What follows the journey, if it has a time."""
    if instance.arrive_by:
        return f" by {instance.arrive_by}"
    return f" at {instance.leave_at}" if instance.leave_at else ""


def to_text(plan: Plan, split: str = "legs", links: bool = False) -> str:
    """A short paragraph for each taxi, to paste in a group chat. `links` lead to its route.

    >>> to_text(Plan(Instance([[0, 5], [5, 0]], minimum_fare=3), [[1]])).splitlines()
    ['Taxi 1: 8.00', '  1. Passenger 1 pays 8.00, saves 0.00']
    """
    instance, paragraphs = plan.instance, []
    way = f" {journey(instance)}" if instance.named or instance.to_venue else ""
    way += clock_of(instance)
    for number, rows in enumerate(rows_by_taxi(plan, split), 1):
        total = instance.money(sum(row["fare"] for row in rows))
        lines = [f"{title_of(plan, number)}{way}: {total}"]
        lines += [_in_words(row, instance) for row in rows]
        if links:
            lines += [f"  Route: {link}" for link in route_links(instance, plan.taxis[number - 1])]
        paragraphs.append("\n".join(map(one_line, lines)))
    return "\n\n".join(paragraphs) + "\n"


def _in_words(row: dict[str, Any], instance: Instance) -> str:
    party = f" ({row['people']} people)" if row["people"] > 1 else ""
    where = f", {row['address']}," if row.get("address") else ""
    fare, saving = instance.figure(row["fare"]), instance.figure(abs(row["saving"]))
    change = f"{saving} MORE than alone" if row["pays_more"] else f"saves {saving}"
    line = f"  {row['stop']}. {row['name']}{party}{where} pays {fare}, {change}"
    for key, words in _TIME_WORDS.items():
        if key in row:
            return f"{line}; {words.format(row[key])} (+{row['delay_minutes']:.0f})"
    return line


def to_csv(plan: Plan, split: str = "legs") -> str:
    rows, text = passenger_rows(plan, split), io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]))
    writer.writeheader()
    for row in rows:
        writer.writerow({key: as_cell(v) if isinstance(v, str) else v for key, v in row.items()})
    return "\ufeff" + text.getvalue()  # the mark tells Excel that this is UTF-8


def to_document(plan: Plan, split: str = "legs") -> dict[str, Any]:
    instance, event = plan.instance, {}
    if (version := version_for(instance)) > 1:
        event = {key: getattr(instance, key) for key in ("to_venue", "leave_at", "arrive_by")}
        event["vehicles"] = [vehicle.name for vehicle in plan.vehicles]
    return {
        "format": "taxinb-plan",
        "version": version,
        "cost": float(f"{plan.cost:.14g}"),
        "currency": instance.currency,
        "origin": instance.name_of(0),
        "split": split,
        "taxis": [list(taxi) for taxi in plan.taxis],
        **event,
        "passengers": passenger_rows(plan, split),
        "notes": list(instance.notes),
    }


def to_json(plan: Plan, split: str = "legs") -> str:
    return json.dumps(to_document(plan, split), ensure_ascii=False, indent=1) + "\n"


def features(plan: Plan, split: str = "legs") -> dict[str, Any]:
    """GeoJSON: the origin, each passenger, and each taxi's route."""

    def feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
        geometry = {"type": kind, "coordinates": coordinates}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    instance = plan.instance
    (origin,) = instance.route([])
    credit = {"attribution": OSM_CREDIT} if _uses_openstreetmap(instance) else {}
    found = [feature("Point", origin[::-1], {"name": instance.name_of(0), "role": "origin"})]
    for row in passenger_rows(plan, split):
        found.append(feature("Point", (row.pop("lon"), row.pop("lat")), row))
    for number, taxi in enumerate(plan.taxis, 1):
        about = {
            "name": title_of(plan, number),
            "taxi": number,
            "fare": round(plan.taxi_costs[number - 1], instance.decimals),
            "stroke": colour_of(number),
        }
        line = [point[::-1] for point in instance.route(taxi)]
        found.append(feature("LineString", line, about | credit))  # some programs keep only these
    return {"type": "FeatureCollection", **credit, "features": found}


def _uses_openstreetmap(instance: Instance) -> bool:
    """For its streets, or for the points of addresses."""
    return bool(instance.streets) or any("OpenStreetMap" in note for note in instance.notes)


def to_geojson(plan: Plan, split: str = "legs") -> str:
    return json.dumps(features(plan, split), ensure_ascii=False) + "\n"


def to_kml(plan: Plan, split: str = "legs") -> str:
    root, document = _kml_document(plan.instance)
    for number, rows in enumerate(rows_by_taxi(plan, split), 1):
        folder = _child(document, "Folder")
        _child(folder, "name", title_of(plan, number))
        line = plan.instance.route(plan.taxis[number - 1])
        _placemark(folder, title_of(plan, number), line, colour=colour_of(number))
        for row in rows:
            about = f"Taxi {number}, stop {row['stop']}, fare {plan.instance.figure(row['fare'])}"
            if time := row.get("pick_up_time") or row.get("arrival_time"):
                about += f", at {time}"
            _placemark(folder, row["name"], [(row["lat"], row["lon"])], about)
    return _serialised(root)


def places_to_kml(instance: Instance) -> str:
    """The origin and the destinations alone."""
    root, document = _kml_document(instance)
    for place in (instance.places or ())[1:]:
        _placemark(document, place.name, [place[1:]])
    return _serialised(root)


def _kml_document(instance: Instance) -> tuple[ElementTree.Element, ElementTree.Element]:
    root = ElementTree.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _child(root, "Document")
    _child(document, "name", instance.name or "Taxis")
    if _uses_openstreetmap(instance):
        _child(document, "description", OSM_CREDIT)
    _placemark(document, instance.name_of(0), instance.route([]), "The origin")
    return root, document


def _placemark(
    parent: ElementTree.Element, name: str, line: list[Any], about: str = "", colour: str = ""
) -> None:
    placemark = _child(parent, "Placemark")
    _child(placemark, "name", name)
    if about:  # viewers read this as HTML, so it holds no user's text
        _child(placemark, "description", about)
    if colour:
        style = _child(_child(placemark, "Style"), "LineStyle")
        _child(style, "color", f"ff{colour[5:7]}{colour[3:5]}{colour[1:3]}")
        _child(style, "width", "4")
    shape = _child(placemark, "LineString" if len(line) > 1 else "Point")
    if len(line) > 1:
        _child(shape, "tessellate", "1")  # or Google Earth draws it through the hills
    _child(shape, "coordinates", " ".join(f"{lon},{lat}" for lat, lon in line))


def _child(parent: ElementTree.Element, tag: str, text: str = "") -> ElementTree.Element:
    element = ElementTree.SubElement(parent, tag)
    element.text = one_line(text) or None
    return element


def _serialised(root: ElementTree.Element) -> str:
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
