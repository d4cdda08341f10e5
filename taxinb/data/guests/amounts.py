"""Party sizes and delays, as people type them."""

import re

from taxinb.data.formats.text import number, plain, words
from taxinb.problem import InputError, checks

from . import vocabulary

_NUMBER_AND_UNIT = re.compile(r"([\d.,]+) *([^\W\d]*)\.?")
_MINUTES_IN = {
    r"m|min(s|ut\w*)?|分|мин\w*": 1,
    r"h|hrs?|hours?|horas?|heures?|std|stunden?": 60,
    r"s|secs?|se[ckg][ou]nd\w*": 1 / 60,
}


def is_blank(cell: str) -> bool:
    return not words(cell) or vocabulary.means(cell, ["none", "na", "any", "null"])


def is_count(cell: str) -> bool:
    return plain(cell).lstrip("+")[:1].isdigit() or vocabulary.means(
        cell, vocabulary.YES + vocabulary.NO
    )


def people(cell: str) -> int | None:
    """`2`, `2 people`, `1+1`, or yes and no; None for a blank."""
    if is_blank(cell):
        return None
    if cell.isalpha() and vocabulary.means(cell, vocabulary.YES + vocabulary.NO):
        return int(vocabulary.means(cell, vocabulary.YES))
    parts = plain(cell[:100]).removeprefix("+").split("+")
    total = sum(_with_unit("party size", part.strip(), cell)[0] for part in parts)
    return checks.whole("the party size", total, 0, 10_000)


def minutes(cell: str, heading: str) -> float | None:
    """`15`, `15 min`, `0.25 h` or `0:15`. A bare number is in the heading's unit, or in minutes."""
    if is_blank(cell):
        return None
    if clock := re.fullmatch(r"(\d{1,2}):(\d\d)(:00)?", plain(cell)):
        return 60 * int(clock[1]) + int(clock[2])
    value, unit = _with_unit("delay", plain(cell[:100]), cell)
    said = words(unit or heading.replace("'s", ""))
    factors = [f for spelling, f in _MINUTES_IN.items() for w in said if re.fullmatch(spelling, w)]
    if unit and not factors:
        raise InputError(f"the delay {checks.brief(cell)} is not in minutes or hours")
    return checks.number("the delay", value * (factors or [1])[0])


def _with_unit(what: str, text: str, cell: str) -> tuple[float, str]:
    match = _NUMBER_AND_UNIT.fullmatch(text)
    if not match or (value := number(match[1])) is None:
        raise InputError(f"the {what} {checks.brief(cell)} is not a number, 0 or more")
    return value, match[2]
