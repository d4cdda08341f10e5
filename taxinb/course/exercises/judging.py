"""The kinds of exercise. Each finds the smallest input on which an answer is wrong."""

import copy
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from taxinb.problem import checks

from .feedback import NOT_A_FUNCTION, UNANSWERED, Feedback, Words, failure
from .trying import Case, Outcome, is_function, outcomes_of, plain


@dataclass(frozen=True)
class Prediction:
    """`truth` works the answer out; `nudge` helps without giving it away."""

    truth: Callable[[], Any]
    nudge: str
    tolerance: float = 1e-6

    def judge(self, answer: Any) -> Feedback:
        answer, truth, nudge = plain(answer), plain(self.truth()), self.nudge
        if agree(answer, truth, self.tolerance + 1e-9):  # so that 0.225 may be rounded either way
            return Feedback(True, "✓ Right.")
        if isinstance(answer, str):
            nudge = "Give the answer without quotation marks."
        elif isinstance(answer, list) and not isinstance(truth, list):
            nudge = "Give one number, with no commas in it, such as 1200 or 0.5."
        elif isinstance(answer, int | float) and any(
            agree(answer * factor, truth, self.tolerance) for factor in (100, 0.01)
        ):
            nudge = "You are out by a factor of 100. Read again what the question asks for."
        shown = f"{answer:.7g}" if isinstance(answer, float) else checks.brief(answer)
        return Feedback(False, f"✗ Not {shown}. {nudge}")


@dataclass(frozen=True)
class Task:
    """A function that must agree with `reference` on `cases`, which run from small to large."""

    cases: Callable[[], Iterable[Case]]
    reference: Callable[..., Any]
    genomes: tuple[str, ...] = ()
    any_order: bool = False  # of the items in the result
    keeps_input: bool = False  # whether it must leave the lists that it is given alone

    def judge(self, function: Any) -> Feedback:
        if not is_function(function):
            return NOT_A_FUNCTION
        cases = list(self.cases())
        outcomes = outcomes_of(function, cases)
        for case in cases:
            expected = plain(self.reference(*copy.deepcopy(list(case.values()))))
            outcome = next(outcomes)  # only now, as the call may change what the case holds
            if outcome.result is ...:
                return UNANSWERED
            if outcome.failed or not agree(self._ordered(outcome.result), self._ordered(expected)):
                found = failure(case, expected, outcome, self.genomes)
                odd = _odd_ones(outcome.result, expected) if self.any_order else ()
                return replace(found, shown=(*found.shown, *odd))
            if self.keeps_input and outcome.changed:
                return failure(case, expected, outcome, self.genomes, _tampering(outcome))
        return Feedback(True, f"✓ Right on all {len(cases):,} inputs.")

    def _ordered(self, result: Any) -> Any:
        return sorted(result, key=repr) if self.any_order and isinstance(result, list) else result


@dataclass(frozen=True)
class Chance:
    """A function that also takes `rng`, and so has many right results.

    `flaw(result, *arguments)` says what is wrong with one result, which `expected` describes. Then
    `surprise(results, *arguments)` judges many together, and gives what was expected and what came.
    `rng` is the last argument, unless the cases keep a place for it.
    """

    cases: Callable[[], Iterable[Case]]
    flaw: Callable[..., str | None]
    expected: str
    surprise: Callable[..., tuple[str, str] | None]
    draws: int
    genomes: tuple[str, ...] = ()

    def judge(self, function: Any) -> Feedback:
        if not is_function(function):
            return NOT_A_FUNCTION
        cases = list(self.cases())
        faults = (self._fault(function, case) for case in cases)
        right = f"✓ Right on all {len(cases):,} inputs, each tried {self.draws} times."
        return next(filter(None, faults), Feedback(True, right))

    def _fault(self, function: Any, case: Case) -> Feedback | None:
        def outcomes(count: int) -> Iterator[Outcome]:
            return outcomes_of(function, [case | {"rng": np.random.default_rng(1)}] * count)

        given, results = {name: case[name] for name in case if name != "rng"}, []
        for outcome in outcomes(self.draws):
            if outcome.result is ...:
                return UNANSWERED
            if outcome.failed or outcome.result is None:
                return failure(given, Words(self.expected), outcome, self.genomes)
            if why := self.flaw(outcome.result, *given.values()) or _tampering(outcome):
                return failure(given, Words(self.expected), outcome, self.genomes, why)
            results.append(outcome.result)

        if [outcome.result for outcome in outcomes(10)] != results[:10]:
            return Feedback(False, "✗ Draw every random number from rng, so that a seed repeats.")
        if found := self.surprise(results, *given.values()):
            expected, yours = map(Words, found)
            why = (
                f"Over {self.draws} calls on this input, some results come too often or too seldom:"
            )
            return failure(given, expected, Outcome(yours, "", []), self.genomes, why)
        return None


def _odd_ones(result: Any, expected: list[Any]) -> Iterator[tuple[str, Any]]:
    """Long lists in different orders are hard to compare by eye."""
    if isinstance(result, list) and len(expected) > 2:
        for name, one, other in ("missing", expected, result), ("not expected", result, expected):
            if odd := [item for item in one if item not in other]:
                yield name, odd


def _tampering(outcome: Outcome) -> str:
    for name in outcome.changed:
        return (
            f"Your function changed the `{name}` that it was given. Work on list({name}), a copy."
        )
    return ""


def agree(answer: Any, expected: Any, tolerance: float = 1e-6) -> bool:
    if isinstance(expected, list):
        same_length = isinstance(answer, list) and len(answer) == len(expected)
        return same_length and all(
            agree(a, e, tolerance) for a, e in zip(answer, expected, strict=True)
        )
    if isinstance(expected, int | float) and isinstance(answer, int | float):
        return math.isclose(answer, expected, abs_tol=tolerance)
    return bool(answer == expected)
