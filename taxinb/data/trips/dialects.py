"""The column names of trip records and GPS logs."""

from typing import NamedTuple

from taxinb.data.formats import headings
from taxinb.data.formats.text import number, words
from taxinb.problem import InputError

KM_PER_MILE = 1.609344
ENDS = ["pickup_lat", "pickup_lon", "dropoff_lat", "dropoff_lon"]
FIX = ["taxi", "time", "lon", "lat"]  # the order of T-Drive's columns

_PICKUP = {"pickup", "start", "origin", "from", "pu"}
_DROPOFF = {"dropoff", "end", "destination", "dest", "to", "do"}
_TIME = {"datetime", "timestamp", "time", "date"}
_NAMES = {
    "miles": ["tripmiles", "tripdistance", "miles", "distancemiles"],
    "km": ["km", "tripkm", "distancekm"],
    "seconds": ["tripseconds", "triptimeinsecs", "tripduration", "seconds"],
    "minutes": ["minutes", "tripminutes"],
    "fare": ["fare", "fareamount", "fareamt"],
    "polyline": ["polyline"],
    "taxi": ["taxi", "taxiid", "id", "vehicle", "vehicleid", "vehiclenum", "cab", "cabid"],
    "occupied": ["occupied", "occupancy", "status", "openstatus", "hired", "flag"],
    "area": ["dropoffcommunityarea"],
}


class Dialect(NamedTuple):
    kind: str  # "trips", "polylines" or "fixes"
    columns: dict[str, int]


def dialect_of(titles: list[str]) -> Dialect | None:
    """What a header says that the file holds, or None if the row is no such header."""
    columns: dict[str, int] = {}
    for column, title in enumerate(titles):
        if role := _role(title):
            columns.setdefault(role, column)
    if all(end in columns for end in ENDS):
        kind, wanted = (
            "trips",
            [*ENDS, "time", "end_time", "miles", "km", "seconds", "minutes", "fare", "area"],
        )
    elif "polyline" in columns:
        kind, wanted = "polylines", ["polyline", "time"]
    elif {"lat", "lon", "time"} <= columns.keys():
        kind, wanted = "fixes", [*FIX, "occupied"]
    elif {"pulocationid", "dolocationid"} <= {"".join(words(title)) for title in titles}:
        raise InputError(
            "it has zone numbers (PULocationID, DOLocationID) and no coordinates, as New York's "
            "records do since July 2016. Use an earlier month."
        )
    else:
        return None
    return Dialect(kind, {role: columns[role] for role in wanted if role in columns})


def headerless_log(cells: list[str]) -> Dialect | None:
    """T-Drive's form: id, time, longitude, latitude, and perhaps an occupancy flag."""
    while cells and not cells[-1]:
        cells = cells[:-1]
    if len(cells) not in (4, 5) or ":" not in cells[1] or None in map(number, cells[2:]):
        return None
    return Dialect("fixes", dict(zip([*FIX, "occupied"], range(len(cells)), strict=False)))


def _role(title: str) -> str | None:
    found = words(
        " ".join(words(title)).replace("pick up", "pickup").replace("drop off", "dropoff")
    )
    for role, names in _NAMES.items():
        if "".join(found) in names:
            return role
    end = "pickup_" if _PICKUP & set(found) else "dropoff_" if _DROPOFF & set(found) else ""
    if axis := headings.axis_of(title):
        return end + axis
    if found and found[-1] in _TIME and (end or set(found) <= _TIME | {"gps"}):
        return "end_time" if end == "dropoff_" else "time"
    return None
