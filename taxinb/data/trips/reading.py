"""Trip records and GPS logs, as one clean table of trips."""

import json
import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from taxinb.data.formats.files import PathLike, reading
from taxinb.data.formats.records import MAX_ROWS, numbers, open_records, ungrouped
from taxinb.data.formats.times import Clock
from taxinb.problem import InputError
from taxinb.problem.places import great_circle_km
from taxinb.progress import progress_bar

from .columns import ENDS, KM_PER_MILE, layout_of
from .gps import trips_in

CITY_KM = 100.0  # from the median point
_MEASURES = ["km", "minutes", "fare", "area"]
_POLYLINE_SECONDS = 15  # between Porto's points
_SUFFIXES = {".csv", ".tsv", ".txt", ".gz", ".bz2", ".parquet", ".xlsx"}


@dataclass(frozen=True, eq=False, repr=False)
class Trips:
    """The trips that were kept, and an account of the rest.

    `table` has `pickup_lat`, `pickup_lon`, `dropoff_lat` and `dropoff_lon`; and, where the files
    give them, `time`, `km`, `minutes`, `fare` and Chicago's drop-off `area`.
    """

    table: pd.DataFrame
    rows: int
    dropped: dict[str, int]

    def __str__(self) -> str:
        reasons = (f"  dropped {count:,}: {why}" for why, count in self.dropped.items())
        return "\n".join([f"{self.rows:,} rows gave {len(self.table):,} trips", *reasons])

    __repr__ = __str__


def read_trips(
    sources: PathLike | Iterable[PathLike],
    *,
    encoding: str | None = None,
    day_first: bool | None = None,
    progress: bool = True,
) -> Trips:
    """Read files, or folders of them: New York's, Chicago's or Porto's trips, or GPS logs.

    >>> from taxinb.data import INSTANCES
    >>> read_trips(INSTANCES / "chicago-trips.csv").rows
    3000
    """
    files, total = [], 0
    for path in _files(sources):
        with reading(path):
            records = open_records(path, encoding)
            files.append((path, records, any(records.sheets) and layout_of(records.sheets)))
        if (total := total + records.rows) > MAX_ROWS:
            raise InputError(f"the files have more than the limit of {MAX_ROWS:,} rows")

    kept, dropped, rows = _Growing(), Counter[str](), 0
    clock = Clock(day_first)
    with progress_bar(
        progress, total=total, unit=" rows", unit_scale=True, delay=1, leave=False
    ) as bar:
        for path, records, layout in files:
            if not layout:
                dropped["empty files"] += 1
                continue
            kind, pieces = layout.kind, list[pd.DataFrame]()
            with reading(path):
                for chunk in records.chunks(layout.table, layout.columns):
                    bar.update(len(chunk))
                    chunk = chunk[(chunk != "").any(axis=1)]  # a spreadsheet's blank rows
                    rows += len(chunk)
                    piece = _CLEANERS[kind](chunk, clock, dropped)
                    (pieces.append if kind == "fixes" else kept.add)(piece)
            if pieces:
                fixes = _in_the_city(pd.concat(pieces), [("lat", "lon")], "fixes", dropped)
                kept.add(trips_in(fixes, dropped))
            dropped["rows with the wrong number of cells"] += records.misfits
            rows += records.misfits
    if not kept.rows:
        raise InputError(f"no usable trips: {Trips(pd.DataFrame(), rows, dict(+dropped))}")
    ends = [(ENDS[0], ENDS[1]), (ENDS[2], ENDS[3])]
    table = _in_the_city(kept.taken(), ends, "trips", dropped)
    return Trips(table, rows, dict((+dropped).most_common()))


class _Growing:
    """Columns that grow in place, so that the trips are never held twice."""

    def __init__(self) -> None:
        self.rows = 0
        self._columns: dict[str, bytearray] = {}

    def add(self, piece: pd.DataFrame) -> None:
        for name in dict.fromkeys([*self._columns, *piece]) if len(piece) else ():
            blank = _blank(name)
            if name not in self._columns:
                self._columns[name] = bytearray(blank.tobytes() * self.rows)
            values = (
                piece[name].to_numpy(blank.dtype) if name in piece else blank.repeat(len(piece))
            )
            self._columns[name] += values.tobytes()
        self.rows += len(piece)

    def taken(self) -> pd.DataFrame:
        columns, self._columns = self._columns, {}
        arrays = {name: np.frombuffer(data, _blank(name).dtype) for name, data in columns.items()}
        return pd.DataFrame(arrays, copy=False)


def _blank(name: str) -> np.ndarray:
    if name == "time":
        return np.array(["NaT"], "datetime64[s]")
    return np.array([np.nan], np.float64 if name in ENDS else np.float32)


