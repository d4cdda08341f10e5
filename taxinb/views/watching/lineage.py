"""Who came from whom. The textbook lives one generation, with settings that take notes."""

from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from taxinb import textbook
from taxinb.problem import InputError, Instance, checks
from taxinb.problem.plan import legs_in
from taxinb.textbook.correction import check_seats_only
from taxinb.textbook.encoding import Genome
from taxinb.textbook.generation import Individual, Population, evaluate

MOST_SHOWN = 16  # little maps in a row
DEFAULTS = {
    "islands": 1,
    "population": 8,
    "init": "random",
    "restarts": False,
    "p_mutation": 0.5,
    "tournament_size": 3,
    "seed": 9,  # its very first generation finds a better plan
}

Leg = tuple[int, int]


class Child(NamedTuple):
    individual: Individual
    parents: tuple[int, ...]  # their places in the population; a random mate has none
    sources: tuple[Genome, ...]  # the genomes that it was made from
    mutated: bool = False

    def legs(self) -> dict[Leg, str]:
        """Where each leg is found: in "parent 1", in "parent 2", in "both", or it is "new"."""
        first, second = legs_of(self.sources[0]), legs_of(self.sources[-1]) * self.crossed
        names = ["new", "parent 1", "parent 2", "both"]
        mine = legs_of(self.individual.genome)
        return {leg: names[(leg in first) + 2 * (leg in second)] for leg in mine}

    @property
    def crossed(self) -> bool:
        return len(self.sources) == 2


class Generation(NamedTuple):
    number: int
    settings: textbook.Settings
    before: Population
    children: list[Child]  # in order of birth
    elites: int  # how many of `before` live on
    restart: str  # "", "light" or "deep"

    def times_chosen(self, place: int) -> int:
        return sum(child.parents.count(place) for child in self.children)


class Lineage:
    """One population, a generation at a time. `settings` may be replaced between generations."""

    def __init__(self, instance: Instance, settings: textbook.Settings) -> None:
        check_seats_only(instance)
        self.instance, self.settings = instance, settings
        self._rng = np.random.default_rng(settings.seed)
        self.island = textbook.first_island(instance, settings, self._rng)
        self.populations = [self.island.population]
        self.generations: list[Generation] = []

    def advance(self) -> Generation:
        old, settings = self.island, self.settings
        notes = _Notes(**{name: getattr(settings, name) for name in settings.__dataclass_fields__})
        self.island = textbook.live(old, self.instance, notes, self._rng)
        before, after = old.population, self.island.population
        if notes.births:
            children = [birth.child(before, self.instance) for birth in notes.births]
            restart = ""
        else:
            deep = old.stalled >= settings.patience_for(self.instance.passengers)
            parents, source = ((), old.champion) if deep else ((0,), before[0])
            fresh = [new for new in after if not any(new is kept for kept in before)]
            children = [Child(new, parents, (source.genome,)) for new in fresh]
            restart = "deep" if deep else "light"
        elites = len(after) - len(children)
        generation = Generation(len(self.populations), settings, before, children, elites, restart)
        self.populations.append(after)
        self.generations.append(generation)
        return generation


def one_population(**keywords: Any) -> textbook.Settings:
    """The textbook's settings, with defaults at which there is something to see."""
    settings = textbook.Settings.of(**DEFAULTS | keywords)
    checks.whole("to fit in a row of maps, population", settings.population, 2, MOST_SHOWN)
    if settings.islands != 1:
        raise InputError("this shows one population, so islands must be 1. SpreadLab shows more.")
    return settings


def legs_of(genome: Genome) -> list[Leg]:
    return legs_in(textbook.decode(genome))


def different_plans(population: Population) -> int:
    """Genomes that hold the same taxis are the same plan."""
    return len({frozenset(legs_of(individual.genome)) for individual in population})


def variety(population: Population) -> str:
    kinds = different_plans(population)
    return f"{kinds} different plans" if kinds > 1 else "copies of one plan"


@dataclass
class _Birth:
    parents: tuple[int, ...]
    sources: tuple[Genome, ...] = ()
    mutated: bool = False
    unrepaired: tuple[Genome, Generator] | None = None  # with the dice as the repair found them

    def child(self, population: Population, instance: Instance) -> Child:
        individual = population[self.parents[0]]
        sources = self.sources or (individual.genome,)
        if self.unrepaired:
            genome, rng = self.unrepaired
            individual = evaluate(textbook.repair(genome, instance, rng), instance)
        return Child(individual, self.parents, sources, self.mutated)


@dataclass(frozen=True, kw_only=True)
class _Notes(textbook.Settings):
    """`breed` selects a parent, perhaps selects a mate and crosses them, and perhaps mutates."""

    births: list[_Birth] = field(default_factory=list)

    def select(self, costs: list[float], rng: Generator) -> int:
        chosen = super().select(costs, rng)
        self.births.append(_Birth((chosen,)))
        return chosen

    def cross(self, parent1: Genome, parent2: Genome, instance: Instance, rng: Generator) -> Genome:
        genome = super().cross(parent1, parent2, instance, rng)
        mate = () if self.random_mates else self.births.pop().parents  # so that was no new birth
        parents = self.births.pop().parents + mate
        self.births.append(_Birth(parents, (parent1, parent2), False, (genome, deepcopy(rng))))
        return genome

    def mutate(self, genome: Genome, instance: Instance, rng: Generator) -> Genome:
        mutant = super().mutate(genome, instance, rng)
        self.births[-1] = replace(self.births[-1], mutated=True, unrepaired=(mutant, deepcopy(rng)))
        return mutant
