"""The checks of the exercises. Questions, hints and solutions are in the notebooks."""

from typing import Any

from taxinb.problem import checks

from . import algorithm, beyond, design
from .feedback import UNANSWERED, Feedback
from .race import Race

EXERCISES = algorithm.EXERCISES | design.EXERCISES | beyond.EXERCISES | {"race": Race()}


def check(exercise: str, answer: Any) -> Feedback:
    """Judge an answer. A wrong function is shown the smallest input on which it fails.

    >>> check("count taxis", 4)
    ✓ Right.
    """
    judged = EXERCISES[checks.choice("exercise", exercise, EXERCISES)]
    return UNANSWERED if answer is ... else judged.judge(answer)
