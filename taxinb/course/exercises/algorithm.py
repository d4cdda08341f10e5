"""Exercises on the problem and the algorithm's steps. The textbook is the reference."""

import math
from collections.abc import Iterator
from itertools import combinations, count, islice, permutations, product
from typing import Any

import numpy as np

from taxinb.data import load
from taxinb.problem import Instance, Plan
from taxinb.solvers.greedy import greedy_taxis
from taxinb.textbook import decode
from taxinb.textbook.correction import move_zero, overfull_taxi, spare_zero
from taxinb.textbook.crossover import pbx_at
from taxinb.textbook.greedy import nearest, worth_sharing

from .cases import (
    any_genome,
    each,
    genomes,
    genomes_and_larger,
    instances,
    lists,
    matrices,
    neighbours,
    seeded,
    some_of,
    swapped,
)
from .judging import Prediction, Task
from .trying import Case


def _total(costs: Any, minimum_fare: float, taxis: Any) -> float:
    return Plan(Instance(costs, minimum_fare, 8), taxis).cost


def _plans() -> Iterator[Case]:
    rng = seeded()
    for costs in matrices():
        taxis = decode(any_genome(len(costs) - 1, rng))
        yield {"costs": costs, "minimum_fare": rng.randint(0, 6), "taxis": taxis}


def _riders() -> Iterator[Case]:
    rng = seeded()
    for costs in matrices():
        yield {"costs": costs, "riders": some_of(len(costs) - 1, rng)}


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


def _fare_that_fills_a_taxi() -> int:
    tiny = load("tiny")
    return next(
        fare for fare in count() if len(greedy_taxis(tiny.replace(minimum_fare=fare))[0]) > 2
    )


def _rows() -> Iterator[Case]:
    rng = seeded()
    for row in lists(5, highest=4):
        yield {"row": [0, *row], "waiting": some_of(len(row), rng)}


def _queues() -> Iterator[Case]:
    rng = seeded()
    for instance in instances(7):
        yield {"waiting": some_of(instance.passengers, rng), "instance": instance}


def _filled(waiting: list[int], instance: Instance) -> list[int]:
    taxi = [nearest(0, waiting, instance)]
    while len(taxi) < instance.capacity and (left := [p for p in waiting if p not in taxi]):
        if not worth_sharing(taxi[-1], there := nearest(taxi[-1], left, instance), instance):
            break
        taxi.append(there)
    return taxi


def _cuts() -> Iterator[Case]:
    rng = seeded()
    for passengers, _ in product((2, 3, 5), range(40)):
        first, second = any_genome(passengers, rng), any_genome(passengers, rng)
        yield {"parent1": first, "parent2": second, "cut": rng.randint(0, len(first))}


def _draws() -> Iterator[Case]:
    rng = seeded()
    for costs, size in product(lists(fewest=2, lowest=10, highest=15), (2, 1, 3, 5)):
        drawn = rng.choices(range(len(costs)), k=size)
        if len({costs[i] for i in drawn}) == len(set(drawn)):  # only those not drawn may tie
            yield {"costs": costs, "drawn": drawn}


EXERCISES: dict[str, Any] = {
    "fewest taxis": Prediction(
        lambda: math.ceil(load("medium-1").passengers / load("medium-1").capacity),
        "Fill every taxi that you can. The last one counts, even if it is not full.",
    ),
    "saving": Task(
        lambda: ({"cost": low, "baseline": low + more} for low, more in lists(2, 2)),
        lambda cost, baseline: 100 * (1 - cost / baseline),
    ),
    "best seed": Task(each("costs", lists), lambda costs: int(np.argmin(costs)) + 1),
    "cost by hand": Prediction(
        lambda: Plan(load("tiny"), [[4, 5, 1, 3], [2]]).cost,
        "Count the minimum fare once for each taxi, and no drive back.",
    ),
    "equation 1": Task(_plans, _total),
    "best order": Task(_riders, _best_order),
    "count taxis": Prediction(
        lambda: len(decode([0, 3, 0, 0, 5, 1, 0, 0, 6, 0, 2, 7, 4])),
        "Count runs of passengers, not zeros.",
    ),
    "decode": Task(each("genome", genomes), decode, ("genome",), any_order=True),
    "feasible": Task(
        lambda: (
            {"genome": genome, "capacity": seats}
            for genome in genomes_and_larger()
            for seats in (1, 2, 3)
        ),
        lambda genome, capacity: not overfull_taxi(genome, capacity),
        ("genome",),
    ),
    "fewest moves": Prediction(
        lambda: math.ceil(9 / 4) - 1, "How many taxis do nine need, and how many cuts make them?"
    ),
    "moves for thirteen": Prediction(
        lambda: math.ceil(13 / 4) - 1, "How many taxis do they need, and how many cuts make them?"
    ),
    "spare zero": Task(
        each("genome", lambda: (g for g in genomes_and_larger() if overfull_taxi(g, 1))),
        spare_zero,
        ("genome",),
    ),
    "move zero": Task(_moves, move_zero, ("genome", "expected", "yours")),
    "child by hand": Prediction(
        lambda: _child([1, 2, 0, 3, 0], [0, 3, 2, 0, 1], [True, False, False, False, True]),
        "Strike out parent 2's second zero, as parent 1's second is kept. Write every zero as 0.",
    ),
    "pbx": Task(_crossings, _child, ("parent1", "parent2", "expected", "yours")),
    "exchange": Task(
        lambda: (
            {"genome": g, "i": i, "j": j}
            for g in genomes(3)
            for i, j in combinations(range(len(g)), 2)
        ),
        swapped,
        ("genome", "expected", "yours"),
    ),
    "fare that shares": Prediction(
        _fare_that_fills_a_taxi,
        "After 4 and 2, who is nearest to 2? Compare the two costs; a tie shares.",
    ),
    "nearest": Task(_rows, lambda row, waiting: min(sorted(waiting), key=row.__getitem__)),
    "fill a taxi": Task(_queues, _filled),
    "worth sharing": Task(
        lambda: (
            {"costs": costs, "here": here, "there": there, "minimum_fare": fare}
            for costs in matrices(3, 2, 6)
            for here, there in permutations(range(1, len(costs)), 2)
            for fare in range(4)
        ),
        lambda costs, here, there, fare: worth_sharing(here, there, Instance(costs, fare)),
    ),
    "count swaps": Prediction(
        lambda: math.comb(2 * 30 - 1, 2),
        "There are 59 positions, and swapping i with j is the same as swapping j with i.",
    ),
    "neighbours": Task(
        each("genome", lambda: genomes_and_larger(3)),
        neighbours,
        ("genome",),
        any_order=True,
    ),
    "front and order": Task(
        _cuts,
        lambda parent1, parent2, cut: pbx_at(parent1, parent2, list(range(cut))),
        ("parent1", "parent2", "expected", "yours"),
        keeps_input=True,
    ),
    "count offspring": Prediction(
        lambda: 1000 * (15 - 1), "The elite is carried over, so it is not an offspring."
    ),
    "tournament odds": Prediction(
        lambda: 1 - (14 / 15) ** 4, "Start from the chance that all four draws miss it.", 0.005
    ),
    "elitism": Task(
        lambda: (
            {"parents": costs[::2], "offspring": costs[1::2]}
            for costs in lists(9, 3)
            if len(costs) % 2
        ),
        lambda parents, offspring: [min(parents), *offspring],
    ),
    "tournament": Task(_draws, lambda costs, drawn: min(drawn, key=costs.__getitem__)),
}
EXERCISES["winner"] = EXERCISES["tournament"]  # which is its name in the lessons of 0.1.0
