"""Units of length and of time, and how headings and cells spell them."""

import re
from collections.abc import Iterable

from .text import words

KM_IN = {"km": 1.0, "miles": 1.609344, "metres": 0.001, "feet": 0.0003048}
MINUTES_IN = {"minutes": 1.0, "seconds": 1 / 60, "hours": 60.0}
SPELLINGS = {
    "km": "km|kilomet(er|re)s",
    "miles": "mi|miles",
    "metres": "m|met(er|re)s",
    "feet": "ft|feet",
    "minutes": r"m|min(s|ut\w*)?|分|мин\w*",
    "seconds": r"s|secs?|se[ckg][ou]nd\w*",
    "hours": "h|hrs?|hours?|horas?|heures?|std|stunden?",
}


def unit_in(text: str, units: Iterable[str]) -> str | None:
    """The first of these units that the text names.

    >>> unit_in("Guest's wait (h)", MINUTES_IN), unit_in("trip_m", KM_IN)
    ('hours', 'metres')
    """
    said = words(text.replace("'s", ""))
    return next((u for u in units if any(re.fullmatch(SPELLINGS[u], w) for w in said)), None)
