"""Call a student's function so that nothing it does can bury the verdict or hang the page."""

import copy
import inspect
import io
import sys
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from decimal import Decimal
from fractions import Fraction
from types import FrameType
from typing import Any, NamedTuple

import numpy as np

from taxinb.operators.jit.compiler import uncompiled

Case = dict[str, Any]  # a function's arguments, by name and in order

MOST_LINES = 200_000  # the inputs are tiny, so a sound answer runs far fewer


class Endless(BaseException):
    """Not an Exception, which the student's own `except` might swallow."""

    def __repr__(self) -> str:
        return f"still running after {MOST_LINES:,} lines, so it was stopped"


class Outcome(NamedTuple):
    result: Any  # or the error that was raised
    printed: str
    changed: list[str]  # the names of the lists that it was given, and altered
    line: str = ""  # of the student's, at which the error was raised

    @property
    def failed(self) -> bool:
        return isinstance(self.result, BaseException)


class Elsewhere(ABC):
    """Stands for a function that lives in another process."""

    @abstractmethod
    def outcomes(self, cases: list[Case]) -> Iterator[Outcome]: ...


def is_function(answer: Any) -> bool:
    return callable(answer) or isinstance(answer, Elsewhere)


def outcomes_of(function: Any, cases: list[Case]) -> Iterator[Outcome]:
    if isinstance(function, Elsewhere):
        return function.outcomes(cases)
    return (_outcome_of(uncompiled(function), case) for case in cases)


def _outcome_of(function: Callable[..., Any], case: Case) -> Outcome:
    lists = copy.deepcopy({name: v for name, v in case.items() if isinstance(v, list | dict)})
    with redirect_stdout(io.StringIO()) as printed:
        try:
            with _line_limit(function):
                result = plain(function(*(case | lists).values()))
        except (Exception, Endless) as error:  # shown to the student, beside the input
            return Outcome(error, printed.getvalue(), [], _their_line(error, function))
    changed = [name for name in lists if isinstance(case[name], list) and lists[name] != case[name]]
    return Outcome(result, printed.getvalue(), changed)


def globals_of(function: Any) -> Any:
    return getattr(inspect.unwrap(function), "__globals__", None)


def _their_line(error: BaseException, function: Callable[..., Any]) -> str:
    theirs = globals_of(function)
    steps = (s for s in traceback.walk_tb(error.__traceback__) if s[0].f_globals is theirs)
    lines = [step.line or "" for step in traceback.StackSummary.extract(steps)]
    return lines[-1] if lines and isinstance(error, Exception) else ""


@contextmanager
def _line_limit(function: Callable[..., Any]) -> Iterator[None]:
    """Only the student's own lines count, and not those of a library that they call."""
    lines, theirs, before = 0, globals_of(function), sys.gettrace()

    def count(frame: FrameType, *_: Any) -> Any:
        nonlocal lines
        if frame.f_globals is not theirs:
            return None
        if (lines := lines + 1) > MOST_LINES:
            raise Endless
        return count

    sys.settrace(count)
    try:
        yield
    finally:
        sys.settrace(before)


def plain(value: Any) -> Any:
    """Lists and Python numbers, so that a tuple or an array is as good as a list."""
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray):
        return plain(value.tolist())
    if isinstance(value, Fraction | Decimal):
        return float(value)
    if isinstance(value, Iterable) and not isinstance(value, str | Mapping):
        return [plain(item) for item in value]
    return value
