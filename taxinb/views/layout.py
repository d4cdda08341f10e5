"""What every drawing of a plan shares: flat coordinates, the stops, and room for their badges."""

import math
from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from taxinb.data.storage.exports import colour_of
from taxinb.problem import Instance
from taxinb.problem.matrix import Floats

KM_A_DEGREE = 111.2
GREY = "#6b7280"
FEW_PASSENGERS = 12  # up to here, badges show passenger numbers, as genomes do
MOST_LABELLED = 300  # beyond this, stops have no badges

# Where a badge may stand, in its own widths and heights from its point, nearest first.
_STEPS = np.array(sorted(product(np.arange(-6, 7) / 2, repeat=2), key=lambda s: math.hypot(*s)))

Point = tuple[float, float]
AnyTaxis = Sequence[Sequence[int]]  # perhaps overfull, perhaps without some passengers


class Stop(NamedTuple):
    passenger: int
    taxi: int  # from 1; 0 for a passenger who still waits
    order: int

    @property
    def colour(self) -> str:
        return colour_of(self.taxi) if self.taxi else GREY

    def badge(self, by_passenger: bool = False) -> str:
        """`3.2` is the second stop of taxi 3."""
        return str(self.passenger) if by_passenger or not self.taxi else f"{self.taxi}.{self.order}"


def points_of(instance: Instance) -> list[Point]:
    """The (lat, lon) of the origin, and then of each passenger."""
    return [*instance.route([]), *(place[1:] for place in (instance.places or ())[1:])]


def flat(instance: Instance, points: Any) -> Floats:
    """Kilometres east and north of the origin, for (lat, lon) points."""
    ((lat, lon),) = instance.route([])
    north, east = (np.array(points, float).reshape(-1, 2) - (lat, lon)).T
    east = (east + 180) % 360 - 180
    return KM_A_DEGREE * np.column_stack([east * math.cos(math.radians(lat)), north])


def stops_of(passengers: int, taxis: AnyTaxis) -> list[Stop]:
    """One for each passenger, in their order."""
    seated = {
        p: Stop(p, number, order)
        for number, taxi in enumerate(taxis, 1)
        for order, p in enumerate(taxi, 1)
    }
    return [seated.get(p, Stop(p, 0, 0)) for p in range(1, passengers + 1)]


def badge_offsets(points: Floats, size: Any) -> list[Floats | None]:
    """How far from its point each badge of this (width, height) must stand, to cover no other.

    In a crowd there is no room, and a dot must do: that is None. A few badges always get a place.
    """
    reach = np.abs(_STEPS).max(axis=1) <= (3 if len(points) <= FEW_PASSENGERS + 1 else 1)
    steps, taken, offsets = _STEPS[reach], np.empty((0, 2)), list[Floats | None]()
    for point in points / size:
        free = (np.abs((point + steps)[:, None] - taken).max(axis=2) > 0.99).all(axis=1)
        taken = np.vstack([taken, point + steps[free][:1]])
        offsets.append(steps[free][0] * size if free.any() else None)
    return offsets
