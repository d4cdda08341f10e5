"""Prices for the passengers, nearly as a linear programme would give them, but far sooner.

The programme lets no taxi cost less than its passengers' prices. Here that rule is softened: a taxi
takes a share that falls off exponentially with its reduced cost. The prices at which everybody's
shares add up to one are then the top of a smooth hill, which Newton's method climbs in a few steps.
"""

import math
from typing import NamedTuple

import numpy as np

from taxinb.operators.jit.compiler import compiled
from taxinb.problem.matrix import Floats
from taxinb.solvers.exact.pricing import Taxis

_NEGLIGIBLE = 8  # times the softness: a taxi that is so dear takes no share
_MOST_STEPS = 60
_DAMPING = 0.03
_CLOSE_ENOUGH = 0.5  # to being served exactly once


class Shares(NamedTuple):
    """What some prices lead to. Point 0 stands for the fleet: every taxi counts towards it."""

    reduced_costs: Floats
    penalty: float
    served: Floats  # by point
    shared: Floats  # by two points: how fast the one is served more, as the other's price rises


@compiled
def shares_at(prices: Floats, taxis: Taxis, fares: Floats, softness: float) -> Shares:
    reduced_costs, penalty = np.empty(len(fares)), 0.0
    served, shared = np.zeros(len(prices)), np.zeros((len(prices), len(prices)))
    for taxi in range(len(fares)):
        reduced, riders = fares[taxi] - prices[0], 0
        while riders < taxis.shape[1] and taxis[taxi, riders]:
            reduced -= prices[np.uint16(taxis[taxi, riders])]
            riders += 1
        reduced_costs[taxi] = reduced
        if reduced > _NEGLIGIBLE * softness:
            continue
        # Under zero the share grows in a straight line, so that a bad step overflows nothing.
        slope, excess = math.exp(-max(reduced, 0) / softness), max(-reduced, 0) / softness
        penalty += slope + excess + excess**2 / 2
        served[0] += slope + excess
        shared[0, 0] += slope
        for i in range(riders):
            one = np.uint16(taxis[taxi, i])
            served[one] += slope + excess
            for j in range(riders):
                shared[one, np.uint16(taxis[taxi, j])] += slope
    for point in range(1, len(prices)):
        shared[0, point] = shared[point, 0] = shared[point, point]
    return Shares(reduced_costs, penalty, served, shared)


def settle(prices: Floats, taxis: Taxis, fares: Floats, fewest: int, softness: float) -> Floats:
    """Improve `prices` in place, for plans of `fewest` taxis or more. Returns the reduced costs."""
    needs, damping = np.append(fewest, np.ones(len(prices) - 1)), _DAMPING * np.eye(len(prices))

    def at(trial: Floats) -> tuple[float, Shares]:
        shares = shares_at(trial, taxis, fares, softness)
        # Taxis beyond the fewest are like an empty one that is free, and counts as minus one.
        slope, excess = math.exp(-max(trial[0], 0) / softness), max(-trial[0], 0) / softness
        shares.served[0] -= slope + excess
        shares.shared[0, 0] += slope
        return needs @ trial - softness * (shares.penalty + slope + excess + excess**2 / 2), shares

    (height, shares), step = at(prices), None
    for _ in range(_MOST_STEPS):
        if step is None:
            if np.abs(lack := needs - shares.served).max() < _CLOSE_ENOUGH:
                break
            step = softness * np.linalg.solve(shares.shared + damping, lack)
        if (trial := at(prices + step))[0] > height:
            prices += step
            (height, shares), step = trial, None
        else:
            step /= 3
    return shares.reduced_costs
