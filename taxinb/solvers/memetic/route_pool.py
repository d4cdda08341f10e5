"""Recombine the taxis of all islands by set partitioning, with a little of `prove`'s work."""

import math
import time
from collections.abc import Callable

import numpy as np

from taxinb.operators.arrays import Problem
from taxinb.operators.encoding import Genome, decode, encode
from taxinb.operators.route_table import rides_of
from taxinb.problem import InputError, Instance
from taxinb.problem.matrix import Floats
from taxinb.problem.plan import outward_taxis, plan_from_outward
from taxinb.problem.rules import Groups
from taxinb.solvers.exact import Taxis
from taxinb.solvers.exact.column_generation import Bounding, Effort

MOST_TAXIS = 5_000  # that wait for the next recombination; the oldest make room
_MOST_HELD = 30_000  # in the linear programme, before it starts afresh
# With more possible loads, pricing new taxis takes longer than the search takes to find them.
# An event's search is the weaker, as it has no beam.
_MOST_LOADS, _MOST_EVENT_LOADS = 10**8, 10**10


class Pool:
    """Set partitioning over the taxis that the search has seen, and those that their prices favour.

    Each recombination may work twice as hard as the one before, so the last is often a proof.
    """

    def __init__(self, instance: Instance, problem: Problem) -> None:
        self.instance, self.problem = instance, problem
        self._taxis: dict[bytes, None] = {}  # in order of arrival
        self.bounding: Bounding | None = None  # a proof can carry on from here
        self._scale = 1

    def add(self, genomes: list[Genome]) -> None:
        """Keep the taxis of these plans for the next recombination."""
        for genome in genomes:
            stops = rides_of(genome, self.problem).stops[:, 1:-1]
            taxis = stops[stops[:, 0] > 0].astype(np.int16)
            self._taxis.update(dict.fromkeys(taxis.view(f"V{taxis[0].nbytes}").ravel().tolist()))
        if len(self._taxis) > MOST_TAXIS:
            self._taxis = dict.fromkeys(list(self._taxis)[-MOST_TAXIS:])

    def recombine(
        self, best: Genome, deadline: float, polish: Callable[[Genome], Genome]
    ) -> Genome:
        """Returns a plan that is no worse than `best`. Counts and the clock both bound the work.

        On the way, each fractional plan is rounded and given to `polish`.
        """
        instance, bounding = self.instance, self.bounding
        plan = plan_from_outward(instance, decode(best))
        if bounding is None or len(bounding.master.taxis) > _MOST_HELD:
            bounding = self.bounding = Bounding(plan)
        bounding.offer(plan)

        def try_rounding(taxis: Taxis, shares: Floats) -> None:
            rounded = _rounded(taxis, shares, instance.groups)
            try:
                plan_from_outward(instance, rounded)
            except InputError:  # it needs too many of a vehicle, or makes a group late
                return
            bounding.offer(plan_from_outward(instance, decode(polish(encode(rounded)))))

        if not bounding.optimal:
            seen = np.frombuffer(b"".join(self._taxis), np.int16)
            bounding.master.add_taxis(seen.reshape(-1, self.problem.capacity))
            loads = math.comb(instance.passengers, self.problem.capacity)
            finalists = (8 if loads <= _MOST_LOADS else 3) * self._scale * instance.passengers
            pricing = loads <= (_MOST_EVENT_LOADS if self.problem.event else _MOST_LOADS)
            programmes, stops = (60, 50_000 * self._scale) if pricing else (12, 0)
            effort = Effort(programmes, stops, (finalists,), nodes=50 * self._scale, ascent=False)
            bounding.work(deadline - time.perf_counter(), effort, try_rounding)
        self._taxis, self._scale = {}, min(2 * self._scale, 8)
        return encode(outward_taxis(bounding.plan))


def _rounded(taxis: Taxis, shares: Floats, groups: Groups) -> list[list[int]]:
    """A plan near a fractional one: its largest shares that fit together, and the rest alone."""
    waiting, chosen = set().union(*groups), []
    for taxi in taxis[np.argsort(-shares.round(6), kind="stable")]:
        if waiting.issuperset(riders := taxi[taxi > 0].tolist()):
            waiting.difference_update(riders)
            chosen.append(riders)
    return chosen + [list(group) for group in groups if group[0] in waiting]
