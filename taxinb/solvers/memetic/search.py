"""The search behind `solve`: islands that improve their offspring by annealing."""

import math
import time
from contextvars import copy_context
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from taxinb.evolution.parallel import Flag, ThreadPool
from taxinb.operators.encoding import Genome, decode, encode, total_cost
from taxinb.problem import Plan
from taxinb.problem.plan import outward_taxis, plan_from_outward
from taxinb.solvers.exact.column_generation import Bounding
from taxinb.solvers.exact.forbidden_legs import Capped

from .beam_search import BeamCrossover
from .harvest import empty_harvest
from .hiring import hires_of
from .partition_crossover import best_of_both
from .route_pool import Pool
from .ruin_and_recreate import Neighbours, anneal

POPULATION = 15
HOT, COLD = 0.6, 0.05  # temperatures, as shares of the typical drive to a neighbour
FIRST_POOL = 1 / 1000  # rounds before the pool is first recombined, as a multiple of N²
POLISH = 25  # steps on a rounded plan, as a multiple of N
EVENT_POLISH = 3  # and for an event, which has no beam search to fill every seat: of N²
BEAM_STEPS = 75  # steps that take as long as a beam crossover, as a multiple of N
MOST_POOLED = 250  # passengers
_POOLING_SECONDS = 0.15  # with less time left, it would not pay
_MOST_STEPS_A_CALL = 20_000  # some 30 ms, so that the clock and Ctrl-C are heard


class _Rounds(NamedTuple):
    """How the work is divided."""

    levels: int  # temperatures in a round
    steps: float  # in a round, as a multiple of N²
    fewest_steps: int
    islands: int  # for a number of iterations, so that the workers do not change the plan


_WITH_BEAM, _WITHOUT_BEAM = _Rounds(4, 0.375, 1000, 2), _Rounds(12, 0.75, 2000, 4)


@dataclass
class _Island:
    rng: np.random.Generator
    best: Genome
    beam: BeamCrossover | None
    steps_left: float
    pace: float = 5e5  # steps a second, as last measured
    population: list[Genome] = field(default_factory=list)
    seen: list[Genome] = field(default_factory=list)  # since the last migration


