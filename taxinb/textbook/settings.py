"""Every setting of the algorithm, with its default and its limits. Both twins take the same."""

import inspect
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, fields
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
from numpy.random import Generator

from taxinb.problem import InputError, Instance, checks
from taxinb.problem.instance import counted

from .crossover import group, ox, pbx, pmx
from .encoding import Genome, genome_fault
from .mutation import exchange, reseat
from .selection import proportional, tournament

# By role and name. The first of each is the paper's.
OPERATORS: dict[str, dict[str, Any]] = {
    "selection": {"tournament": tournament, "proportional": proportional},
    "crossover": {"pbx": pbx, "ox": ox, "pmx": pmx, "group": group},
    "mutation": {"exchange": exchange, "reseat": reseat},
}
TAKES = {"selection": ["costs"], "crossover": ["parent1", "parent2"], "mutation": ["genome"]}
TOPOLOGIES = ("ring", "complete")

MAX_ISLANDS = 1024
MAX_COMPLETE = 128  # islands that all send to one another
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
        Generations in an epoch, and individuals that an island sends after each; 0 isolates.
    topology
        On a `"ring"`, each island sends to the next. With `"complete"` each sends to all the
        others, and takes in the best `migrants` of those who arrive.
    selection
        `"tournament"`, `"proportional"`, or your own `selection(costs, rng)` that returns an index.
    crossover
        `"pbx"`, `"ox"`, `"pmx"`, `"group"`, or your own `crossover(parent1, parent2, rng)`.
    mutation
        `"exchange"`, `"reseat"`, or your own `mutation(genome, rng)`. To let your crossover or
        mutation see the costs, give it a parameter named `instance`, just before `rng`.
    random_mates
        Cross each parent with a new random genome, so that there is nothing to inherit from
        parent 2. This is Jones's headless-chicken test.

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
    topology: str = "ring"
    random_mates: bool = False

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
        if self.topology == "complete":
            checks.whole("with the complete topology, islands", self.islands, 1, MAX_COMPLETE)
        for name in ("restarts", "random_mates"):
            if (switch := getattr(self, name)) not in (True, False):
                raise InputError(f"{name} must be True or False, not {checks.brief(switch)}")
            store(name, bool(switch))
        if self.patience is not None:
            store("patience", checks.whole("patience", self.patience, 1))
        self._check_names()

    def _check_names(self) -> None:
        checks.choice("init", self.init, ("greedy", "random"))
        for name, options in {"topology": TOPOLOGIES, **OPERATORS}.items():
            chosen = getattr(self, name)
            own = name in OPERATORS and (chosen is None or callable(chosen))
            if not own and str(chosen) not in options:
                known = ", ".join(map(repr, options))
                raise InputError(f"unknown {name} {checks.brief(chosen)}. The names are {known}.")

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
        connected = self.islands > 1 and self.migrants > 0
        return connected and generation > 0 and generation % self.migration_interval == 0

    def neighbours_of(self, island: int) -> list[int]:
        """The islands that this one sends its emigrants to."""
        if self.topology == "ring":
            return [(island + 1) % self.islands]
        return [other for other in range(self.islands) if other != island]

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

    @cached_property
    def _seeing(self) -> list[str]:
        return [role for role in OPERATORS if sees_costs(role, self._operator(role))]

    def _offspring(
        self, role: str, parents: list[Genome], instance: Instance, rng: Generator
    ) -> Genome:
        """An operator gets copies, so it cannot harm the population, and its result is checked."""
        seen = [instance] if role in self._seeing else []
        genes = self._operator(role)(*map(list, parents), *seen, rng)
        if not isinstance(genes, Iterable):
            raise InputError(f"the {role} returned {checks.brief(genes)}, not a genome")
        genes = list(genes)
        if are_genomes(genes):
            raise InputError(f"the {role} returned {too_many(genes)}")
        if fault := genome_fault(genes, instance.passengers):
            raise InputError(f"the {role} returned a broken genome: {fault}")
        return [int(gene) for gene in genes]


def are_genomes(result: Any) -> bool:
    """In other libraries, a crossover returns two children."""
    return isinstance(result, list | tuple) and len(result) > 0 and np.ndim(result[0]) > 0


def too_many(genomes: Any) -> str:
    holder = type(genomes).__name__
    if not any(0 in genome for genome in genomes):
        return f"a {holder} of taxis, not a genome. textbook.encode(taxis) makes one of them."
    return f"{counted(len(genomes), 'genome')} in a {holder}. Return one genome, by itself."


def sees_costs(role: str, operator: Any) -> bool:
    """Whether it takes the instance. A parameter with a default is left to its default."""
    with suppress(TypeError, ValueError):
        inspect.signature(operator).bind(*TAKES[role], "rng")
        return False
    with suppress(TypeError, ValueError):
        given = inspect.signature(operator).bind(*TAKES[role], "instance", "rng").arguments
        if given.get("instance") == "instance" and role != "selection":
            return True
    takes = ", ".join(TAKES[role])
    usage = f"({takes}, rng)" + f" or ({takes}, instance, rng)" * (role != "selection")
    naming = ". The instance is known by its name, `instance`." * (role != "selection")
    name = getattr(operator, "__name__", type(operator).__name__)
    raise InputError(f"the {role} {name} must take {usage}{naming}")
