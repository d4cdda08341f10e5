"""Our best solver."""

import math
import time

from taxinb.problem import Instance, Plan, checks
from taxinb.solvers.evolutionary.settings import checked_seed
from taxinb.solvers.parallel.cores import worker_count
from taxinb.solvers.precompile import warm_up_solve

from .first_plan import first_plan
from .search import Search

DEFAULT_SECONDS = 1.0
_FLEET_SECONDS = 60.0  # to fit a short fleet, where there is no time limit


def solve(
    instance: Instance,
    seconds: float | None = None,
    *,
    iterations: int | None = None,
    start: Plan | None = None,
    seed: int | None = 1,
    workers: int | None = None,
) -> Plan:
    """Find a very good plan, never worse than greedy's. Ctrl-C returns the best so far.

    Parameters
    ----------
    seconds
        The time limit, compilation aside: 1 s, unless `iterations` is given. It ends sooner if it
        proves its plan optimal on the way.
    iterations
        Steps of local search, over all islands; a core takes about a million a second. With these
        alone, a seed gives the same plan for any number of workers.
    start
        A plan to improve.
    workers
        Threads; by default, one for each usable core.

    Examples
    --------
    >>> import taxinb
    >>> solve(taxinb.load("tiny"), iterations=1000).cost
    42.0
    """
    if iterations is not None:
        iterations = checks.whole("iterations", iterations)
    if seconds is None:
        seconds = DEFAULT_SECONDS if iterations is None else math.inf
    else:
        seconds = checks.number("seconds", seconds)
    return searched(
        instance, seconds, iterations, start, checked_seed(seed), worker_count(workers)
    )[0]


def searched(
    instance: Instance,
    seconds: float,
    iterations: int | None,
    start: Plan | None,
    seed: int,
    workers: int,
) -> tuple[Plan, bool]:
    """The plan, and whether Ctrl-C ended the search."""
    warm_up_solve(instance)
    deadline = time.perf_counter() + seconds
    plan = first_plan(
        instance, start, seconds if seconds < math.inf else _FLEET_SECONDS, seed, workers
    )
    if instance.passengers == 1 or instance.capacity == 1:  # there is no other plan
        return plan, False
    search = Search(instance, plan.taxis)
    taxis = search.run(seed, workers, deadline - time.perf_counter(), iterations)
    return Plan(instance, taxis), search.interrupted
