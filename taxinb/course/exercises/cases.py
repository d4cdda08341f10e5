"""Inputs for the checks, smallest first. Marking draws them again from other seeds."""

import random
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from itertools import combinations, permutations
from typing import Any

import numpy as np

from taxinb.problem import Instance

from .trying import Case

_MARKING_SEED = 1000
_added_to_seeds = ContextVar("added_to_seeds", default=0)


def seeded(seed: int = 1) -> random.Random:
    """Where all random cases come from."""
    return random.Random(seed + _added_to_seeds.get())


def unseen(cases: Callable[[], Iterable[Case]]) -> list[Case]:
    """The same kind of cases, but not those that a lesson's check can show."""
    token = _added_to_seeds.set(_MARKING_SEED)
    try:
        return list(cases())
    finally:
        _added_to_seeds.reset(token)


def each(name: str, values: Callable[[], Iterable[Any]]) -> Callable[[], Iterator[Case]]:
    """The cases of a function of one argument."""
    return lambda: ({name: value} for value in values())


def genomes(most: int = 4, fewest: int = 1) -> Iterator[list[int]]:
    """Every genome of up to `most` passengers."""
    for passengers in range(fewest, most + 1):
        length = 2 * passengers - 1
        for positions in permutations(range(length), passengers):
            yield [positions.index(i) + 1 if i in positions else 0 for i in range(length)]


def genomes_and_larger(most: int = 4) -> Iterator[list[int]]:
    """Those, and then a few of more passengers."""
    rng = seeded()
    yield from genomes(most)
    yield from (any_genome(most + more, rng) for more in (1, 2, 3, 4) for _ in range(10))


def matrices(most: int = 5, fewest: int = 1, highest: int = 9) -> Iterator[list[list[int]]]:
    """Small whole costs, which are not symmetric and often tie."""
    rng = seeded()
    for size in range(fewest + 1, most + 2):
        for _ in range(25):
            yield [
                [0 if i == j else rng.randint(1, highest) for j in range(size)] for i in range(size)
            ]


def lists(most: int = 6, fewest: int = 1, lowest: int = 1, highest: int = 9) -> Iterator[list[int]]:
    rng = seeded()
    for length in range(fewest, most + 1):
        for _ in range(40):
            yield [rng.randint(lowest, highest) for _ in range(length)]


def instances(most: int = 5, fewest: int = 1) -> Iterator[Instance]:
    """Those matrices, each with a minimum fare and a number of seats of its own."""
    rng = seeded(2)
    for costs in matrices(most, fewest):
        yield Instance(np.array(costs), minimum_fare=rng.randint(0, 6), capacity=rng.randint(1, 4))


def some_of(passengers: int, rng: random.Random) -> list[int]:
    """One or more of the passengers, in any order."""
    return rng.sample(range(1, passengers + 1), rng.randint(1, passengers))


def any_genome(passengers: int, rng: random.Random) -> list[int]:
    genes = [*range(1, passengers + 1), *[0] * (passengers - 1)]
    return rng.sample(genes, len(genes))


def swapped(genome: list[int], i: int, j: int) -> list[int]:
    return [genome[{i: j, j: i}.get(k, k)] for k in range(len(genome))]


def neighbours(genome: list[int]) -> list[list[int]]:
    """What each swap that changes it gives."""
    pairs = combinations(range(len(genome)), 2)
    return [swapped(genome, i, j) for i, j in pairs if genome[i] != genome[j]]
