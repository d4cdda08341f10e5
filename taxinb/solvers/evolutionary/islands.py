"""Advance some of the islands. The same code runs on a thread and on an engine.

Islands carry their whole state, random stream included, so any worker can take any of them. On a
ring, an island needs only its upstream neighbour's emigrants, so a worker that holds an arc of k
islands can run them up to k epochs ahead before it has to hear from anyone else.
"""

import copy
import time
from typing import Any, NamedTuple

import numba
import numpy as np

from taxinb.operators.arrays import Problem
from taxinb.operators.encoding import GENE, Genomes, encode, total_costs
from taxinb.operators.generation import Population, bring_best_forward
from taxinb.operators.generation.in_place import room_for
from taxinb.operators.initialisation import first_genomes
from taxinb.operators.island import GENERATION, MEASURES, MIGRATIONS, Island, Log, live, measure
from taxinb.operators.jit.compiler import announcing_compilation
from taxinb.operators.migration import emigrants, immigrate
from taxinb.problem import Instance
from taxinb.problem.matrix import Floats
from taxinb.solvers.greedy import greedy_taxis
from taxinb.solvers.parallel import Flag

from .history import stride_for
from .settings import Settings, check_evolvable, rules_for
from .user_operators import Operators

Mail = dict[tuple[int, int, int], Genomes]  # by receiver, generation and sender
_NO_GREEDY = np.empty(0, GENE)


class State(NamedTuple):
    """An island, and the state of its random stream."""

    island: Island
    stream: Any

    @property
    def generation(self) -> int:
        return int(self.island.counts[GENERATION])


class Order(NamedTuple):
    """Bring these islands as near to generation `goal` as their mail allows."""

    states: dict[int, State]
    mail: Mail
    goal: int


class Report(NamedTuple):
    """The islands afterwards, the mail still to deliver, and what was seen on the way."""

    states: dict[int, State]
    mail: Mail
    measures: dict[int, list[Floats]]  # rows for the history, by island
    best: Floats  # in each generation up to the goal, over these islands
    cpu_seconds: float = 0.0