class Search:
    """A memetic island algorithm.

    In each round, an island anneals a copy of its best plan and crosses the result with its
    population and, by `BeamCrossover`, with the taxis that it has seen. Its best then joins the
    next island's population. Now and then, set partitioning recombines the taxis of all islands.
    """

    def __init__(self, start: Plan) -> None:
        self.instance, self.passengers = start.instance, start.instance.passengers
        self.max_taxis, self.best = self.instance.most_taxis, encode(outward_taxis(start))
        self._pack()
        self.interrupted = False
        self._deadline = math.inf
        with_beam = not self.problem.event and self.passengers <= MOST_POOLED
        self._shape = _WITH_BEAM if with_beam else _WITHOUT_BEAM

    @property
    def plan(self) -> Plan:
        return plan_from_outward(self.instance, decode(self.best))

    def run(
        self, seed: int, workers: int, deadline: float, iterations: int | None, target: float = 0.0
    ) -> None:
        """Search until the time or the steps are spent, the target is met, or a proof turns up."""
        count = workers if iterations is None else self._shape.islands
        steps = math.inf if iterations is None else math.ceil(iterations / count)
        islands = [self._island(own, steps) for own in np.random.SeedSequence(seed).spawn(count)]
        self._deadline = deadline
        context = copy_context()  # which tells the threads if compiling is put off
        threads = ThreadPool(
            lambda *task: context.copy().run(self._round, *task), min(workers, count)
        )
        try:
            self._rounds(islands, threads, target)
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            threads.close(wait=True)
        self._migrate(islands)

    def bounding(self) -> Bounding:
        """A proof of `plan` to carry on with: the one that the pool has begun, or a new one."""
        bounding = self.pool.bounding or Bounding(self.plan)
        bounding.offer(self.plan)
        return bounding

    def compile(self) -> None:
        """Call each kernel once, on this thread."""
        island = self._island(np.random.SeedSequence(0), math.inf)
        self._round(island, cancelled=np.zeros(1, np.bool_))
        self.pool.add([island.best])

    def _pack(self) -> None:
        self._capped = Capped.around(self.plan)
        self.problem = self._capped.problem
        # Crossing and pricing whole taxis needs no limits, and so no machine code for them.
        self._priced = self.problem if self.problem.event else self.problem._replace(limits=None)
        self.neighbours = Neighbours.of(self.problem.legs, self._capped.ceiling)
        self.pool = Pool(self.instance, self.problem)
        self._no_harvest = empty_harvest(self.problem, 0)

    def _island(self, seed: np.random.SeedSequence, steps: float) -> _Island:
        return _Island(np.random.default_rng(seed), self.best, self._beam(), steps)

    def _beam(self) -> BeamCrossover | None:
        if self._shape is _WITHOUT_BEAM:
            return None
        return BeamCrossover(self.instance, self.problem, float(np.median(self.neighbours.drives)))

    def _rounds(self, islands: list[_Island], threads: ThreadPool, target: float) -> None:
        rounds, pooling_at = 0, max(round(FIRST_POOL * self.passengers**2), 3)
        while self._affordable(islands[0]) > 0 and self._cost(self.best) > target:
            list(threads.map(islands))
            self._migrate(islands)
            if self._capped.too_coarse_for(self._cost(self.best)):
                self._pack()
                for island in islands:
                    island.beam = self._beam()
            rounds += 1
            if rounds == pooling_at and self._may_pool():
                pooling_at = min(2 * rounds, rounds + 256)
                child = self.pool.recombine(
                    self.best, self._deadline, partial(self._polish, islands[0])
                )
                if self._cost(child) < self._cost(self.best):
                    self.best = islands[0].best = child
                if self.pool.bounding and self.pool.bounding.optimal:
                    return

    def _round(self, island: _Island, cancelled: Flag) -> None:
        """Anneal the island's best plan, and cross the child with all that the island has."""
        child = self._cool(island, cancelled)
        island.seen.append(child)
        for other in island.population:
            child = self._cross(child, other)
        island.population = [child, *island.population][:POPULATION]
        island.best = self._cross(child, island.best)
        if island.beam and not cancelled[0] and self._affordable(island) > 0:
            island.best = island.beam(island.best, island.rng, self._deadline)
            island.steps_left -= BEAM_STEPS * self.passengers

    def _cool(self, island: _Island, cancelled: Flag) -> Genome:
        """Anneal from hot to cold. The last cooling stretches or shrinks to fit the budget."""
        steps = max(int(self._shape.steps * self.passengers**2), self._shape.fewest_steps)
        current, child, levels = island.best, None, self._shape.levels
        for level, heat in enumerate(np.geomspace(HOT, COLD, levels)):
            todo, affordable = steps // levels, self._affordable(island)
            if affordable < todo * (levels - level + levels / 2):
                todo = math.ceil(affordable / (levels - level))
            while todo > 0 and not cancelled[0] and self._affordable(island) > 0:
                chunk, began = min(todo, _MOST_STEPS_A_CALL), time.perf_counter()
                current, best = self._anneal(island, current, heat, chunk)
                island.pace = chunk / max(time.perf_counter() - began, 1e-6)
                todo, island.steps_left = todo - chunk, island.steps_left - chunk
                if level >= levels // 4:  # before that, the plan has not left its parent behind
                    child = best if child is None else self._cross(child, best)
            island.seen.append(current)
        return self._cross(current, current if child is None else child)

    def _affordable(self, island: _Island) -> float:
        """The steps that an island may still take, by their count and by the clock."""
        return min(island.steps_left, (self._deadline - time.perf_counter()) * island.pace)

    def _polish(self, island: _Island, genome: Genome) -> Genome:
        """A short, cool walk from a rounded plan, crossed with the island's best."""
        each = EVENT_POLISH * self.passengers if self.problem.event else POLISH
        steps = min(each * self.passengers, _MOST_STEPS_A_CALL)
        _, polished = self._anneal(island, genome, COLD, steps)
        island.best = self._cross(polished, island.best)
        return island.best

    def _anneal(
        self, island: _Island, genome: Genome, heat: float, steps: int
    ) -> tuple[Genome, Genome]:
        harvest = island.beam.harvest if island.beam else self._no_harvest
        tables = self.problem, self.neighbours, self.max_taxis
        return anneal(genome, *tables, heat, steps, harvest, island.rng)

    def _migrate(self, islands: list[_Island]) -> None:
        for number, island in enumerate(islands):
            if len(islands) > 1:
                island.population.insert(0, islands[number - 1].best)
            self.best = self._cross(self.best, island.best)
            if self._may_pool():
                self.pool.add(island.seen)
            island.seen = []

    def _cross(self, first: Genome, second: Genome) -> Genome:
        if self._cost(second) < self._cost(first):
            first, second = second, first
        return best_of_both(first, second, self._priced, self.max_taxis)

    def _cost(self, genome: Genome) -> float:
        if self.problem.event:
            return math.fsum(hires_of(genome, self.problem).fares)
        return total_cost(genome, self._priced)

    def _may_pool(self) -> bool:
        hurried = self._deadline - time.perf_counter() < _POOLING_SECONDS
        return self.passengers <= MOST_POOLED and not hurried
