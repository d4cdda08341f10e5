"""Inputs for the checks, smallest first."""

import random
from collections.abc import Iterator
from itertools import permutations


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
