"""Exercises on designing the search: pressure, settings, operators, islands and speed."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from taxinb.problem import Instance
from taxinb.problem.plan import legs_in, share_inherited
from taxinb.textbook import decode, total_cost

from .cases import any_genome, each, instances, lists, matrices, seeded, some_of
from .judging import Prediction, Task
from .trying import Case


def _converged(costs: list[int]) -> bool:
    return bool(np.mean(np.equal(costs, min(costs))) > 0.5)


def _budgets() -> Iterator[Case]:
    for offspring, population, elites in product(
        (20, 100, seeded().randint(200, 999)), (4, 5, 15), (1, 0, 2)
    ):
        yield {"offspring": offspring, "population": population, "elites": elites}


def _insertions() -> Iterator[Case]:
    """With no tie for the best place, so that there is one right answer."""
    rng = seeded()
    for instance in instances(6, 2):
        rider, *taxi = some_of(instance.passengers, rng)[:4]
        costs = [instance.taxi_cost(longer) for longer in _every_place(rider, taxi)]
        if costs.count(min(costs)) == 1:
            yield {"rider": rider, "taxi": taxi, "instance": instance.replace(capacity=4)}


def _every_place(rider: int, taxi: list[int]) -> list[list[int]]:
    return [[*taxi[:place], rider, *taxi[place:]] for place in range(len(taxi) + 1)]


def _families() -> Iterator[Case]:
    rng = seeded()
    for passengers, _ in product((2, 3, 5), range(40)):
        yield {name: decode(any_genome(passengers, rng)) for name in ("child", "parent")}


def _arrivals() -> Iterator[Case]:
    for costs in lists(8, 3):
        for count in range(1, (len(costs) + 1) // 2):
            yield {"costs": costs[count:], "immigrants": costs[:count]}


def _rings() -> Iterator[Case]:
    rng = seeded()
    for islands, size, _ in product((2, 3, 5), (2, 3, 4), range(10)):
        yield {"islands": [sorted(rng.sample(range(10, 40), size)) for _ in range(islands)]}


def _migrated(islands: list[list[int]]) -> list[list[int]]:
    return [sorted([*island[:-1], islands[i - 1][0]]) for i, island in enumerate(islands)]


def _priced_genomes() -> Iterator[Case]:
    rng = seeded()
    for costs in matrices():
        genome = any_genome(len(costs) - 1, rng)
        yield {"genome": genome, "costs": np.array(costs), "minimum_fare": rng.randint(0, 6)}


EXERCISES: dict[str, Any] = {
    "converged": Task(each("costs", lambda: lists(7, 2, 10, 12)), _converged),
    "roulette": Task(
        each("costs", lists), lambda costs: 1 / np.array(costs) / sum(1 / np.array(costs))
    ),
    "plain copies": Prediction(
        lambda: (1 - 0.75) * (1 - 0.1), "It must escape both: multiply the two chances.", 0.005
    ),
    "equal work": Task(
        _budgets,
        lambda offspring, population, elites: (offspring - population) // (population - elites),
    ),
    "legs kept": Prediction(
        lambda: len(set(legs_in([[4, 2], [5, 1, 3]])) & set(legs_in([[4, 1], [5, 2, 3]]))),
        "List the five legs of each plan. A taxi's first leg starts at 0.",
    ),
    "best place": Task(
        _insertions,
        lambda rider, taxi, instance: min(_every_place(rider, taxi), key=instance.taxi_cost),
        keeps_input=True,
    ),
    "legs inherited": Task(_families, share_inherited),
    "news round the ring": Prediction(
        lambda: 8 - 1, "Each migration takes it one island further, in one direction."
    ),
    "migrate": Task(_rings, _migrated),
    "immigrate": Task(
        _arrivals,
        lambda costs, immigrants: sorted(sorted(costs)[: -len(immigrants)] + immigrants),
    ),
    "one migration": Task(
        each("bests", lambda: lists(fewest=2)), lambda bests: np.minimum(bests, np.roll(bests, 1))
    ),
    "best speed-up": Prediction(
        lambda: 1 / (1 - 0.6), "What share of the time is left, when that part takes none?", 0.05
    ),
    "one pass": Task(
        _priced_genomes,
        lambda genome, costs, fare: total_cost(genome, Instance(costs, fare)),
        ("genome",),
    ),
    "fewest boxes": Prediction(
        lambda: -(-sum([7, 6, 5, 4, 4, 3, 2]) // 10), "Add the weights up. Half a box is a box."
    ),
}
