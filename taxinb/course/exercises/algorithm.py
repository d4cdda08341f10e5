"""The exercises of lessons 00 to 07. Where the textbook has the step, it is the reference."""

import math
from collections.abc import Callable, Iterator
from itertools import combinations, count, islice, permutations, product
from typing import Any

import numpy as np

from taxinb.data import load
from taxinb.problem import Instance, Plan
from taxinb.solvers.greedy import greedy_taxis
from taxinb.textbook import decode
from taxinb.textbook.correction import move_zero, overfull_taxi, spare_zero
from taxinb.textbook.crossover import pbx_at
from taxinb.textbook.greedy import worth_sharing

from .cases import genomes, lists, matrices
from .judging import Case, Prediction, Task


def _total(costs: Any, minimum_fare: float, taxis: Any) -> float:
    return Plan(Instance(costs, minimum_fare, 8), taxis).cost


def _plans() -> Iterator[Case]:
    for costs in matrices(4):
        size = len(costs) - 1
        for genome in islice(genomes(size, size), 0, None, size**3 // 2 + 1):
            yield {"costs": costs, "minimum_fare": 3, "taxis": decode(genome)}


def _best_order(costs: Any, riders: list[int]) -> float:
    return min(map(Instance(costs).taxi_cost, permutations(riders)))


def _moves() -> Iterator[Case]:
    for genome in genomes(3):
        for source, cut in product(range(len(genome)), range(1, len(genome))):
            if genome[source] == 0 and genome[cut - 1] and genome[cut]:
                yield {"genome": genome, "source": source, "cut": cut}


def _crossings() -> Iterator[Case]:
    for size, stride in ((2, 1), (3, 37)):
        every = product(
            genomes(size, size), genomes(size, size), product([False, True], repeat=2 * size - 1)
        )
        for first, second, kept in islice(every, 0, None, stride * (size * 2 - 3)):
            yield {"parent1": first, "parent2": second, "kept": list(kept)}


def _child(parent1: list[int], parent2: list[int], kept: list[bool]) -> Any:
    return pbx_at(parent1, parent2, [i for i, keep in enumerate(kept) if keep])


def _swapped(genome: list[int], i: int, j: int) -> list[int]:
    return [genome[{i: j, j: i}.get(k, k)] for k in range(len(genome))]


def _fare_that_fills_a_taxi() -> int:
    tiny = load("tiny")
    return next(
        fare for fare in count() if len(greedy_taxis(tiny.replace(minimum_fare=fare))[0]) > 2
    )


def _after_immigration(costs: list[int], immigrants: list[int]) -> list[int]:
    return sorted(sorted(costs)[: len(costs) - len(immigrants)] + immigrants)


def _each(name: str, values: Callable[[], Any]) -> Callable[[], Iterator[Case]]:
    return lambda: ({name: value} for value in values())


EXERCISES: dict[str, Any] = {
    "fewest taxis": Prediction(
        lambda: math.ceil(load("medium-1").passengers / load("medium-1").capacity),
        "A taxi that is half full is still a whole taxi.",
    ),
    "saving": Task(
        lambda: ({"cost": low, "baseline": low + more} for low, more in lists(2, 2)),
        lambda cost, baseline: 100 * (1 - cost / baseline),
    ),
    "best seed": Task(_each("costs", lists), lambda costs: int(np.argmin(costs)) + 1),
    "cost by hand": Prediction(
        lambda: Plan(load("tiny"), [[4, 5, 1, 3], [2]]).cost,
        "Count the minimum fare once for each taxi, and no drive back.",
    ),
    "equation 1": Task(_plans, _total),
    "best order": Task(
        lambda: ({"costs": costs, "riders": list(range(1, len(costs)))} for costs in matrices(4)),
        _best_order,
    ),
    "count taxis": Prediction(
        lambda: len(decode([0, 3, 0, 0, 5, 1, 0, 0, 6, 0, 2, 7, 4])),
        "Count runs of passengers, not zeros.",
    ),
    "decode": Task(_each("genome", genomes), decode, ("genome",), any_order=True),
    "feasible": Task(
        lambda: (
            {"genome": genome, "capacity": seats} for genome in genomes() for seats in (1, 2, 3)
        ),
        lambda genome, capacity: not overfull_taxi(genome, capacity),
        ("genome",),
    ),
    "fewest moves": Prediction(
        lambda: math.ceil(9 / 4) - 1, "How many taxis do nine need, and how many cuts make them?"
    ),
    "spare zero": Task(
        _each("genome", lambda: (genome for genome in genomes() if overfull_taxi(genome, 1))),
        spare_zero,
        ("genome",),
    ),
    "move zero": Task(_moves, move_zero, ("genome", "expected", "yours")),
    "child by hand": Prediction(
        lambda: _child([1, 2, 0, 3, 0], [0, 3, 2, 0, 1], [True, False, False, False, True]),
        "The zero that is kept is parent 1's second, so strike out parent 2's second.",
    ),
    "pbx": Task(_crossings, _child, ("parent1", "parent2", "expected", "yours")),
    "exchange": Task(
        lambda: (
            {"genome": g, "i": i, "j": j}
            for g in genomes(3)
            for i, j in combinations(range(len(g)), 2)
        ),
        _swapped,
        ("genome", "expected", "yours"),
    ),
    "fare that shares": Prediction(
        _fare_that_fills_a_taxi,
        "After 4 and 2, who is nearest to 2? Compare the two costs; a tie shares.",
    ),
    "nearest": Task(
        lambda: (
            {"row": [0, *row], "waiting": list(range(len(row), first, -1))}
            for row in lists(5, highest=4)
            for first in range(len(row))
        ),
        lambda row, waiting: min(sorted(waiting), key=row.__getitem__),
    ),
    "worth sharing": Task(
        lambda: (
            {"costs": c, "here": 1, "there": 2, "minimum_fare": fare}
            for c in matrices(2, 2, 6)
            for fare in range(4)
        ),
        lambda costs, here, there, fare: worth_sharing(here, there, Instance(costs, fare)),
    ),
    "tournament odds": Prediction(
        lambda: 1 - (14 / 15) ** 4, "Start from the chance that all four draws miss it.", 0.005
    ),
    "elitism": Task(
        lambda: (
            {"parents": costs, "offspring": [10 - cost for cost in costs[1:]]}
            for costs in lists(fewest=2)
        ),
        lambda parents, offspring: [min(parents), *offspring],
    ),
    "tournament": Task(
        lambda: (
            {"costs": list(costs), "drawn": list(drawn)}
            for size in (2, 3, 4)
            for costs in product(range(10, 10 + size), repeat=size)
            for drawn in product(range(size), repeat=2)
            if len({costs[i] for i in drawn}) == len(set(drawn))  # only those not drawn may tie
        ),
        lambda costs, drawn: min(drawn, key=costs.__getitem__),
    ),
    "news round the ring": Prediction(
        lambda: 8 - 1, "Each migration takes it one island further, in one direction."
    ),
    "immigrate": Task(
        lambda: (
            {"costs": costs, "immigrants": [5, 7][:n]}
            for costs in lists(fewest=2)
            for n in (1, 2)
            if n < len(costs)
        ),
        _after_immigration,
    ),
    "one migration": Task(
        _each("bests", lambda: lists(fewest=2)), lambda bests: np.minimum(bests, np.roll(bests, 1))
    ),
}
