"""Race a student's crossover against PBX."""

import warnings
from itertools import islice, product
from statistics import median
from typing import Any

import numpy as np

from taxinb.data import load
from taxinb.operators.encoding import GENE
from taxinb.operators.jit.compiler import uncompiled
from taxinb.problem import InputError
from taxinb.solvers import evolve
from taxinb.solvers.evolutionary.user_code import (
    OperatorWarning,
    SlowOperatorWarning,
    UnseededOperatorWarning,
)
from taxinb.textbook.encoding import genome_fault

from .cases import genomes
from .judging import NO_RESULT, UNANSWERED, Feedback, plain

SEEDS = range(1, 10)
# Restarts would do most of the work, and hide the difference.
SETTINGS: dict[str, Any] = {
    "generations": 300,
    "islands": 1,
    "population": 50,
    "init": "random",
    "restarts": False,
    "progress": False,
}


class Race:
    """Any crossover that always returns a genome passes. The score is for interest."""

    def judge(self, crossover: Any) -> Feedback:
        if not callable(crossover):
            return Feedback(False, "✗ Pass the function itself, without calling it.")
        return self._fault(crossover) or self._race(crossover)

    def _fault(self, crossover: Any) -> Feedback | None:
        rng = np.random.default_rng(1)
        for size, stride in ((2, 1), (3, 7), (4, 1009)):
            for first, second in islice(product(genomes(size, size), repeat=2), 0, None, stride):
                try:
                    child = plain(
                        uncompiled(crossover)(np.array(first, GENE), np.array(second, GENE), rng)
                    )
                    if child is None or child is ...:
                        return UNANSWERED if child is ... else NO_RESULT
                    fault = genome_fault(child, size)
                except Exception as error:  # shown to the student, beside the input
                    child, fault = error, "there is no child"
                if fault:
                    shown = ("parent1", first), ("parent2", second), ("yours", child)
                    return Feedback(
                        False,
                        f"✗ On these parents, {fault}:",
                        shown,
                        tuple(name for name, _ in shown),
                    )
        return None

    def _race(self, crossover: Any) -> Feedback:
        instance = load("medium-1")
        try:
            with warnings.catch_warnings(
                record=True, action="always", category=OperatorWarning
            ) as doubts:
                yours, pbx = (
                    [
                        evolve(instance, seed=s, crossover=operator, **SETTINGS).plan.cost
                        for s in SEEDS
                    ]
                    for operator in (crossover, None)
                )
        except InputError as error:
            return Feedback(False, f"✗ On {instance.name}, {error}")
        kinds = {doubt.category for doubt in doubts or ()}
        slow, unseeded = SlowOperatorWarning in kinds, UnseededOperatorWarning in kinds
        wins = sum(mine < theirs - 1e-9 for mine, theirs in zip(yours, pbx, strict=True))
        return Feedback(
            True,
            "✓ It breeds sound genomes. "
            f"On {instance.name} its median cost is {median(yours):.2f}, "
            f"against {median(pbx):.2f} for PBX, and it wins {wins} of {len(SEEDS)} seeds."
            + " It could not be compiled, which only makes it slower." * slow
            + " Draw random numbers from rng, or these figures will not repeat." * unseeded,
        )