class Archipelago:
    """An instance and settings, checked and packed. As a job for a pool, it carries out orders."""

    def __init__(self, instance: Instance, settings: Settings) -> None:
        self.instance, self.settings = instance, settings
        self.problem = Problem.of(instance)
        check_evolvable(instance, settings)
        self.rules = rules_for(settings, instance.passengers)
        self._senders: list[list[int]] = [[] for _ in range(settings.islands)]
        for sender in range(settings.islands):
            for receiver in settings.neighbours_of(sender):
                self._senders[receiver].append(sender)

    def __reduce__(self) -> tuple[Any, ...]:
        return Archipelago, (self.instance, self.settings)

    def prepare(self) -> None:
        """Compile or load all that an order calls."""
        rng = np.random.default_rng(0)
        self.operators = operators = Operators(self.settings, self.instance, self.problem)
        self._chosen = *map(operators.compiled.get, operators.signatures), operators.view
        with announcing_compilation():
            size = self.settings.population
            island = self.island(first_genomes(size, _NO_GREEDY, self.problem, rng))
            log = Log(np.empty(0), np.empty((0, len(MEASURES))), 1, np.zeros(1, np.bool_))
            self._live: Any = live
            if not numba.config.DISABLE_JIT:
                # Calling the machine code itself spares a look at the types in every epoch. Other
                # operators go in as function pointers, so that one cached loop serves them all.
                room = room_for(island.champion)
                arguments = island, island.population, room, self.problem, self.rules, rng, log
                pointers = [
                    numba.types.FunctionType(kind) if role in operators.compiled else numba.none
                    for role, kind in operators.signatures.items()
                ]
                kinds = *map(numba.typeof, arguments), *pointers, numba.typeof(operators.view)
                self._live = live.compile(kinds)  # type: ignore[attr-defined]
            self.live(island, rng, log)
            self._receive(island, [emigrants(island.population, island.champion, 1)])

    def live(self, island: Island, rng: np.random.Generator, log: Log) -> None:
        """Advance the island, in place, by one generation for each entry of `log.best`."""
        nursery = Population(*map(np.empty_like, island.population))
        room = room_for(island.champion)
        self._live(island, nursery, room, self.problem, self.rules, rng, log, *self._chosen)

    def settle(self) -> tuple[State, ...]:
        """The first populations. Each island's stream depends on the seed and its number alone."""
        greedy = self.settings.init == "greedy"
        start = encode(greedy_taxis(self.instance)) if greedy else _NO_GREEDY
        size, states = self.settings.population, []
        for seed in np.random.SeedSequence(self.settings.seed).spawn(self.settings.islands):
            rng = np.random.default_rng(seed)
            genomes = first_genomes(size, start, self.problem, rng)
            states.append(State(self.island(genomes), rng.bit_generator.state))
        return tuple(states)

    def evaluated(self, genomes: Genomes) -> Population:
        return Population(genomes, total_costs(genomes, self.problem))

    def measures(self, states: tuple[State, ...]) -> Floats:
        rows = np.empty((len(states), len(MEASURES)))
        for state, row in zip(states, rows, strict=True):
            measure(state.island, self.problem, row)
        return rows

    def post(self, number: int, island: Island, mail: Mail) -> None:
        """Send emigrants to its neighbours, if this island is at the end of an epoch."""
        generation = int(island.counts[GENERATION])
        if self.settings.migrates_at(generation):
            leaving = emigrants(island.population, island.champion, self.settings.migrants)
            for neighbour in self.settings.neighbours_of(number):
                mail[neighbour, generation, number] = leaving

    def __call__(self, order: Order, cancelled: Flag) -> Report:
        """Carry out an order, on copies: an order that is lost can be given again."""
        began = time.thread_time()
        first = min(state.generation for state in order.states.values())
        awake = {number: _awake(state) for number, state in order.states.items()}
        report = Report(
            {}, dict(order.mail), {n: [] for n in awake}, np.full(order.goal - first, np.inf)
        )
        with self.operators.running():
            while not cancelled[0]:
                moved = [self._epoch(n, *awake[n], order.goal, report, cancelled) for n in awake]
                if not any(moved):
                    break
        for number, (island, rng) in awake.items():
            report.states[number] = State(island, rng.bit_generator.state)
        return report._replace(cpu_seconds=time.thread_time() - began)

    def _epoch(
        self, number: int, island: Island, rng: Any, goal: int, report: Report, cancelled: Flag
    ) -> bool:
        """Run one island to its next migration or the goal. False if it is there, or must wait."""
        now, interval = int(island.counts[GENERATION]), self.settings.migration_interval
        if now == goal:
            return False
        if self.settings.migrates_at(now):
            letters = [(number, now, sender) for sender in self._senders[number]]
            if not all(letter in report.mail for letter in letters):
                return False
            self._receive(island, [report.mail.pop(letter) for letter in letters])

        end, stride = min(goal, (now // interval + 1) * interval), stride_for(goal)
        rows = np.empty((end // stride - now // stride, len(MEASURES)))
        log = Log(np.empty(end - now), rows, stride, cancelled)
        self.live(island, rng, log)
        report.measures[number].append(rows)
        best = report.best[now - goal :][: end - now]
        np.minimum(best, log.best, out=best)
        self.post(number, island, report.mail)
        return True

    def island(self, genomes: Genomes) -> Island:
        population = self.evaluated(genomes)
        bring_best_forward(population, max(self.rules.elites, 1))
        return Island(population, population.genomes[0].copy(), np.zeros(MIGRATIONS + 1, np.int64))

    def _receive(self, island: Island, letters: list[Genomes]) -> None:
        immigrants = letters[0]
        if len(letters) > 1:  # as many stay as one neighbour sends
            arrivals = self.evaluated(np.concatenate(letters))
            immigrants = arrivals.genomes[arrivals.costs.argsort(kind="stable")[: len(immigrants)]]
        immigrate(island.population, immigrants, self.problem)
        bring_best_forward(island.population, max(self.rules.elites, 1))
        island.counts[MIGRATIONS] += 1


def _awake(state: State) -> tuple[Island, np.random.Generator]:
    """A private copy of the island, with its generator."""
    rng = np.random.default_rng(0)
    rng.bit_generator.state = state.stream
    return copy.deepcopy(state.island), rng
