"""Notice an answer that only calls the course's own version of it."""

import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

_WATCHED_CALLS = 100  # watching is slow


@contextmanager
def borrowing(answer: Any, theirs: Any, names: Collection[str]) -> Iterator[list[str]]:
    """Yield a list, which gets the first of our functions of these names that the student uses.

    `theirs` are the globals of the student's notebook.
    """
    borrowed: list[str] = []
    calls, before = 0, sys.getprofile()

    def watch(frame: FrameType, event: str, _: Any) -> None:
        nonlocal calls
        if event != "call":
            return
        code, by_them = frame.f_code, frame.f_back and frame.f_back.f_globals is theirs
        is_ours = str(frame.f_globals.get("__name__")).startswith("taxinb.")
        is_used = by_them or code is getattr(answer, "__code__", None)
        if is_ours and is_used and code.co_name in names:
            borrowed.append(code.co_qualname)
        calls += frame.f_globals is theirs and not by_them
        if borrowed or calls > _WATCHED_CALLS:
            sys.setprofile(before)

    sys.setprofile(watch if names else before)
    try:
        yield borrowed
    finally:
        sys.setprofile(before)
