"""Dates and times in the usual spellings. All are read as the wall clock where they were taken."""

from datetime import datetime
from itertools import product

import numpy as np
import pandas as pd

from taxinb.problem import InputError

from .text import warn

_CLOCKS = [" %H:%M:%S", " %H:%M", " %I:%M:%S %p", " %I:%M %p", ""]
_PLAIN = [
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%d %b %Y",
    "%d-%b-%Y",
    "%d-%b-%y",
    "%b %d %Y",
    "%B %d %Y",
    "%d %B %Y",
]
_NUMERIC = [f"%d{mark}%m{mark}{year}" for mark in "/.-" for year in ("%Y", "%y")]
_ZONE = r"(:\d\d(?:\.\d+)?) ?(?:Z|UTC|[+-]\d\d(?::?\d\d)?)$"
_EXCEL_DAYS_TO_1970 = 25569


class Clock:
    """Reads the times of one file, and keeps to one order of day and month."""

    def __init__(self, day_first: bool | None = None) -> None:
        self.day_first = day_first

    def read(self, values: pd.Series) -> pd.Series:
        if pd.api.types.is_datetime64_any_dtype(values):
            return values.dt.tz_localize(None).astype("datetime64[s]")
        text = values.astype("string").fillna("").str.strip()
        counted = text.str.fullmatch(r"[0-9]{5,13}([.,][0-9]+)?") & (text.str.len() != 8)
        if 2 * counted.sum() > (text != "").sum():
            return _from_numbers(pd.to_numeric(text.where(counted).str.replace(",", ".")))
        text = text.str.replace(_ZONE, r"\1", regex=True)
        times = _parsed(text.where(text.str.match(r"\d{4}-?\d\d-?\d\d[^+Z]*$")), "ISO8601")
        left = text[times.isna() & (text != "")]
        if len(left):
            left = left.str.replace("[, \t\xa0\u202f]+", " ", regex=True)
            times = times.fillna(_by_formats(left, _PLAIN)).fillna(self._numeric_dates(left))
        return times

    def _numeric_dates(self, text: pd.Series) -> pd.Series:
        swapped = [
            date.replace("%d", "%D").replace("%m", "%d").replace("%D", "%m") for date in _NUMERIC
        ]
        readings = {True: _by_formats(text, _NUMERIC), False: _by_formats(text, swapped)}
        counts = {order: times.count() for order, times in readings.items()}
        if self.day_first is None and counts[True] != counts[False]:
            self.day_first = bool(counts[True] > counts[False])
        elif self.day_first is None and counts[True] and not readings[True].equals(readings[False]):
            # Records are close in time, so the wrong order scatters them over the year.
            spans = {order: times.max() - times.min() for order, times in readings.items()}
            example = text[readings[True].notna()].iloc[0]
            self.day_first = (
                "." in example if spans[True] == spans[False] else bool(spans[True] < spans[False])
            )
            warn(
                f"dates such as {example!r} are ambiguous, and were read with the "
                f"{'day' if self.day_first else 'month'} first. Give the date order to change that."
            )
        order = bool(self.day_first)
        if counts[not order] - counts[order] > 0.01 * len(text):
            example = text[readings[order].isna() & readings[not order].notna()].iloc[0]
            raise InputError(
                f"{example!r} does not have the {'day' if order else 'month'} "
                "first. Give the right date order."
            )
        return readings[order]


def _from_numbers(numbers: pd.Series) -> pd.Series:
    """A spreadsheet's days, or Unix seconds or milliseconds."""
    values = numbers.astype(float)
    seconds = np.select(
        [values < 1e5, values < 1e11],
        [(values - _EXCEL_DAYS_TO_1970) * 86400, values],
        values / 1000,
    )
    return (
        pd.Series(np.round(seconds), numbers.index)
        .where(lambda s: s < 9e9)
        .pipe(pd.to_datetime, unit="s")
        .astype("datetime64[s]")
    )


def _by_formats(text: pd.Series, dates: list[str]) -> pd.Series:
    """Try the formats that fit some of the values."""
    times = pd.Series(pd.NaT, text.index, "datetime64[s]")
    samples = text.iloc[:: max(len(text) // 20, 1)].tolist()
    for date, clock in product(dates, _CLOCKS):
        if times.isna().any() and any(_fits(sample, date + clock) for sample in samples):
            times = times.fillna(_parsed(text[times.isna()], date + clock))
    return times


def _fits(text: str, pattern: str) -> bool:
    try:
        return datetime.strptime(text, pattern).year > 1900
    except ValueError:
        return False


def _parsed(text: pd.Series, pattern: str) -> pd.Series:
    times = pd.to_datetime(text, format=pattern, errors="coerce", utc=True)
    return times.dt.tz_localize(None).astype("datetime64[s]")
