"""What every drawing of a plan shares: flat coordinates, and the stops."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from taxinb.data.storage.exports import colour_of
from taxinb.problem import Instance
from taxinb.problem.matrix import Floats
from taxinb.problem.places import KM_A_DEGREE

GREY = "#6b7280"
FEW_PASSENGERS = 12  # up to here, badges show passenger numbers, as genomes do
MOST_LABELLED = 300  # beyond this, stops have no badges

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
