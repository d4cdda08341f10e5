"""Inputs for the checks, smallest first."""

import random
from collections.abc import Callable, Iterable, Iterator
from itertools import permutations
from typing import Any

import numpy as np

from taxinb.problem import Instance

from .trying import Case


def each(name: str, values: Callable[[], Iterable[Any]]) -> Callable[[], Iterator[Case]]:
    """The cases of a function of one argument."""
    return lambda: ({name: value} for value in values())


def genomes(most: int = 4, fewest: int = 1) -> Iterator[list[int]]:
    """Every genome of up to `most` passengers."""
    for passengers in range(fewest, most + 1):
        length = 2 * passengers - 1
        for positions in permutations(range(length), passengers):
            yield [positions.index(i) + 1 if i in positions else 0 for i in range(length)]


def matrices(most: int = 5, fewest: int = 1, highest: int = 9) -> Iterator[list[list[int]]]:
    """Small whole costs, which are not symmetric and often tie."""
    rng = random.Random(1)
    for size in range(fewest + 1, most + 2):
        for _ in range(25):
            yield [
                [0 if i == j else rng.randint(1, highest) for j in range(size)] for i in range(size)
            ]


def lists(most: int = 6, fewest: int = 1, lowest: int = 1, highest: int = 9) -> Iterator[list[int]]:
    rng = random.Random(1)
    for length in range(fewest, most + 1):
        for _ in range(40):
            yield [rng.randint(lowest, highest) for _ in range(length)]


def instances(most: int = 5, fewest: int = 1) -> Iterator[Instance]:
    """Those matrices, each with a minimum fare and a number of seats of its own."""
    rng = random.Random(2)
    for costs in matrices(most, fewest):
        yield Instance(np.array(costs), minimum_fare=rng.randint(0, 6), capacity=rng.randint(1, 4))


def some_of(passengers: int, rng: random.Random) -> list[int]:
    """One or more of the passengers, in any order."""
    return rng.sample(range(1, passengers + 1), rng.randint(1, passengers))


def any_genome(passengers: int, rng: random.Random) -> list[int]:
    genes = [*range(1, passengers + 1), *[0] * (passengers - 1)]
    return rng.sample(genes, len(genes))
