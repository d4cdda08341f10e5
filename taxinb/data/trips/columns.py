"""Which columns hold what, in trip records and GPS logs."""

from typing import NamedTuple

from taxinb.data.formats.coordinates import axis_of
from taxinb.data.formats.headers import TITLE_ROWS, Table, table_in
from taxinb.data.formats.tables import Row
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


# For each kind of file, the columns that it must have, and those that it may.
_KINDS = {
    "trips": (ENDS, ["time", "end_time", "miles", "km", "seconds", "minutes", "fare", "area"]),
    "polylines": (["polyline"], ["time"]),
    "fixes": (["lat", "lon", "time"], ["taxi", "occupied"]),
}


class Layout(NamedTuple):
    kind: str
    table: Table
    columns: dict[str, int]


def layout_of(sheets: list[list[Row]]) -> Layout:
    for rows in sheets:
        table = table_in(rows, lambda titles: sum(map(bool, map(_role, titles))))
        found = {_role(title): c for c, title in reversed(list(enumerate(table.titles())))}
        fixes = [row.cells for row in table.body[:TITLE_ROWS] if _is_a_fix(row.cells)]
        if "lat" not in found and fixes:
            found = dict(zip([*FIX, "occupied"], range(len(fixes[0])), strict=False))
        for kind, (needed, optional) in _KINDS.items():
            if set(needed) <= found.keys():
                return Layout(kind, table, {r: found[r] for r in needed + optional if r in found})
        if {"pulocationid", "dolocationid"} <= {"".join(words(t)) for t in table.titles()}:
            raise InputError(
                "it has zone numbers (PULocationID, DOLocationID) and no coordinates, as New "
                "York's records do since July 2016. Use an earlier month."
            )
    raise InputError(
        "no pickup and drop-off coordinates, polyline or GPS fixes were found; it starts with "
        f"{', '.join(sheets[0][0].cells)[:100]!r}"
    )


def _is_a_fix(cells: list[str]) -> bool:
    """T-Drive's form: id, time, longitude, latitude, and perhaps an occupancy flag."""
    return len(cells) in (4, 5) and ":" in cells[1] and None not in map(number, cells[2:])


def _role(title: str) -> str | None:
    found = words(
        " ".join(words(title)).replace("pick up", "pickup").replace("drop off", "dropoff")
    )
    for role, names in _NAMES.items():
        if "".join(found) in names:
            return role
    end = "pickup_" if _PICKUP & set(found) else "dropoff_" if _DROPOFF & set(found) else ""
    if axis := axis_of(title):
        return end + axis
    if found and found[-1] in _TIME and (end or set(found) <= _TIME | {"gps"}):
        return "end_time" if end == "dropoff_" else "time"
    return None
