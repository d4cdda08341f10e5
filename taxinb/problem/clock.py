"""Times of day."""

import re
from typing import Any

from . import checks
from .errors import InputError

_TIME = re.compile(r"(?i)(\d\d?)(?:[:.h]([0-5]\d))? ?(?:([ap])\.?m\.?)?")


def checked_time(name: str, time: Any) -> str | None:
    """As a 24-hour clock shows it.

    >>> checked_time("arrive_by", "6.30 pm"), checked_time("leave_at", "24:00")
    ('18:30', '00:00')
    """
    if time is None:
        return None
    text = time.strftime("%H:%M") if hasattr(time, "strftime") else time
    if isinstance(text, str) and (found := _TIME.fullmatch(text.strip())):
        hour, minute, half = int(found[1]), int(found[2] or 0), (found[3] or "").lower()
        if 1 <= hour <= 12 if half else 60 * hour + minute <= 24 * 60:
            return later(f"{hour % 12 + 12 * (half == 'p') if half else hour}:{minute}", 0)
    raise InputError(f"{name} must be a time such as 18:30, not {checks.brief(time)}")


def later(time: str, minutes: int) -> str:
    """
    >>> later("23:50", 25)
    '00:15'
    """
    hour, minute = map(int, time.split(":"))
    return "{:02}:{:02}".format(*divmod((60 * hour + minute + minutes) % (24 * 60), 60))
