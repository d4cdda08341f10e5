"""Slow and obvious versions, which share no code with the library, and random instances."""

import math
from functools import cache
from itertools import combinations, permutations

import numpy as np
from hypothesis import strategies as st

import taxinb


def taxis_of(genome):
    words = " ".join(str(gene) if gene else "|" for gene in genome)
    return [[int(p) for p in run.split()] for run in words.split("|") if run.strip()]


def fare(instance, taxi):
    stops = [0, *taxi]
    return instance.minimum_fare + sum(
        instance.costs[stops[i]][stops[i + 1]] for i in range(len(taxi))
    )


def cost(instance, taxis):
    return sum(fare(instance, taxi) for taxi in taxis)


def lateness(instance, taxi):
    stops = [0, *taxi]
    return [
        sum(instance.minutes[stops[i]][stops[i + 1]] for i in range(k + 1))
        - instance.minutes[0][rider]
        for k, rider in enumerate(taxi)
    ]


def fits(instance, taxi):
    sizes, caps = instance.party_sizes or [1] * instance.passengers, instance.max_delay
    if sum(sizes[p - 1] for p in taxi) > instance.capacity:
        return False
    if caps is None:
        return True
    caps = caps if isinstance(caps, tuple) else [caps] * instance.passengers
    late = zip(taxi, lateness(instance, taxi), strict=True)
    return all(caps[p - 1] is None or minutes <= caps[p - 1] + 1e-9 for p, minutes in late)


def is_plan(instance, taxis):
    everyone = sorted(p for taxi in taxis for p in taxi) == list(range(1, instance.passengers + 1))
    fleet = len(taxis) <= (instance.max_taxis or math.inf)
    return everyone and fleet and all(fits(instance, taxi) for taxi in taxis)


def is_genome(instance, genome):
    return len(genome) == 2 * instance.passengers - 1 and is_plan(instance, taxis_of(genome))


def rides(instance, waiting):
    """Every feasible taxi that takes the first of those who wait."""
    for size in range(instance.capacity):
        for others in combinations(waiting[1:], size):
            yield from (t for t in permutations((waiting[0], *others)) if fits(instance, t))


def optimum(instance):
    """Infinity if there is no plan."""

    @cache
    def best(waiting, fleet):
        if not waiting or not fleet:
            return math.inf if waiting else 0
        options = (
            fare(instance, taxi) + best(tuple(p for p in waiting if p not in taxi), fleet - 1)
            for taxi in rides(instance, waiting)
        )
        return min(options, default=math.inf)

    return best(tuple(range(1, instance.passengers + 1)), instance.max_taxis or instance.passengers)


def front(instance):
    """The unbeaten (cost, total delay) pairs, cheapest first."""

    @cache
    def best(waiting):
        if not waiting:
            return [(0, 0)]
        points = []
        for taxi in rides(instance, waiting):
            own = fare(instance, taxi), sum(max(late, 0) for late in lateness(instance, taxi))
            rest = best(tuple(p for p in waiting if p not in taxi))
            points += [(round(c + own[0], 6), round(d + own[1], 6)) for c, d in rest]
        kept = []
        for point in sorted(points):
            if not kept or point[1] < kept[-1][1]:
                kept.append(point)
        return kept

    return best(tuple(range(1, instance.passengers + 1)))


def hypervolume(points, corner):
    area, ceiling = 0, corner[1]
    for x, y in sorted(points):
        if y < ceiling and x < corner[0]:
            area, ceiling = area + (corner[0] - x) * (ceiling - y), y
    return area


def greedy(instance, allowance):
    costs, waiting, taxis = instance.costs, list(range(1, instance.passengers + 1)), []
    while waiting:
        taxi = [min(waiting, key=lambda p: costs[0][p])]
        waiting.remove(taxi[0])
        while waiting:
            near = min(waiting, key=lambda p: costs[taxi[-1]][p])
            dearer = costs[taxi[-1]][near] > costs[0][near] + allowance + 1e-12
            if dearer or not fits(instance, [*taxi, near]):
                break
            taxi.append(near)
            waiting.remove(near)
        taxis.append(tuple(taxi))
    return tuple(taxis)


def shapley(instance, taxi):
    def price(group):
        return fare(instance, [p for p in taxi if p in group]) if group else 0

    orders = list(permutations(taxi))
    return {
        p: sum(
            price(order[: order.index(p) + 1]) - price(order[: order.index(p)]) for order in orders
        )
        / len(orders)
        for p in taxi
    }


@st.composite
def instances(draw, most=7, limits=False, fleet=False):
    """Asymmetric, and far from the triangle inequality: full of ties, in cents, or any floats."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    size, seats = int(rng.integers(1, most + 1)), int(rng.integers(1, 7))
    shape = size + 1, size + 1
    costs = [rng.integers(0, 3, shape), rng.integers(0, 3000, shape) / 100, rng.random(shape) * 30][
        rng.integers(3)
    ]
    more = {}
    if limits:
        more["minutes"] = rng.integers(0, 200, shape) / 10
        if rng.random() < 0.6:
            more["party_sizes"] = rng.integers(1, min(seats, 3) + 1, size)
        if rng.random() < 0.7:
            own = [None if cap > 15 else cap for cap in rng.integers(0, 20, size).tolist()]
            more["max_delay"] = own if rng.random() < 0.5 else int(rng.integers(0, 15))
    if fleet and rng.random() < 0.7:
        more["max_taxis"] = int(rng.integers(1, size + 1))
    return taxinb.Instance(costs, [0, 2.5, 13][rng.integers(3)], seats, **more)
