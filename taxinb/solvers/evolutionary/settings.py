"""Everything that decides the course of a run of `evolve`."""

import secrets
from dataclasses import dataclass, fields
from functools import partial
from types import MappingProxyType
from typing import Any

from taxinb.operators import exchange, pbx, proportional, tournament
from taxinb.operators.generation import Crossover, Mutation, Rules, Selection
from taxinb.problem import InputError, checks

MAX_ISLANDS = 1024
MAX_POPULATION = 10_000

PAPER_OPERATORS: dict[str, Any] = {"selection": tournament, "crossover": pbx, "mutation": exchange}
SELECTIONS: dict[str, Any] = {"tournament": tournament, "proportional": proportional}

# The sequential EA of the paper's Table II: `evolve(instance, **SEQUENTIAL)`.
SEQUENTIAL = MappingProxyType({"islands": 1, "population": 150, "restarts": False})


@dataclass(frozen=True, kw_only=True)
class Settings:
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
    >>> Settings(p_mutation=0.5).changes()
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
    selection: Selection | None = None
    crossover: Crossover | None = None
    mutation: Mutation | None = None

    def __post_init__(self) -> None:
        store = partial(object.__setattr__, self)
        store("population", checks.whole("population", self.population, 2, MAX_POPULATION))
        store("seed", checked_seed(self.seed))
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
        if isinstance(self.selection, str):
            store("selection", SELECTIONS[checks.choice("selection", self.selection, SELECTIONS)])
        for role, function in self.own_operators().items():
            if not callable(function):
                raise InputError(f"{role} must be a function, not {checks.brief(function)}")
            if function is PAPER_OPERATORS[role]:
                store(role, None)

    @classmethod
    def of(cls, **keywords: Any) -> "Settings":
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

    def own_operators(self) -> dict[str, Any]:
        operators = {role: getattr(self, role) for role in PAPER_OPERATORS}
        return {role: function for role, function in operators.items() if function is not None}

    def migrates_at(self, generation: int) -> bool:
        ring = self.islands > 1 and self.migrants > 0
        return ring and generation > 0 and generation % self.migration_interval == 0


def rules_for(settings: Settings, passengers: int) -> Rules:
    # There are about N² swaps to try, so the wait for a good one grows as fast.
    patience = settings.patience or max(passengers**2 // 6, 20)
    values = vars(settings) | {"patience": patience}
    return Rules._make(values[name] for name in Rules._fields)


def checked_seed(seed: int | None) -> int:
    return secrets.randbits(32) if seed is None else checks.whole("seed", seed, 0, 2**128 - 1)
