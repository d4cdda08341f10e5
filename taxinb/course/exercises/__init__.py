"""The checks of the exercises. Questions, hints and solutions are in the notebooks."""

import inspect
from contextlib import suppress
from dataclasses import replace
from typing import Any

from taxinb.problem import checks

from . import algorithm, beyond, design
from .borrowing import borrowing
from .feedback import UNANSWERED, Feedback
from .race import Race
from .steps import STEPS
from .trying import globals_of

EXERCISES = algorithm.EXERCISES | design.EXERCISES | beyond.EXERCISES | {"race": Race()}


def check(exercise: str, answer: Any, *more: Any) -> Feedback:
    """Judge an answer. A wrong function is shown the smallest input on which it fails.

    >>> check("count taxis", 4)
    ✓ Right.
    """
    name = checks.choice("exercise", exercise, EXERCISES | STEPS)
    answer = [answer, *more] if more else answer  # as in `check(name, 1,500)`
    return verdict(name, answer, is_step=name in STEPS and not _is_an_old_answer(name, answer))


def verdict(name: str, answer: Any, is_step: bool) -> Feedback:
    if answer is ...:
        return UNANSWERED
    exercise = STEPS[name].exercise if is_step else EXERCISES[name]
    with borrowing(answer, globals_of(answer), our_names(name, is_step)) as borrowed:
        feedback: Feedback = exercise.judge(answer)
    if not (feedback.passed and borrowed):
        return feedback
    remark = f"But it leaves the work to the course's own {borrowed[0]}, which earns no mark."
    return replace(feedback, message=f"{feedback.message} {remark}")


def our_names(name: str, is_step: bool) -> list[str]:
    """That of the library's function which is the answer itself, if there is one."""
    ours = STEPS[name].stand_in if is_step else getattr(EXERCISES[name], "reference", None)
    return [ours.__name__] if ours else []


def _is_an_old_answer(name: str, answer: Any) -> bool:
    """Some exercises of 0.1.0 have the names of today's steps, but their answers take no rng."""
    with suppress(TypeError, ValueError):
        return name in EXERCISES and "rng" not in inspect.signature(answer).parameters
    return name in EXERCISES
