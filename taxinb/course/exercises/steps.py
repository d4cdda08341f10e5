"""The steps that a student writes, and that later lessons put together into a whole algorithm."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from taxinb import textbook
from taxinb.problem import Instance
from taxinb.textbook.correction import move_zero, spare_zero
from taxinb.textbook.crossover import pbx_at
from taxinb.textbook.encoding import Genome, decode, genome_fault, taxi_cost

from .cases import (
    any_genome,
    each,
    genomes,
    genomes_and_larger,
    instances,
    lists,
    neighbours,
    seeded,
    some_of,
)
from .judging import Chance, Task
from .trying import Case

Surprise = tuple[str, str] | None
_CUT_AGAIN = "Put a zero inside it, and go on until every group fits."
_SOME_GENOMES = list(genomes(3, 3))  # the first make a population, and the last its children
_DRAWN = ("genome", "parent1", "parent2", "expected", "yours")


class Step(NamedTuple):
    lesson: str
    exercise: Task | Chance
    stand_in: Callable[..., Any]  # until the student has written it


def next_generation(
    population: list[Genome], costs: list[float], breed: Callable[[], Genome]
) -> list[Genome]:
    """The textbook's step with one elite, on plain lists."""
    elite = population[costs.index(min(costs))]
    return [elite] + [breed() for _ in population[1:]]


def packing_cost(genome: Genome, weights: list[int], limit: int) -> float:
    """Falkenauer's idea: of two packings with as many boxes, prefer the one with fuller boxes."""
    loads = [sum(weights[item] for item in box) for box in decode(genome)]
    return sum(2 - (load / limit) ** 2 for load in loads)


def repack(genome: Genome, weights: list[int], limit: int, rng: Generator) -> Genome:
    """The textbook's repair, for boxes that are too heavy."""
    while heavy := [box for box in decode(genome) if sum(weights[i] for i in box) > limit]:
        cut = genome.index(rng.choice(heavy[0][1:]))
        genome = move_zero(genome, spare_zero(genome), cut)
    return list(genome)


def _taxis() -> Iterator[Case]:
    rng = seeded()
    for instance in instances(4):
        yield {"taxi": some_of(instance.passengers, rng), "instance": instance.replace(capacity=4)}


def _crowds() -> Iterator[Case]:
    rng = seeded()
    queues = [[*range(n, 0, -1), *[0] * (n - 1)] for n in (3, 5, 7)]
    for genome in sorted([*genomes(2), *queues, *(any_genome(6, rng) for _ in range(6))], key=len):
        points = max(genome) + 1
        for seats in (1, 2, 4):
            yield {"genome": genome, "instance": Instance(np.zeros((points, points)), 0, seats)}


def _bad_split(result: Any, genome: Genome, fits: Callable[[list[int]], bool]) -> str | None:
    """Everything must fit, and only a group that did not fit may be split, in its own order."""
    if not isinstance(result, list) or any(type(gene) is not int for gene in result):
        return "The result is not a genome, which is one flat list of whole numbers."
    if fault := genome_fault(result, max(genome)):
        return f"In your result, {fault}."
    if [*filter(None, result)] != [*filter(None, genome)]:
        return "The order has changed. Only zeros may move."
    before, after = decode(genome), decode(result)
    if joined := {group[0] for group in before} - {group[0] for group in after}:
        return f"The zero before {min(joined)} was not spare, but it has moved."
    faults = [f"In your result, {g} still does not fit. {_CUT_AGAIN}" for g in after if not fits(g)]
    faults += [f"{g} did fit, but it has been split." for g in before if fits(g) and g not in after]
    return faults[0] if faults else None


def _bad_packing(result: Any, genome: Genome, weights: list[int], limit: int) -> str | None:
    fault = _bad_split(result, genome, lambda box: sum(weights[item] for item in box) <= limit)
    return fault and fault.replace("a passenger", "an item").replace("passenger", "item")


def _always_one_cut(results: list[Genome], genome: Genome, instance: Instance) -> Surprise:
    plans = {str(decode(result)) for result in results}
    has_a_choice = instance.capacity > 1 and max(map(len, decode(genome))) > instance.capacity
    if has_a_choice and len(plans) == 1:
        return "the cut falls at a random place", f"always {plans.pop()}"
    return None


def _not_one_swap(result: Any, genome: Genome) -> str | None:
    return None if result in [genome, *neighbours(genome)] else "One swap cannot give this result:"


def _missed_swap(results: list[Genome], genome: Genome) -> Surprise:
    missed = [swap for swap in neighbours(genome) if swap not in results]
    return ("any two positions can be swapped", f"never {missed[0]}") if missed else None


