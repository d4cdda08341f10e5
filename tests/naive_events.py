"""Exhaustive search with every rule of an event. It shares no code with the library."""

import math
from functools import cache
from itertools import combinations, pairwise, permutations

import numpy as np

import taxinb


def fleet(instance):
    """(seats, minimum fare, rate, count) of each vehicle."""
    fares = {None: instance.minimum_fare}
    others = [
        (v.seats, fares.get(v.minimum_fare, v.minimum_fare), v.rate, v.count)
        for v in instance.vehicles or ()
    ]
    return [(instance.capacity, instance.minimum_fare, 1, None), *others]


def path(instance, stops):
    return [*stops, 0] if instance.to_venue else [0, *stops]


def length(matrix, points):
    return sum(matrix[a][b] for a, b in pairwise(points))


def may_share(instance, riders):
    riders = set(riders)
    together = all(riders >= set(g) or not riders & set(g) for g in instance.together or ())
    return together and all(len(riders & set(group)) < 2 for group in instance.apart or ())


def punctual(instance, stops):
    caps = instance.max_delay
    caps = caps if isinstance(caps, tuple) else [caps] * instance.passengers
    for i, rider in enumerate(stops):
        ride = path(instance, stops[i:] if instance.to_venue else stops[: i + 1])
        if (cap := caps[rider - 1]) is not None:
            direct = length(instance.minutes, path(instance, [rider]))
            if length(instance.minutes, ride) > direct + cap + 1e-9:
                return False
    return True


def people(instance, riders):
    return sum(instance.party_sizes[p - 1] if instance.party_sizes else 1 for p in riders)


def optimum(instance):
    """Infinity if there is no plan."""
    kinds = fleet(instance)

    @cache
    def meter(riders):
        orders = (stops for stops in permutations(riders) if punctual(instance, stops))
        return min((length(instance.costs, path(instance, o)) for o in orders), default=math.inf)

    @cache
    def best(waiting, taxis, counts):
        if not waiting or not taxis:
            return math.inf if waiting else 0
        costs = [math.inf]
        for size in range(len(waiting)):
            for riders in ((waiting[0], *others) for others in combinations(waiting[1:], size)):
                rest = tuple(p for p in waiting if p not in riders)
                for kind, (seats, fare, rate, _) in enumerate(kinds):
                    seated = counts[kind] and people(instance, riders) <= seats
                    if seated and may_share(instance, riders):
                        left = (*counts[:kind], counts[kind] - 1, *counts[kind + 1 :])
                        costs.append(fare + rate * meter(riders) + best(rest, taxis - 1, left))
        return min(costs)

    everyone = tuple(range(1, instance.passengers + 1))
    counts = tuple(math.inf if count is None else count for *_, count in kinds)
    return best(everyone, instance.max_taxis or math.inf, counts)


def cost(plan):
    """It also asserts that the plan keeps every rule, in the vehicles that it names."""
    instance, total = plan.instance, 0
    assert sorted(sum(plan.taxis, ())) == list(range(1, instance.passengers + 1))
    assert len(plan.taxis) <= (instance.max_taxis or math.inf)
    names = ["taxi", *(vehicle.name for vehicle in instance.vehicles or ())]
    ordered = [vehicle.name for vehicle in plan.vehicles]
    for stops, name in zip(plan.taxis, ordered, strict=True):
        seats, fare, rate, count = fleet(instance)[names.index(name)]
        assert people(instance, stops) <= seats and (count is None or ordered.count(name) <= count)
        assert may_share(instance, stops) and punctual(instance, stops)
        total += fare + rate * length(instance.costs, path(instance, stops))
    return total


def event(seed, most=8):
    """Each rule or not, by chance. Costs and times are far from the triangle inequality."""
    rng = np.random.default_rng(seed)
    size, seats = int(rng.integers(2, most + 1)), int(rng.integers(1, 5))
    shape = size + 1, size + 1
    tables = rng.integers(0, 3, shape), rng.integers(0, 3000, shape) / 100, rng.random(shape) * 30

    def groups():
        sizes = np.minimum(rng.choice([2, 2, 2, 3], rng.integers(1, 3)), size)
        return [(1 + rng.choice(size, count, replace=False)).tolist() for count in sizes]

    def vehicle(name):
        count, rate = [None, 0, 1, 1, 2][rng.integers(5)], rng.choice([0.4, 1, 1.25, 1.5, 7 / 3])
        return taxinb.Vehicle(name, rng.integers(1, 7), rng.integers(0, 12), rate, count)

    rules = {
        "vehicles": (0.7, [vehicle(name) for name in "abc"[: rng.integers(1, 4)]]),
        "together": (0.5, groups()),
        "apart": (0.5, groups()),
        "to_venue": (0.5, True),
        "party_sizes": (0.4, rng.choice([1, 1, 1, 1, 2, 2, 3], size)),
        "max_delay": (0.5, [None if c > 15 else c for c in rng.integers(0, 22, size).tolist()]),
        "max_taxis": (0.3, int(rng.integers(1, size + 1))),
    }
    chosen = {name: value for name, (chance, value) in rules.items() if rng.random() < chance}
    costs, fare = tables[rng.integers(3)], [0, 2.5, 13][rng.integers(3)]
    return taxinb.Instance(costs, fare, seats, minutes=rng.integers(0, 200, shape) / 10, **chosen)
