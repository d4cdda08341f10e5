"""The parallel micro evolutionary algorithm (Section III), with its islands taking turns."""

from typing import Any, NamedTuple

import numpy as np

from taxinb.problem import Instance, Plan, checks
from taxinb.problem.plan import checked_instance

from .correction import check_seats_only
from .encoding import decode
from .island import Island, first_island, live
from .migration import migrate
from .settings import Settings


class Run(NamedTuple):
    """The best plan, the best cost so far in each generation from 0, and the islands at the end.

    >>> import taxinb
    >>> evolve(taxinb.load("tiny"), generations=2).best_costs
    [42.0, 42.0, 42.0]
    """

    plan: Plan
    best_costs: list[float]
    islands: list[Island]


def evolve(instance: Instance, generations: int, **keywords: Any) -> Run:
    """Run the paper's algorithm. It takes the `Settings` of `taxinb.evolve`, and is far slower.

    >>> import taxinb
    >>> evolve(taxinb.load("tiny"), 20, islands=2, init="random", seed=1).plan.cost
    42.0
    """
    check_seats_only(checked_instance(instance))
    settings = Settings.of(**keywords)
    rng = np.random.default_rng(settings.seed)

    islands = [first_island(instance, settings, rng) for _ in range(settings.islands)]
    best_costs = [min(island.champion.cost for island in islands)]
    for generation in range(checks.whole("generations", generations)):
        if settings.migrates_at(generation):
            islands = migrate(islands, settings)
        islands = [live(island, instance, settings, rng) for island in islands]
        best_costs.append(min(island.champion.cost for island in islands))

    best = min(islands, key=lambda island: island.champion.cost).champion
    return Run(Plan(instance, sorted(decode(best.genome))), best_costs, islands)
