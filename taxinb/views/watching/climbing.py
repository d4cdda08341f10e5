"""Hill climbing with the textbook's exchange mutation and repair, one try at a time."""

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from taxinb import textbook
from taxinb.problem import Instance
from taxinb.textbook.correction import move_zero, overfull_taxi, spare_zero
from taxinb.textbook.encoding import Genome
from taxinb.textbook.generation import Individual, evaluate

ROUNDING = 1e-9  # costs that differ by less are sums of the same fares in another order


class Try(NamedTuple):
    before: Individual
    positions: list[int]  # none if the same position was drawn twice
    swapped: Genome  # before its repair
    mutant: Individual

    @property
    def kept(self) -> bool:
        return self.mutant.cost <= self.before.cost


class Climb:
    """From a random genome, keep each mutant that costs no more."""

    def __init__(self, instance: Instance, seed: int) -> None:
        self.instance, self._rng = instance, np.random.default_rng(seed)
        self.current = evaluate(textbook.random_genome(instance, self._rng), instance)
        self.costs = [self.current.cost]  # after each try, from 0
        self.last: Try | None = None

    def try_a_swap(self) -> Try:
        genome = self.current.genome
        order = textbook.exchange(list(range(len(genome))), self._rng)  # shows where it swaps
        swapped = [genome[position] for position in order]
        mutant = evaluate(textbook.repair(swapped, self.instance, self._rng), self.instance)
        moved = [here for here, there in enumerate(order) if here != there]
        self.last = Try(self.current, moved, swapped, mutant)
        if self.last.kept:
            self.current = mutant
        self.costs.append(self.current.cost)
        return self.last


class Neighbours:
    """Every swap that changes a genome, with every way in which the repair could then go."""

    def __init__(self, individual: Individual, instance: Instance) -> None:
        self.individual, self._instance = individual, instance

    @property
    def stuck(self) -> bool:
        """Whether this is a local optimum: no swap can make it cheaper."""
        return self.counts[1] == 0

    @cached_property
    def counts(self) -> tuple[int, int, int]:
        """How many swaps there are, how many can save money, and how many can cost the same."""
        swaps = list(self._changes())
        saving = sum(min(changes) < -ROUNDING for changes in swaps)
        level = sum(any(abs(change) <= ROUNDING for change in changes) for changes in swaps)
        return len(swaps), saving, level

    def _changes(self) -> Iterator[list[float]]:
        genome, cost = self.individual
        for i, j in combinations(range(len(genome)), 2):
            if genome[i] != genome[j]:
                swapped = list(genome)
                swapped[i], swapped[j] = genome[j], genome[i]
                repairs = _repairs(swapped, self._instance.capacity)
                yield [textbook.total_cost(each, self._instance) - cost for each in repairs]


def _repairs(genome: Genome, capacity: int) -> Iterator[Genome]:
    """`repair` draws one cut at random. This takes each in turn."""
    positions = overfull_taxi(genome, capacity)
    if not positions:
        yield genome
    for cut in positions[1:]:
        yield from _repairs(move_zero(genome, spare_zero(genome), cut), capacity)
