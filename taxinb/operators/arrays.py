"""An instance packed into arrays, and its limits as compiled code applies them."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from taxinb.problem import InfeasibleError, Instance
from taxinb.problem.matrix import Floats
from taxinb.problem.plan import checked_instance

from .jit.compiler import inlined


class Limits(NamedTuple):
    """Party sizes and delay caps, indexed by point."""

    party_sizes: NDArray[np.int64]
    minutes: Floats
    deadlines: Floats

    @classmethod
    def of(cls, instance: Instance) -> "Limits":
        passengers = range(1, instance.passengers + 1)
        return cls(
            np.array([0, *map(instance.seats_of, passengers)], np.int64),
            np.zeros(instance.costs.shape) if instance.minutes is None else instance.minutes.copy(),
            np.array([math.inf, *map(instance.deadline_of, passengers)]),
        )


class Problem(NamedTuple):
    """What the operators need to know. `limits` is None for the paper's plain problem.

    `legs[a, b]` is what gene b adds to the cost when it follows gene a. After a zero that is a new
    taxi, minimum fare included; a zero itself adds nothing.

    >>> Problem.of(Instance([[0, 5], [5, 0]], minimum_fare=3)).legs.tolist()
    [[0.0, 8.0], [0.0, 0.0]]
    """

    legs: Floats
    capacity: int
    limits: Limits | None

    @classmethod
    def of(cls, instance: Instance) -> "Problem":
        _check_parties(checked_instance(instance))
        legs = instance.costs.copy()
        legs[0] += instance.minimum_fare
        legs[:, 0] = 0
        np.fill_diagonal(legs, 0)
        # On this grid (about 1e-15 of the dearest plan) every sum of legs is exact. So the order of
        # the taxis cannot change a cost, and every processor gives the same run.
        grid = math.ulp(2 * legs.max(axis=0).sum())
        limited = instance.party_sizes is not None or instance.max_delay is not None
        limits = Limits.of(instance) if limited else None
        return cls(np.round(legs / grid) * grid, instance.capacity, limits)


@inlined
def party_size(passenger: int, limits: Limits | None) -> int:
    return 1 if limits is None else limits.party_sizes[passenger]


@inlined
def arrival(clock: float, here: int, there: int, limits: Limits | None) -> float:
    """When a taxi that leaves `here` at `clock` reaches `there`; infinity if that is too late."""
    if limits is None:
        return 0.0
    clock += limits.minutes[here, there]
    return clock if clock <= limits.deadlines[there] else math.inf


def _check_parties(instance: Instance) -> None:
    """The operators rely on this: anyone fits in a taxi of their own."""
    for passenger, size in enumerate(instance.party_sizes or (), 1):
        if size > instance.capacity:
            raise InfeasibleError(
                f"{instance.describe(passenger)} is a party of {size}, too big for a taxi that "
                f"seats {instance.capacity}. Split the booking, or use larger taxis."
            )
