"""Dates and times in the usual spellings. Each becomes a wall clock's time, with no zone."""

from datetime import datetime
from itertools import product
from zoneinfo import ZoneInfo, available_timezones

import pandas as pd

from taxinb.problem import InputError, checks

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
_ZONE = r"(:\d\d(?:\.\d+)?(?: [AP]M)?) ?(?:Z|UTC|(?:GMT)?([+-])(\d\d?)(?::?(\d\d))?)$"
_COMPACT = r"(?:19|20)\d\d[01]\d[0-3]\d(?:[0-2]\d[0-5]\d(?:[0-5]\d)?)?"  # 201506010830
_EXCEL_DAYS_TO_1970 = 25569


class Clock:
    """Reads the times of one file, and keeps to one order of day and month."""

    def __init__(self, day_first: bool | None = None, timezone: str | None = None) -> None:
        self.day_first = day_first
        self.met_utc = False
        try:
            self.zone = None if timezone is None else ZoneInfo(checks.text("timezone", timezone))
        except (ValueError, LookupError, OSError):
            nearest = checks.suggestion(timezone, sorted(available_timezones()))
            raise InputError(f"unknown time zone {checks.brief(timezone)}. {nearest}") from None

    def read(self, values: pd.Series) -> pd.Series:
        """A time with an offset from UTC is read as it is written, unless a zone was given."""
        if pd.api.types.is_datetime64_any_dtype(values):
            if values.dt.tz and (self.zone or str(values.dt.tz) == "UTC"):
                return self._local(values.dt.tz_convert(None))
            return values.dt.tz_localize(None).astype("datetime64[s]")
        text = values.astype("string").fillna("").str.strip()
        counted = text.str.fullmatch(r"[0-9]{5,19}([.,][0-9]+)?") & ~text.str.fullmatch(_COMPACT)
        if 2 * counted.sum() > (text != "").sum():
            return self._counted(pd.to_numeric(text.where(counted).str.replace(",", ".")))
        if text.head(100).str.fullmatch(r"\d{12,14}").any():
            text = text.str.replace(r"^(\d{8})(\d{4,6})$", r"\1T\2", regex=True)
        bare = text.str.replace(_ZONE, r"\1", regex=True)
        times = _parsed(bare.where(bare.str.match(r"\d{4}-?\d\d-?\d\d[^+Z]*$")), "ISO8601")
        left = bare[times.isna() & (bare != "")]
        if len(left):
            left = left.str.replace("[, \t\xa0\u202f]+", " ", regex=True)
            times = times.fillna(_by_formats(left, _PLAIN)).fillna(self._numeric_dates(left))
        if not self.zone:
            self.met_utc |= bool(text.head(100).str.contains(r"(?:Z|UTC|\+00:?00)$").any())
            return times
        zoned = text[text != bare].str.extract(_ZONE)
        offsets = zoned[2].astype(float).fillna(0) * 60 + zoned[3].astype(float).fillna(0)
        offsets = pd.to_timedelta(offsets.where(zoned[1].fillna("+") == "+", -offsets), unit="m")
        times[zoned.index] = self._local(times[zoned.index] - offsets)
        return times

    def _local(self, utc: pd.Series) -> pd.Series:
        self.met_utc = True
        local = utc.dt.tz_localize("UTC").dt.tz_convert(self.zone or "UTC")
        return local.dt.tz_localize(None).astype("datetime64[s]")

    def _counted(self, numbers: pd.Series) -> pd.Series:
        """A spreadsheet's days, or Unix time in seconds or in their thousandths, millionths..."""
        values = numbers.astype(float)
        if in_days := values.median() < 1e5:
            values = (values - _EXCEL_DAYS_TO_1970) * 86400
        while values.median() > 1e11:
            values /= 1000
        times = pd.to_datetime(values.round().where(values < 9e9), unit="s")
        return times.astype("datetime64[s]") if in_days else self._local(times)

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
