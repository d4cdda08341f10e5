"""A crossover with thousands of taxis for parents. It takes milliseconds, and proves nothing."""

import math

import numpy as np
from numpy.random import Generator

from taxinb.operators.arrays import Integers, Problem
from taxinb.operators.encoding import Genome, total_cost
from taxinb.operators.jit.compiler import compiled, helper
from taxinb.operators.jit.memory import overwrite
from taxinb.operators.jit.random_draws import below
from taxinb.operators.route_table import genome_of, rides_of
from taxinb.problem import Instance
from taxinb.problem.matrix import Floats
from taxinb.solvers.exact.pricing import Prices, Taxis, completions
from taxinb.solvers.exact.set_partitioning import fleet_of, sizes_of

from .beam_search import Columns, beam_search
from .harvest import empty_harvest, gather_all, gather_cheap
from .hiring import meter_of
from .partition_crossover import best_of_both
from .soft_prices import settle, shares_at

SOFTNESS = 0.03  # of the prices, as a share of the typical drive to a neighbour
WINDOWS = (18, 6, 10) * 3  # the taxis that each search chooses afresh, for each 70 passengers
PROMISING = 5  # taxis for each passenger: pricing looks for others that are as cheap
_HELD = 200  # taxis for each passenger


class BeamCrossover:
    """Annealing fills `harvest`. Prices show which of its taxis are good, and which it has missed.

    Then, in one neighbourhood after another, a beam search chooses among them.
    """

    def __init__(self, instance: Instance, problem: Problem, typical_drive: float) -> None:
        self.problem, self._max_taxis = problem, instance.most_taxis
        self.harvest = empty_harvest(problem, _HELD * instance.passengers)
        self._sizes, self._fewest = sizes_of(instance).astype(np.int64), fleet_of(instance)[0]
        self._softness = SOFTNESS * (typical_drive or 1)
        self._windows = np.array(WINDOWS * max(instance.passengers // 70, 1))
        self._prices, self._promising = np.zeros(0), 0.0

    def __call__(self, genome: Genome, rng: Generator) -> Genome:
        """A plan that is no worse than this one."""
        plain = self.problem._replace(limits=None)  # the taxis keep those already
        self._gather(rides_of(genome, plain).stops[:, 1:-1].astype(np.int16))
        if not len(self._prices):
            direct = self.problem.legs[0]
            self._prices = direct * total_cost(genome, plain) / (direct.sum() or 1)
            for softer in (16, 4, 1):  # from far off, Newton's method needs a rounder hill
                self._columns(softer)
        self._gather_promising()
        columns = self._columns()
        if len(columns.taxis) > 0.7 * len(self.harvest.taxis):  # make room
            self.harvest.used[0] = 0
            self._gather(columns.taxis[: len(columns.taxis) // 2])
        tables = plain, self._max_taxis, self._prices, columns, _affinity(columns)
        return _choose_afresh(genome, self._windows, *tables, rng)

    def _gather(self, taxis: Taxis) -> None:
        gather_all(self.harvest, taxis, self.problem.legs)

    def _gather_promising(self) -> None:
        legs = self.problem.legs - self._prices
        legs[0] -= self._prices[0]
        no_cuts = np.zeros((len(legs), 0), np.uint64), np.zeros(0)
        prices, bounds = Prices(legs, *no_cuts, *no_cuts), completions(legs, self.problem)
        gather_cheap(self.harvest, self._promising, self.problem, prices, bounds)

    def _columns(self, softer: float = 1) -> Columns:
        """Bring the prices up to date."""
        held = slice(self.harvest.used[0])
        taxis, fares = self.harvest.taxis[held], self.harvest.fares[held]
        reduced_costs = settle(self._prices, taxis, fares, self._fewest, softer * self._softness)
        order = np.argsort(reduced_costs)
        taxis, reduced_costs = taxis.take(order, axis=0), reduced_costs[order]
        self._promising = reduced_costs[: PROMISING * len(self._sizes)][-1]
        return Columns(taxis, reduced_costs, self._prices[0], self._sizes, self.harvest.tags)


def _affinity(columns: Columns) -> Floats:
    """By two passengers: the taxis that carry both, of which the cheaper count for more."""
    above, points = columns.reduced_costs - columns.reduced_costs[0], len(columns.sizes)
    spread = above[: 8 * points][-1] or 1.0
    return shares_at(np.zeros(points), columns.taxis, above, spread).shared + 1e-9


@compiled
def _choose_afresh(
    genome: Genome,
    windows: Integers,
    problem: Problem,
    max_taxis: int,
    prices: Floats,
    columns: Columns,
    affinity: Floats,
    rng: Generator,
) -> Genome:
    """For each of `windows`, empty so many neighbouring taxis, and search for cheaper ones."""
    for window in windows:
        stops, _, _, taxi_of = rides_of(genome, problem)
        members, count, ceiling = np.arange(1, len(prices)), 0, 0.0
        for passenger in _outward(members, affinity, rng):
            row = stops[taxi_of[passenger]]
            if window and row[1]:
                window, ceiling = window - 1, ceiling + meter_of(row, problem)
                for seat in range(1, len(row)):
                    if row[seat]:
                        members[count], row[seat] = row[seat], 0
                        count += 1
        people = 0
        for passenger in members[:count]:
            people, ceiling = people + columns.sizes[passenger], ceiling - prices[passenger]
        ceiling -= math.ceil(people / problem.capacity) * prices[0]
        chosen, free = beam_search(_outward(members[:count], affinity, rng), columns, ceiling), 0
        for taxi in chosen:
            while stops[free, 1]:
                free += 1
            overwrite(stops[free, 1:], columns.taxis[taxi])
        if len(chosen):
            genome = best_of_both(genome, genome_of(stops), problem, max_taxis)
    return genome


@helper
def _outward(members: Integers, affinity: Floats, rng: Generator) -> Integers:
    """In order, from one at random. Next is always the one who is most tied to those before."""
    order, tie, pull = np.empty_like(members), np.zeros(len(members)), np.empty(len(members))
    power = 0.5 + rng.random() / 2  # how far those with few ties are favoured
    for i, member in enumerate(members):
        pull[i] = (1 + rng.random() / 3) / affinity[member, member] ** power
    latest = below(len(members), rng)
    for place in range(len(members)):
        order[place], tie[latest], strongest = members[latest], -np.inf, -1.0
        for i, member in enumerate(members):
            tie[i] += affinity[order[place], member]
            if tie[i] * pull[i] > strongest:
                strongest, latest = tie[i] * pull[i], i
    return order
