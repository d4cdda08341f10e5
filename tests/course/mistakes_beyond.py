"""Natural wrong answers to the exercises on evidence, real data and real riders."""

from itertools import combinations, pairwise
from math import comb, dist, perm

import numpy as np


def _sums(ranks, runs):
    return np.array([sum(hand) for hand in combinations(range(1, runs + 1), len(ranks))])


def _distances(ranks, runs):
    sums = _sums(ranks, runs)
    return abs(sums - sums.mean()), abs(sum(ranks) - sums.mean())


def _score(ours, theirs, measure, wins=np.less):
    a, b = [measure(costs) for costs in ours], [measure(costs) for costs in theirs]
    return wins(a, b).sum(), np.greater(a, b).sum()


def _arrivals(minutes, taxi):
    return np.cumsum([minutes[a][b] for a, b in pairwise([0, *taxi])])


MISTAKES = {
    "false findings": [0.05, 24 * 0.05, 0.95**24],
    "p-value": [
        lambda ranks, runs: np.mean(_sums(ranks, runs) <= sum(ranks)),
        lambda ranks, runs: np.mean(np.greater(*_distances(ranks, runs))),
        lambda ranks, runs: np.mean(abs(_sums(ranks, runs) - 10.5) >= abs(sum(ranks) - 10.5)),
    ],
    "effect size": [
        lambda ours, theirs: np.mean([x < y for x in ours for y in theirs]),
        lambda ours, theirs: np.mean([(x > y) + (x == y) / 2 for x in ours for y in theirs]),
        lambda ours, theirs: np.mean(
            [(x < y) + (x == y) / 2 for x, y in zip(ours, theirs, strict=False)]
        ),
    ],
    "wins and losses": [
        lambda ours, theirs: _score(ours, theirs, sum),
        lambda ours, theirs: _score(ours, theirs, np.median),
        lambda ours, theirs: _score(ours, theirs, np.mean, np.less_equal),
    ],
    "ceiling": [25, 50, 0.2],
    "median time": [
        lambda times: np.median([time for time in times if time is not None]),
        lambda times: np.median([time or 0 for time in times]),
        lambda times: np.mean([np.inf if time is None else time for time in times]),
    ],
    "overpriced loads": [
        lambda prices, loads: [g for g in loads if sum(prices[p] for p in g) >= loads[g]],
        lambda prices, loads: [g for g in loads if sum(prices[p] for p in g) < loads[g]],
        lambda prices, loads: [g for g in loads if sum(prices.values()) > loads[g]],
    ],
    "most to gain": [6, 100 * 6 / 194, 0.03],
    "a bound": [
        lambda costs, fare: sum(min(row[j] for row in costs) for j in range(1, len(costs))),
        lambda costs, fare: sum(cost + fare for cost in costs[0][1:]),
        lambda costs, fare: sum(
            min(row[j] + 3 * (i == 0) for i, row in enumerate(costs) if i != j)
            for j in range(1, len(costs))
        ),
    ],
    "count loads": [
        lambda passengers, seats: comb(passengers, seats),
        lambda passengers, seats: sum(comb(passengers, k) for k in range(seats + 1)),
        lambda passengers, seats: sum(perm(passengers, k) for k in range(1, seats + 1)),
    ],
    "cost table": [
        lambda points, detour, per_km: [[dist(a, b) * per_km for b in points] for a in points],
        lambda points, detour, per_km: [
            dist(a, b) * detour * per_km for a in points for b in points
        ],
        lambda points, detour, per_km: [[dist(a, b) * 1.5 * 2 for b in points] for a in points],
    ],
    "a hundredth of a degree": [11.1, 111, 0.01 * 10_000 / 360],
    "cut trips": [
        lambda flags: [[flags.index(1), len(flags) - 1]] if 1 in flags else [],
        lambda flags: [[i, i] for i, flag in enumerate(flags) if flag],
    ],
    "read a fix": [
        lambda line: [float(cell) for cell in line.split(",")[2:]],
        lambda line: (line.split(",")[3], line.split(",")[2]),
    ],
    "shapley by hand": [5, 6, 7],
    "delays": [
        lambda minutes, taxi: [0] + [minutes[a][b] for a, b in pairwise(taxi)],
        lambda minutes, taxi: _arrivals(minutes, taxi),
        lambda minutes, taxi: _arrivals(minutes, taxi) - [minutes[0][rider] for rider in taxi],
    ],
    "front": [
        lambda points: [p for p in points if not any(q[0] < p[0] and q[1] < p[1] for q in points)],
        lambda points: [
            p for p in points if not any(q[0] <= p[0] and q[1] <= p[1] for q in points)
        ],
        lambda points: [min(points)],
    ],
    "taxis for parties": [3, 11 / 4],
    "pays more": [
        lambda fares, alone: [p for p in fares if fares[p] >= alone[p]],
        lambda fares, alone: [p for p in fares if fares[p] < alone[p]],
        lambda fares, alone: [fares[p] for p in fares if fares[p] > alone[p]],
    ],
    "whole cents": [
        lambda cents, riders: [round(cents / riders)] * riders,
        lambda cents, riders: [cents / riders] * riders,
        lambda cents, riders: [cents // riders + cents % riders] + [cents // riders] * (riders - 1),
    ],
}