def _files(sources: Any) -> list[Path]:
    files = []
    for source in [sources] if isinstance(sources, str | os.PathLike) else sources:
        path = Path(source).expanduser()
        inside = [p for p in path.rglob("[!.]*") if p.suffix.lower() in _SUFFIXES and p.is_file()]
        if path.is_dir() and not inside:
            raise InputError(f"{path} holds no CSV, text, gzip, Parquet or Excel files")
        files += sorted(inside) or [path]
    return list(dict.fromkeys(files))


def _clean_trips(chunk: pd.DataFrame, clock: Clock, dropped: Counter[str]) -> pd.DataFrame:
    if "seconds" in chunk and not pd.api.types.is_numeric_dtype(chunk.seconds):
        chunk = chunk.assign(seconds=ungrouped(chunk.seconds))
    trips = pd.DataFrame({name: numbers(chunk[name]) for name in chunk if "time" not in str(name)})
    if "time" in chunk:
        trips["time"] = clock.read(chunk.time)
    if "miles" in trips:
        trips["km"] = trips.miles * KM_PER_MILE
    if "seconds" in trips:
        trips["minutes"] = trips.seconds / 60
    elif "minutes" not in trips and "time" in chunk and "end_time" in chunk:
        trips["minutes"] = (clock.read(chunk.end_time) - trips.time).dt.total_seconds() / 60
    trips = _located(trips, ENDS, "trips", dropped)
    unmoved = (trips.pickup_lat == trips.dropoff_lat) & (trips.pickup_lon == trips.dropoff_lon)
    dropped["trips that end where they start"] += int(unmoved.sum())
    measures = [name for name in _MEASURES if name in trips]
    trips[measures] = trips[measures].where(trips[measures].abs() < 1e9).astype(np.float32)
    return trips.loc[~unmoved, [name for name in [*ENDS, "time", *measures] if name in trips]]


def _clean_polylines(chunk: pd.DataFrame, clock: Clock, dropped: Counter[str]) -> pd.DataFrame:
    drives = pd.DataFrame(map(_drive, chunk.polyline), chunk.index, [*ENDS, "km", "minutes"], float)
    return _clean_trips(drives.join(chunk.drop(columns="polyline")), clock, dropped)


def _drive(polyline: Any) -> list[float]:
    try:
        lon, lat = np.array(json.loads(polyline), float).T
        with np.errstate(invalid="ignore"):
            km = great_circle_km(lat[:-1], lon[:-1], lat[1:], lon[1:]).sum()
        return [
            *map(float, (lat[0], lon[0], lat[-1], lon[-1], km)),
            (len(lat) - 1) * _POLYLINE_SECONDS / 60,
        ]
    except (ValueError, TypeError, IndexError, RecursionError, OverflowError):
        return [np.nan] * 6


def _clean_fixes(chunk: pd.DataFrame, clock: Clock, dropped: Counter[str]) -> pd.DataFrame:
    fixes = pd.DataFrame({"lat": numbers(chunk.lat), "lon": numbers(chunk.lon)})
    fixes["time"] = clock.read(chunk.time)
    fixes["taxi"] = pd.util.hash_pandas_object(chunk.taxi, index=False) if "taxi" in chunk else 0
    if "occupied" in chunk:
        flags = chunk.occupied.astype(str).str.strip().str.lower()
        fixes["occupied"] = flags.isin(["true", "yes", "y", "occupied", "hired"]) | (
            numbers(flags) == 1
        )
    dropped["fixes with no readable time"] += int(fixes.time.isna().sum())
    return _located(fixes[fixes.time.notna()], ["lat", "lon"], "fixes", dropped)


_CLEANERS = {"trips": _clean_trips, "polylines": _clean_polylines, "fixes": _clean_fixes}


def _located(
    table: pd.DataFrame, names: list[str], what: str, dropped: Counter[str]
) -> pd.DataFrame:
    points = table[names].to_numpy()
    lat, lon = points[:, ::2], points[:, 1::2]
    missing = np.isnan(points).any(axis=1)
    wrong = ((abs(lat) > 90) | (abs(lon) > 180) | ((lat == 0) & (lon == 0))).any(axis=1) & ~missing
    dropped[f"{what} with no readable coordinates"] += int(missing.sum())
    dropped[f"{what} at 0, 0 or off the globe"] += int(wrong.sum())
    return table[~missing & ~wrong]


def _in_the_city(
    table: pd.DataFrame, points: list[tuple[str, str]], what: str, dropped: Counter[str]
) -> pd.DataFrame:
    if table.empty:
        return table
    centre = [table[name].median() for name in points[0]]
    near = np.ones(len(table), bool)
    for start in range(0, len(table), 500_000):
        block = table.iloc[start : start + 500_000]
        for lat, lon in points:
            near[start : start + 500_000] &= (
                np.asarray(great_circle_km(block[lat], block[lon], *centre)) <= CITY_KM
            )
    dropped[f"{what} over {CITY_KM:g} km from the others"] += int((~near).sum())
    return pd.DataFrame(
        {name: table.pop(name).to_numpy()[near] for name in list(table)}, copy=False
    )
