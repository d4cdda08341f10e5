"""Migration on a one-way ring (Section III-C): the best of an island replace the next's worst."""

from .generation import Individual, cheapest_first
from .island import Island
from .settings import Settings


def migrate(islands: list[Island], settings: Settings) -> list[Island]:
    """The islands after one migration.

    >>> good, bad = Individual([1, 2, 0], 10.0), Individual([1, 0, 2], 17.0)
    >>> islands = [Island([good, good], good), Island([bad, bad], bad)]
    >>> migrate(islands, Settings())[1].population == [good, bad]
    True
    """
    leaving = [emigrants(island, settings.migrants) for island in islands]
    # For island 0, the one before is number -1: the last. That closes the ring.
    return [immigrate(island, leaving[number - 1]) for number, island in enumerate(islands)]


def emigrants(island: Island, count: int) -> list[Individual]:
    """The best that the island has ever held, and its next best now. They also stay at home."""
    return [island.champion, *island.population[1:]][:count]


def immigrate(island: Island, immigrants: list[Individual]) -> Island:
    """Immigrants replace the worst individuals."""
    staying = island.population[: len(island.population) - len(immigrants)]
    return Island(cheapest_first(immigrants + staying), island.champion, island.stalled)
