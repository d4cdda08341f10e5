"""Run a student's answer, and say what is wrong with it in the smallest case."""

import copy
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from taxinb.problem import checks
from taxinb.views.genomes import genome_html

Case = dict[str, Any]  # a function's arguments, by name and in order


@dataclass(frozen=True, repr=False)
class Feedback:
    """`passed` is None while there is no answer."""

    passed: bool | None
    message: str
    shown: tuple[tuple[str, Any], ...] = ()
    genomes: tuple[str, ...] = ()  # the names in `shown` that are drawn

    def __repr__(self) -> str:
        return "\n".join([self.message, *(f"{name}: {value!r}" for name, value in self.shown)])

    def _repr_html_(self) -> str:
        colour = {True: "#00a870", False: "#d32f2f", None: "#888"}[self.passed]
        rows = [
            genome_html(value, name)
            if name in self.genomes
            and isinstance(value, list)
            and all(type(g) is int for g in value)
            else f"<div>{escape(name)}: <code>{escape(repr(value)[:400])}</code></div>"
            for name, value in self.shown
        ]
        style = f"border-left:4px solid {colour};padding:2px 10px"
        return f'<div style="{style}"><div><b>{escape(self.message)}</b></div>{"".join(rows)}</div>'


UNANSWERED = Feedback(None, "Not answered yet: replace the ... and run the cell again.")
NO_RESULT = Feedback(False, "✗ Your function returns None. Is a `return` missing?")


@dataclass(frozen=True)
class Prediction:
    """`truth` works the answer out; `nudge` helps without giving it away."""

    truth: Callable[[], Any]
    nudge: str
    tolerance: float = 1e-6

    def judge(self, answer: Any) -> Feedback:
        answer, truth, nudge = plain(answer), plain(self.truth()), self.nudge
        if agree(answer, truth, self.tolerance):
            return Feedback(True, "✓ Right.")
        if isinstance(answer, str):
            nudge = "Give the answer without quotation marks."
        elif isinstance(answer, int | float) and any(
            agree(answer * factor, truth, self.tolerance) for factor in (100, 0.01)
        ):
            nudge = "You are out by a factor of 100: is it a share from 0 to 1, or per cent?"
        return Feedback(False, f"✗ Not {checks.brief(answer)}. {nudge}")


@dataclass(frozen=True)
class Task:
    """A function that must agree with `reference` on `cases`, which run from small to large."""

    cases: Callable[[], Iterable[Case]]
    reference: Callable[..., Any]
    genomes: tuple[str, ...] = ()
    any_order: bool = False  # of the items in the result

    def judge(self, function: Any) -> Feedback:
        if not callable(function):
            return Feedback(False, "✗ Pass the function itself, without calling it.")
        results = [(case, _outcome(function, case)) for case in self.cases()]
        for nothing, feedback in ((..., UNANSWERED), (None, NO_RESULT)):
            if all(result is nothing for _, result in results):
                return feedback
        for case, result in results:
            expected = plain(self.reference(*copy.deepcopy(list(case.values()))))
            if self.any_order and isinstance(result, list):
                result, expected = sorted(result, key=repr), sorted(expected, key=repr)
            if isinstance(result, Exception) or not agree(result, expected):
                shown = (*case.items(), ("expected", expected), ("yours", result))
                verb = "raises an error" if isinstance(result, Exception) else "goes wrong"
                return Feedback(
                    False, f"✗ The smallest input on which it {verb}:", shown, self.genomes
                )
        return Feedback(True, f"✓ Right on all {len(results):,} inputs.")


def _outcome(function: Callable[..., Any], case: Case) -> Any:
    try:
        return plain(function(*copy.deepcopy(list(case.values()))))
    except Exception as error:  # shown to the student, beside the input
        return error


def plain(value: Any) -> Any:
    """Lists and Python numbers, so that a tuple or an array is as good as a list."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Iterable) and not isinstance(value, str | Mapping):
        return [plain(item) for item in value]
    return value


def agree(answer: Any, expected: Any, tolerance: float = 1e-6) -> bool:
    if isinstance(expected, list):
        same_length = isinstance(answer, list) and len(answer) == len(expected)
        return same_length and all(
            agree(a, e, tolerance) for a, e in zip(answer, expected, strict=True)
        )
    if isinstance(expected, int | float) and isinstance(answer, int | float):
        return math.isclose(answer, expected, abs_tol=tolerance)
    return bool(answer == expected)
