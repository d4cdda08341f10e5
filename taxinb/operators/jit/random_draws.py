"""Cheap random draws. `rng.integers` takes 17 times as long as `rng.random` when compiled."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from .compiler import helper, inlined

BITS = 52  # of one random float


@helper
def below(limit: int, rng: Generator) -> int:
    """A whole number from 0 to `limit` - 1."""
    return int(rng.random() * limit)


@inlined
def coin_flips(count: int, rng: Generator) -> NDArray[np.bool_]:
    """`count` fair coins, 52 from each draw."""
    coins = np.empty(count, np.bool_)
    for start in range(0, count, BITS):
        bits = below(1 << BITS, rng)
        batch = coins[start : start + BITS]
        for i in range(len(batch)):
            batch[i] = (bits >> i) & 1
    return coins
