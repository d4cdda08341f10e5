"""From a file's cells to sound trips. Whatever is dropped is counted, with its reason."""

import json
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from taxinb.data.formats.coordinates import looks_swapped
from taxinb.data.formats.records import Chunks, numbers
from taxinb.data.formats.text import warn
from taxinb.data.formats.times import Clock
from taxinb.data.formats.units import unit_in
from taxinb.problem.places import great_circle_km

from .columns import ENDS, UNITS, Layout
from .gps import trips_in

CITY_KM = 100.0  # from the median point
MEASURES = ["km", "minutes", "fare", "area"]
_BLOCK = 250_000
_FRACTIONAL = [*ENDS, "distance", "km", "minutes", "area"]
_USUAL = {"distance": "miles", "duration": "seconds"}
# A drive is no shorter than the straight line, and goes at some 4 to 120 km/h.
_PER_STRAIGHT_KM = {"distance": (0.95, 3), "duration": (0.5, 20)}
_POLYLINE_SECONDS = 15  # between Porto's points


def trips_from(layout: Layout, chunks: Chunks, clock: Clock, dropped: Counter[str]) -> Chunks:
    if layout.kind != "fixes":
        yield from (_clean_trips(chunk, layout, clock, dropped) for chunk in chunks)
    elif fixes := [_clean_fixes(chunk, clock, dropped) for chunk in chunks]:
        yield trips_in(in_the_city(pd.concat(fixes), ["lat", "lon"], "fixes", dropped), dropped)


def _clean_trips(
    chunk: pd.DataFrame, layout: Layout, clock: Clock, dropped: Counter[str]
) -> pd.DataFrame:
    chunk = _with_drives(chunk) if "polyline" in chunk else chunk
    trips = pd.DataFrame({name: numbers(chunk[name]) for name in chunk if name in _FRACTIONAL})
    if "duration" in chunk:
        trips["duration"] = numbers(chunk.duration, decimals=0)  # 1,080 seconds are not 1.08
    if "fare" in chunk:
        trips["fare"] = numbers(chunk.fare, decimals=None, mark=layout.decimal_mark)
    if "time" in chunk:
        trips["time"] = clock.read(chunk.time)
    if "duration" not in chunk and "time" in chunk and "end_time" in chunk:
        trips["minutes"] = (clock.read(chunk.end_time) - trips.time).dt.total_seconds() / 60
    trips = _located(trips, ENDS, "trips", dropped)
    unmoved = (trips.pickup_lat == trips.dropoff_lat) & (trips.pickup_lon == trips.dropoff_lon)
    dropped["trips that end where they start"] += int(unmoved.sum())
    trips = trips[~unmoved].copy()
    for measure, name in (("distance", "km"), ("duration", "minutes")):
        if measure in trips and len(trips):
            if measure not in layout.units:
                title = layout.table.title(layout.columns[measure])
                layout.units[measure] = _unit_shown(trips, measure, title)
            trips[name] = trips[measure] * UNITS[measure][layout.units[measure]]
    measures = trips.columns.intersection(MEASURES)
    trips[measures] = trips[measures].where(trips[measures].abs() < 1e9)
    return trips


def _unit_shown(trips: pd.DataFrame, measure: str, title: str) -> str:
    """The unit that the heading names, if it fits the straight lines; or else the one that does."""
    per_km = trips[measure] / great_circle_km(*(trips[end] for end in ENDS))
    typical, (low, high) = per_km[per_km > 0].median(), _PER_STRAIGHT_KM[measure]
    units = UNITS[measure]
    fitting = [unit for unit, factor in units.items() if low <= typical * factor <= high]
    stated = unit_in(title, units)
    unit = (
        stated if stated and stated in fitting else next(iter(fitting), stated or _USUAL[measure])
    )
    if typical > 0 and (not fitting or stated not in (None, unit)):
        doubter = "their heading" if fitting else "the coordinates"
        warn(
            f"the {measure}s were read as {unit}, against {doubter}. To change that, name the "
            f"column by its unit, as in --column {stated or unit}=HEADING."
        )
    return unit


def _with_drives(chunk: pd.DataFrame) -> pd.DataFrame:
    drives = pd.DataFrame(map(_drive, chunk.polyline), chunk.index, [*ENDS, "km", "minutes"], float)
    return drives.join(chunk.drop(columns="polyline"))


def _drive(polyline: Any) -> list[float]:
    try:
        lon, lat = np.array(json.loads(polyline), float).T
        with np.errstate(invalid="ignore"):
            km = great_circle_km(lat[:-1], lon[:-1], lat[1:], lon[1:]).sum()
        minutes = (len(lat) - 1) * _POLYLINE_SECONDS / 60
        return list(map(float, (lat[0], lon[0], lat[-1], lon[-1], km, minutes)))
    except (ValueError, TypeError, IndexError, RecursionError, OverflowError):
        return [np.nan] * 6


def _clean_fixes(chunk: pd.DataFrame, clock: Clock, dropped: Counter[str]) -> pd.DataFrame:
    fixes = pd.DataFrame({"lat": numbers(chunk.lat), "lon": numbers(chunk.lon)})
    fixes["time"] = clock.read(chunk.time)
    fixes["taxi"] = pd.util.hash_pandas_object(chunk.taxi, index=False) if "taxi" in chunk else 0
    if "hired" in chunk:
        flags = chunk.hired.astype(str).str.strip().str.lower()
        fixes["occupied"] = flags.isin(["true", "yes", "y", "occupied", "hired"]) | (
            numbers(flags) == 1
        )
    dropped["fixes with no readable time"] += int(fixes.time.isna().sum())
    return _located(fixes[fixes.time.notna()], ["lat", "lon"], "fixes", dropped)


def _located(
    table: pd.DataFrame, names: list[str], what: str, dropped: Counter[str]
) -> pd.DataFrame:
    points = table[names].to_numpy()
    lat, lon = points[:, ::2], points[:, 1::2]
    missing = np.isnan(points).any(axis=1)
    middle = np.median(points[~missing, :2], axis=0) if not missing.all() else (0, 0)
    if looks_swapped(*middle):
        warn(
            f"latitude {middle[0]:.0f} and longitude {middle[1]:.0f} look swapped. If they are, "
            f"name those columns, as in --column {names[0]}=HEADING."
        )
    wrong = ((abs(lat) > 90) | (abs(lon) > 180) | ((lat == 0) & (lon == 0))).any(axis=1) & ~missing
    dropped[f"{what} with no readable coordinates"] += int(missing.sum())
    dropped[f"{what} at 0, 0 or off the globe"] += int(wrong.sum())
    return table[~missing & ~wrong]


def in_the_city(
    table: pd.DataFrame, names: list[str], what: str, dropped: Counter[str]
) -> pd.DataFrame:
    """In blocks, and then a column at a time, to spare memory. `table` is left empty."""
    centre, near = [table[name].median() for name in names[:2]], np.ones(len(table), bool)
    for start in range(0, len(table), _BLOCK):
        points = table.iloc[start : start + _BLOCK][names].to_numpy()
        km = great_circle_km(points[:, ::2], points[:, 1::2], *centre)
        near[start : start + _BLOCK] = (km <= CITY_KM).all(axis=1)
    dropped[f"{what} over {CITY_KM:g} km from the others"] += int((~near).sum())
    columns = {name: table.pop(name).to_numpy()[near] for name in list(table)}
    return pd.DataFrame(columns, copy=False)