def _crossings() -> Iterator[Case]:
    rng = seeded()
    for passengers in (2, 3, 4, 6):
        for _ in range(60):
            parent1, parent2 = any_genome(passengers, rng), any_genome(passengers, rng)
            selected = [i for i in range(len(parent1)) if rng.random() < 0.5]
            yield {"parent1": parent1, "parent2": parent2, "selected": selected}


def _tournaments() -> Iterator[Case]:
    for costs in ([20, 10], [10, 30, 20], seeded().sample(range(10, 60), 5)):
        for size in (2, 1, 3, 6):
            yield {"costs": costs, "rng": None, "size": size}
    yield {"costs": [10, 10], "rng": None, "size": 1}  # one who only ties with the winner loses


def _not_an_index(result: Any, costs: list[int], size: int) -> str | None:
    return None if type(result) is int and 0 <= result < len(costs) else "That is not an index:"


def _wrong_odds(results: list[int], costs: list[int], size: int) -> Surprise:
    """One wins if nobody cheaper is drawn, unless all who are drawn cost more."""
    wins, everyone = Counter(results), len(costs)
    for index, cost in enumerate(costs):
        worse, equal = sum(other > cost for other in costs), costs.count(cost)
        odds = (((worse + equal) / everyone) ** size - (worse / everyone) ** size) / equal
        if abs((share := wins[index] / len(results)) - odds) > 0.08:
            who = f"index {index}, which costs {cost},"
            tie = ". The winner must be among those drawn, even in a tie" * (equal > 1)
            expected = f"{who} wins about {odds:.0%} of the time{tie}"
            return expected, f"it wins {share:.0%} of the time"
    return None


class _Breeder:
    """gives a new genome at each call"""

    def __init__(self) -> None:
        self._calls = 0

    def __call__(self) -> Genome:
        self._calls += 1
        return list(_SOME_GENOMES[-self._calls % len(_SOME_GENOMES)])

    def __repr__(self) -> str:
        return "the function breed itself (to get a child, call it: breed())"


def _populations() -> Iterator[Case]:
    for costs in lists(fewest=2):
        if costs.count(min(costs)) == 1:
            population = [list(genome) for genome in _SOME_GENOMES[: len(costs)]]
            yield {"population": population, "costs": costs, "breed": _Breeder()}


def _packings() -> Iterator[Case]:
    rng = seeded()
    for items in (1, 2, 3, 5, 7):
        for limit in range(9, 15):
            weights = [0, *(rng.randint(1, 9) for _ in range(items))]
            yield {"genome": any_genome(items, rng), "weights": weights, "limit": limit}


STEPS: dict[str, Step] = {
    "taxi_cost": Step("01", Task(_taxis, taxi_cost, keeps_input=True), taxi_cost),
    "decode": Step(
        "02",
        Task(
            each("genome", lambda: [*genomes_and_larger(), [*range(1, 12), *[0] * 10]]),
            decode,
            ("genome",),
            any_order=True,
            keeps_input=True,
        ),
        decode,
    ),
    "repair": Step(
        "03",
        Chance(
            _crowds,
            lambda result, genome, instance: _bad_split(
                result, genome, lambda taxi: len(taxi) <= instance.capacity
            ),
            "a genome in which every overfull taxi has been split",
            _always_one_cut,
            draws=20,
            genomes=_DRAWN,
        ),
        textbook.repair,
    ),
    "exchange": Step(
        "05",
        Chance(
            each(
                "genome", lambda: [[1, 2, 0], [0, 2, 1], [3, 0, 1, 0, 2], any_genome(3, seeded())]
            ),
            _not_one_swap,
            "the same genes, with two of them swapped",
            _missed_swap,
            draws=300,
            genomes=_DRAWN,
        ),
        textbook.exchange,
    ),
    "pbx_at": Step("06", Task(_crossings, pbx_at, _DRAWN, keeps_input=True), pbx_at),
    "tournament": Step(
        "07",
        Chance(
            _tournaments,
            _not_an_index,
            "the winner's index in costs",
            _wrong_odds,
            draws=800,
        ),
        textbook.tournament,
    ),
    "next_generation": Step(
        "07", Task(_populations, next_generation, any_order=True, keeps_input=True), next_generation
    ),
    "packing_cost": Step(
        "19", Task(_packings, packing_cost, ("genome",), keeps_input=True), packing_cost
    ),
    "repack": Step(
        "19",
        Chance(
            _packings,
            _bad_packing,
            "a genome in which every box that is too heavy has been split",
            lambda *_: None,  # where to cut is the student's to choose
            draws=10,
            genomes=_DRAWN,
        ),
        repack,
    ),
}
