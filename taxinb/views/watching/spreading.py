"""Follow one taxi through a run of the textbook's islands."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from taxinb import textbook
from taxinb.problem import Instance, checks
from taxinb.textbook.correction import check_seats_only
from taxinb.textbook.encoding import Taxi
from taxinb.textbook.generation import Individual
from taxinb.textbook.migration import emigrants

from .lineage import MOST_SHOWN

MOST_ISLANDS = 8
MOST_GENERATIONS = 500
GENERATIONS = 50
DEFAULTS = {
    "islands": 6,
    "population": 8,
    "init": "random",
    "restarts": False,
    "migration_interval": 5,
    "seed": 3,  # its taxi is found early, so there is time to go right round
}
RULE = (
    "We picked it after the run, from the best plan, as the taxi that the fewest islands found "
    "without help from migrants."
)


class Moment(NamedTuple):
    """The islands after a generation, or after the migration that follows it."""

    generation: int
    migration: bool
    islands: list[textbook.Island]


class Spread:
    """A whole run, the taxi to follow in it (see `RULE`), and who holds that taxi when.

    A plan holds the taxi if just those riders share one, in any order.
    """

    def __init__(self, instance: Instance, settings: textbook.Settings, generations: int) -> None:
        check_seats_only(instance)
        self.instance, self.settings = instance, settings
        self.generations = checks.whole("generations", generations, 1, MOST_GENERATIONS)
        self.moments = list(_moments(instance, settings, self.generations))
        champions = [island.champion for island in self.moments[-1].islands]
        self.plan = min(champions, key=lambda champion: champion.cost)
        holders = {tuple(taxi): self._holders(taxi) for taxi in textbook.decode(self.plan.genome)}

        def rank(taxi: tuple[int, ...]) -> tuple[bool, int, float]:
            return len(taxi) == 1, len(self._finders(holders[taxi])), -self.saving(taxi)

        self.taxi = min(holders, key=rank)
        self.holders = holders[self.taxi]  # by moment and island, how many plans hold it
        self.finders = self._finders(self.holders)

    def saving(self, taxi: Sequence[int]) -> float:
        """Against a taxi for each of its riders."""
        alone = sum(self.instance.taxi_cost([rider]) for rider in taxi)
        return alone - self.instance.taxi_cost(taxi)

    def gained(self, index: int) -> list[int]:
        """The islands that have the taxi at this moment, and did not at the one before."""
        before = self.holders[index - 1] if index else 0
        return np.flatnonzero((self.holders[index] > 0) & (before == 0)).tolist()

    def lost(self, index: int) -> list[int]:
        before = self.holders[index - 1] if index else 0
        return np.flatnonzero((self.holders[index] == 0) & (before > 0)).tolist()

    def carriers(self, index: int) -> list[int]:
        """The islands whose emigrants hold the taxi, in the migration at this moment."""
        islands, count = self.moments[index - 1].islands, self.settings.migrants
        leaving = (emigrants(island, count) for island in islands)
        return [i for i, group in enumerate(leaving) if any(held(self.taxi, one) for one in group)]

    def _holders(self, taxi: Taxi) -> Any:
        def count(island: textbook.Island) -> int:
            return sum(bool(held(taxi, one)) for one in island.population)

        return np.array([[count(island) for island in moment.islands] for moment in self.moments])

    def _finders(self, holders: Any) -> dict[int, int]:
        """The islands whose first copy was not brought by a migrant, and the moment of it."""
        firsts = {i: int(np.argmax(row > 0)) for i, row in enumerate(holders.T) if row.any()}
        return {i: first for i, first in firsts.items() if not self.moments[first].migration}


def several_islands(**keywords: Any) -> textbook.Settings:
    """The textbook's settings, with defaults at which there is something to see."""
    settings = textbook.Settings.of(**DEFAULTS | keywords)
    checks.whole("to fit in the picture, islands", settings.islands, 2, MOST_ISLANDS)
    checks.whole("to fit in the picture, population", settings.population, 2, MOST_SHOWN)
    return settings


def held(taxi: Sequence[int], individual: Individual) -> Taxi:
    """The individual's taxi with just these riders. Empty if it has none."""
    return next((own for own in textbook.decode(individual.genome) if set(own) == set(taxi)), [])


def _moments(instance: Instance, settings: textbook.Settings, generations: int) -> Iterator[Moment]:
    """The steps of `textbook.evolve`, which keeps only the last of these."""
    rng = np.random.default_rng(settings.seed)
    islands = [textbook.first_island(instance, settings, rng) for _ in range(settings.islands)]
    yield Moment(0, False, islands)
    for generation in range(generations):
        if settings.migrates_at(generation):
            islands = textbook.migrate(islands, settings)
            yield Moment(generation, True, islands)
        islands = [textbook.live(island, instance, settings, rng) for island in islands]
        yield Moment(generation + 1, False, islands)
