"""The intuitive greedy algorithm (Algorithm 2)."""

from taxinb.problem import Instance

from .correction import check_seats_only
from .encoding import Taxi


def greedy(instance: Instance) -> list[Taxi]:
    """Fill one taxi at a time, always with the nearest passenger who still waits.

    >>> import taxinb
    >>> greedy(taxinb.load("tiny"))
    [[4, 2], [5, 1, 3]]
    """
    check_seats_only(instance)
    waiting = list(range(1, instance.passengers + 1))
    taxis = []
    while waiting:
        taxi = [nearest(0, waiting, instance)]  # point 0 is the origin
        waiting.remove(taxi[0])
        while waiting and len(taxi) < instance.capacity:
            passenger = nearest(taxi[-1], waiting, instance)
            if not worth_sharing(taxi[-1], passenger, instance):
                break
            taxi.append(passenger)
            waiting.remove(passenger)
        taxis.append(taxi)
    return taxis


def nearest(here: int, waiting: list[int], instance: Instance) -> int:
    """The waiting passenger who is cheapest to reach. Ties go to the lowest number."""
    return min(sorted(waiting), key=lambda passenger: instance.costs[here, passenger])


def worth_sharing(here: int, there: int, instance: Instance) -> bool:
    """Whether driving on costs no more than a new taxi from the origin."""
    alone = instance.costs[0, there] + instance.minimum_fare
    return instance.costs[here, there] <= alone * (1 + 1e-14)  # so that 0.8 ties with 0.1 + 0.7
