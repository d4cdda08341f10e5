"""A first plan that keeps every limit, or the reason why there is none."""

import time

import numpy as np

from taxinb.problem import InfeasibleError, InputError, Instance, Plan
from taxinb.problem.instance import counted
from taxinb.solvers.exact.column_generation import Bounding
from taxinb.solvers.exact.set_partitioning import fleet_of
from taxinb.solvers.greedy import RULES, greedy_taxis

from .search import Search


def first_plan(
    instance: Instance, start: Plan | None, seconds: float, seed: int, workers: int
) -> Plan:
    """The cheapest of the greedy plans and `start`, or else any plan that the fleet allows."""
    candidates = [greedy_taxis(instance, rule) for rule in RULES]
    plans = [Plan(instance, taxis) for taxis in candidates if len(taxis) <= instance.most_taxis]
    if start is not None:
        try:
            plans.insert(0, Plan(instance, start.taxis if isinstance(start, Plan) else start))
        except InputError as error:
            raise InputError(f"the starting plan does not fit this instance: {error}") from None
    if not plans:
        return _within_fleet(instance, seconds, seed, workers)
    return min(plans, key=lambda plan: plan.cost)


def _within_fleet(instance: Instance, seconds: float, seed: int, workers: int) -> Plan:
    """Minimise the number of taxis: the same problem, with free drives and a minimum fare of 1."""
    fleet = instance.most_taxis
    # Nearby passengers should still be tried together, so drives keep a trace of their length.
    lengths = instance.costs if instance.minutes is None else instance.minutes
    trace = lengths / (2 * instance.passengers * (lengths.max() or 1))
    counting = instance.replace(costs=trace, minimum_fare=1, max_taxis=None)
    search = Search(Plan(counting, greedy_taxis(counting)))
    deadline = time.perf_counter() + seconds
    enough = max(fleet, fleet_of(instance)[0]) + 0.5
    search.run(seed, workers, seconds / 2, 4000 * instance.passengers, enough)
    if search.interrupted:
        raise KeyboardInterrupt
    if len(taxis := search.plan.taxis) <= fleet:
        return Plan(instance, taxis)

    bounding = Bounding(Plan(counting.replace(costs=np.zeros_like(trace)), taxis))
    bounding.work(deadline - time.perf_counter())
    found, needed = len(bounding.plan.taxis), round(bounding.lower_bound)
    if found <= fleet:
        return Plan(instance, bounding.plan.taxis)
    asked, enough_for_all = counted(fleet, "taxi"), f"{counted(found, 'taxi')} would do"
    if needed <= fleet:
        raise InfeasibleError(
            f"no plan with at most {asked} was found in time, though there may be one. "
            f"Allow more seconds; or {enough_for_all}.",
            proved=False,
        )
    people = sum(instance.party_sizes or [instance.passengers])
    if people > fleet * instance.capacity:
        why = f"there are {people} people and {counted(fleet * instance.capacity, 'seat')}"
    elif instance.max_delay is None:
        why = "the parties cannot be packed into so few without splitting one"
    else:
        why = "with so few, someone would be later than max_delay allows"
    raise InfeasibleError(f"no plan exists with at most {asked}: {why}. {enough_for_all}.")
