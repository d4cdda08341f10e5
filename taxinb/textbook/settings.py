"""Every setting of the algorithm, with its default and its limits. Both twins take the same."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import partial
from typing import Any, Self

from numpy.random import Generator

from taxinb.problem import InputError, Instance, checks

from .crossover import pbx
from .encoding import Genome, genome_fault
from .mutation import exchange
from .selection import proportional, tournament

# By role and name. The first of each is the paper's.
OPERATORS: dict[str, dict[str, Any]] = {
    "selection": {"tournament": tournament, "proportional": proportional},
    "crossover": {"pbx": pbx},
    "mutation": {"exchange": exchange},
}

MAX_ISLANDS = 1024
MAX_POPULATION = 10_000


@dataclass(frozen=True, kw_only=True)
class SharedSettings:
    """The keywords of `evolve` that shape the search. The first five are the paper's.

    Attributes
    ----------
    islands, population
        How many populations evolve side by side, and the individuals in each.
    p_crossover, p_mutation
        The chance that an offspring is crossed, and that it is mutated.
    init
        `"greedy"` or `"random"`.
    seed
        The same seed gives the same run on any threads or engines. None draws one.
    tournament_size, elites
        Individuals in a tournament, and how many of the best pass on unchanged.
    restarts, patience
        A population that has converged restarts around its elites. After `patience` generations
        without progress it restarts further away, without them. None means N² / 6, at least 20.
    migration_interval, migrants
        Generations in an epoch, and individuals sent to the next island after each; 0 isolates.
    selection, crossover, mutation
        Your own `selection(costs, rng)` that returns an index (or `"proportional"`),
        `crossover(parent1, parent2, rng)` or `mutation(genome, rng)` that return a genome.

    Examples
    --------
    >>> import taxinb
    >>> taxinb.Settings(p_mutation=0.5).changes()
    {'p_mutation': 0.5}
    """

    islands: int = 8
    population: int = 15
    p_crossover: float = 0.75
    p_mutation: float = 0.1
    init: str = "greedy"
    seed: int = 1
    tournament_size: int = 4
    elites: int = 1
    restarts: bool = True
    patience: int | None = None
    migration_interval: int = 1000
    migrants: int = 1
    selection: Any = None
    crossover: Any = None
    mutation: Any = None

    def __post_init__(self) -> None:
        store = partial(object.__setattr__, self)
        store("population", checks.whole("population", self.population, 2, MAX_POPULATION))
        store("seed", checks.seed(self.seed))
        for name, low, high in [
            ("islands", 1, MAX_ISLANDS),
            ("tournament_size", 1, MAX_POPULATION),
            ("elites", 0, self.population - 1),
            ("migration_interval", 1, 10**12),
            ("migrants", 0, self.population - 1),
        ]:
            store(name, checks.whole(name, getattr(self, name), low, high))
        for name in ("p_crossover", "p_mutation"):
            store(name, checks.number(name, getattr(self, name), 0, 1))
        checks.choice("init", self.init, ("greedy", "random"))
        if self.restarts not in (True, False):
            raise InputError(f"restarts must be True or False, not {checks.brief(self.restarts)}")
        store("restarts", bool(self.restarts))
        if self.patience is not None:
            store("patience", checks.whole("patience", self.patience, 1))
        for role in OPERATORS:
            if not callable(operator := getattr(self, role)) and operator is not None:
                checks.choice(role, operator, OPERATORS[role])

    @classmethod
    def of(cls, **keywords: Any) -> Self:
        for name in keywords:
            checks.choice("setting", name, [field.name for field in fields(cls)])
        return cls(**keywords)

    def changes(self) -> dict[str, Any]:
        """The settings that differ from their defaults."""
        values = ((field, getattr(self, field.name)) for field in fields(self))
        return {field.name: value for field, value in values if value != field.default}

    @property
    def offspring_a_generation(self) -> int:
        return self.islands * (self.population - self.elites)

    def migrates_at(self, generation: int) -> bool:
        ring = self.islands > 1 and self.migrants > 0
        return ring and generation > 0 and generation % self.migration_interval == 0

    def patience_for(self, passengers: int) -> int:
        # There are about N² swaps to try, so the wait for a good one grows as fast.
        return self.patience or max(passengers**2 // 6, 20)


@dataclass(frozen=True, kw_only=True)
class Settings(SharedSettings):
    """The settings of `taxinb.Settings`, and a way to call the operators that they choose.

    >>> import numpy as np
    >>> Settings(selection=lambda costs, rng: 1).select([8.0, 9.0], np.random.default_rng(1))
    1
    """

    def select(self, costs: list[float], rng: Generator) -> int:
        selection = self._operator("selection")
        if selection is tournament:
            return tournament(costs, rng, self.tournament_size)
        index = selection(list(costs), rng)
        return checks.whole("the result of a selection", index, 0, len(costs) - 1)

    def cross(self, parent1: Genome, parent2: Genome, instance: Instance, rng: Generator) -> Genome:
        return self._offspring("crossover", [parent1, parent2], instance, rng)

    def mutate(self, genome: Genome, instance: Instance, rng: Generator) -> Genome:
        return self._offspring("mutation", [genome], instance, rng)

    def _operator(self, role: str) -> Any:
        chosen, named = getattr(self, role), OPERATORS[role]
        return chosen if callable(chosen) else named[chosen or next(iter(named))]

    def _offspring(
        self, role: str, parents: list[Genome], instance: Instance, rng: Generator
    ) -> Genome:
        """An operator gets copies, so it cannot harm the population, and its result is checked."""
        genes = self._operator(role)(*map(list, parents), rng)
        if not isinstance(genes, Iterable):
            raise InputError(f"the {role} returned {checks.brief(genes)}, not a genome")
        if fault := genome_fault(genes := list(genes), instance.passengers):
            raise InputError(f"the {role} returned a broken genome: {fault}")
        return [int(gene) for gene in genes]
