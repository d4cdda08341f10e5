"""Race a student's crossover against PBX."""

import io
import warnings
from contextlib import redirect_stdout
from itertools import islice, product
from statistics import median
from typing import Any

import numpy as np

from taxinb.data import load
from taxinb.operators.encoding import GENE
from taxinb.operators.jit.compiler import uncompiled
from taxinb.problem import InputError
from taxinb.progress import passing_notice
from taxinb.solvers import evolve
from taxinb.solvers.evolutionary.user_code import (
    OperatorWarning,
    SlowOperatorWarning,
    UnseededOperatorWarning,
)
from taxinb.textbook.encoding import genome_fault
from taxinb.textbook.settings import sees_costs

from .cases import genomes, instances
from .feedback import NOT_A_FUNCTION, UNANSWERED, Feedback, Words, failure
from .trying import outcome_of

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
            return NOT_A_FUNCTION
        if fault := self._fault(crossover):
            return fault
        with (
            passing_notice("Compiling your crossover and racing it, in about ten seconds..."),
            redirect_stdout(io.StringIO()),  # a print would come once for every offspring
        ):
            return self._race(crossover)

    def _fault(self, crossover: Any) -> Feedback | None:
        rng, function = np.random.default_rng(1), uncompiled(crossover)
        try:
            sees = sees_costs("crossover", function)
        except InputError as error:
            return Feedback(False, f"✗ To be raced, {error}.")
        for size, stride in ((2, 1), (3, 7), (4, 1009)):
            more = [next(instances(size, size)).replace(capacity=4)] * sees + [rng]
            for first, second in islice(product(genomes(size, size), repeat=2), 0, None, stride):
                arrays = {"parent1": np.array(first, GENE), "parent2": np.array(second, GENE)}
                outcome = outcome_of(function, arrays, *more)
                if outcome.result is ...:
                    return UNANSWERED
                if not isinstance(outcome.result, list) or genome_fault(outcome.result, size):
                    parents = {"parent1": first, "parent2": second}
                    expected = Words("a genome: each passenger once, and as many zeros as a parent")
                    return failure(parents, expected, outcome, (*parents, "yours"))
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
