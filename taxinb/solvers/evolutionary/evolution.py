"""A run in progress, which can be advanced a little at a time."""

import time
from collections.abc import Iterator
from typing import Any, Self

import numpy as np

from taxinb.operators import decode
from taxinb.operators.jit.compiler import announcing_compilation
from taxinb.problem import InputError, Instance, Plan, checks
from taxinb.problem.matrix import Floats
from taxinb.solvers.parallel.cores import worker_count
from taxinb.solvers.parallel.engine_pool import ClusterError

from .history import History, extended, first_history, stride_for
from .island_engines import Engines
from .island_threads import Threads
from .islands import Mail, Order, Ring, State
from .run import Run
from .settings import Settings
from .stopping import Stop

MAX_GENES = 50_000_000  # over all islands: 100 MB
_LONGEST_STRETCH = 200_000  # generations; each costs 8 bytes while its stretch lasts


class Evolution:
    """Step through `evolve`, for live views. It takes the same settings, `workers` and `client`.

    How a run is cut into steps never changes it. `run` is always the latest whole state,
    `holders` names the thread or engine that last held each island, and `cpu_seconds` adds up
    the time that they have worked.

    >>> import taxinb
    >>> with Evolution(taxinb.load("tiny"), migration_interval=10) as evolution:
    ...     [evolution.step().generations for _ in range(3)]
    [10, 20, 30]
    """

    def __init__(
        self,
        instance: Instance,
        *,
        workers: int | None = None,
        client: Any = None,
        resume: Run | None = None,
        **settings: Any,
    ) -> None:
        chosen, threads = Settings.of(**settings), worker_count(workers)
        self._ring = Ring(instance, chosen)
        check_evolvable(instance, chosen)
        with announcing_compilation():
            self.run = resume or self._first_run()
        sample = self.run._states[0]
        self._workers = (
            Threads(self._ring, sample, min(threads, chosen.islands))
            if client is None
            else Engines(self._ring, sample, client)
        )
        self.holders: dict[int, str] = {}
        self.cpu_seconds = 0.0
        # A first guess at the pace, on the slow side, until it has been measured.
        genes = chosen.islands * chosen.population * (2 * instance.passengers + 20)
        self._generations_a_second = (1e5 if chosen.own_operators() else 2e8) / genes

    def step(self, generations: int | None = None) -> Run:
        """Advance by so many generations, or else to the end of the epoch."""
        interval = self.run.settings.migration_interval
        if generations is None:
            generations = interval - self.run.generations % interval
        goal = self.run.generations + checks.whole("generations", generations)
        for _ in self.until(goal):
            pass
        return self.run

    def until(
        self,
        generations: int | None = None,
        seconds: float | None = None,
        target: float | None = None,
        stagnation: int | None = None,
    ) -> Iterator[Run]:
        """Advance to the limits of `evolve`, and yield the run every second or sooner."""
        stop = Stop.of(generations, seconds, target, stagnation)
        try:
            while not stop.reason(self.run.history, self.run.seconds):
                self._workers.count()  # waiting for engines to compile is not the run's time
                spell = min(self._workers.stretch_seconds, stop.seconds - self.run.seconds)
                length = int(np.clip(spell * self._generations_a_second, 1, _LONGEST_STRETCH))
                if self.run.generations + 1.3 * length >= stop.generations:  # leave no short tail
                    length = int(stop.generations) - self.run.generations
                self._stretch(self.run.generations + length, stop)
                yield self.run
        except ClusterError as error:
            error.run = self.run
            raise

    def close(self) -> None:
        self._workers.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _stretch(self, goal: int, stop: Stop) -> None:
        began, now, history = time.perf_counter(), self.run.generations, self.run.history
        states, rows, best = self._reach(goal)
        pace = (goal - now) / max(time.perf_counter() - began, 1e-6)
        self._generations_a_second = min(pace, 100 * self._generations_a_second)
        met = stop.first_met(history, best)
        if met is not None and met < goal:
            # Go again to exactly there, so that the result does not depend on the machine's pace.
            goal = met
            states, rows, best = self._reach(goal)

        stride = stride_for(goal)
        generations = np.arange((now // stride + 1) * stride, goal + 1, stride)
        if goal % stride:
            generations = np.append(generations, goal)
            rows = np.concatenate([rows, [self._measures(states)]])
        seconds = self.run.seconds + time.perf_counter() - began
        self.run = self._run_of(states, extended(history, generations, rows, best), seconds)

    def _reach(self, goal: int) -> tuple[tuple[State, ...], Floats, Floats]:
        """All islands at `goal`, their rows for the history, and each generation's best cost."""
        states = dict(enumerate(self.run._states))
        rows: dict[int, list[Floats]] = {number: [] for number in states}
        best = np.full(goal - self.run.generations, np.inf)
        mail: Mail = {}
        for number, state in states.items():
            self._ring.post(number, state.island, mail)

        while any(state.generation < goal for state in states.values()):
            orders = []
            for arc in np.array_split(list(states), min(self._workers.count(), len(states))):
                behind = {n: states[n] for n in arc.tolist() if states[n].generation < goal}
                letters = {
                    address: mail.pop(address) for address in list(mail) if address[0] in behind
                }
                if behind:
                    orders.append(Order(behind, letters, goal))
            for worker, report in self._workers.carry_out(orders):
                states |= report.states
                mail |= report.mail
                self.cpu_seconds += report.cpu_seconds
                for number, measures in report.measures.items():
                    rows[number] += measures
                    self.holders[number] = worker
                tail = best[-len(report.best) :]
                np.minimum(tail, report.best, out=tail)
        table = np.stack([np.concatenate(pieces) for pieces in rows.values()], axis=1)
        return tuple(states.values()), table, best

    def _first_run(self) -> Run:
        states = self._ring.settle()
        return self._run_of(states, first_history(self._measures(states)), 0.0)

    def _measures(self, states: tuple[State, ...]) -> Floats:
        return np.array([self._ring.measures(state.island) for state in states])

    def _run_of(self, states: tuple[State, ...], history: History, seconds: float) -> Run:
        plan = best_plan(self._ring.instance, states, history)
        return Run(plan, history, self._ring.settings, seconds, None, states)


def best_plan(instance: Instance, states: tuple[State, ...], history: History) -> Plan:
    return Plan(instance, sorted(decode(states[history.best[-1].argmin()].island.champion)))


def check_evolvable(instance: Instance, settings: Settings) -> None:
    if instance.max_taxis and instance.max_taxis < instance.passengers:
        raise InputError("the paper's algorithm cannot keep max_taxis. Use solve or prove.")
    genes = settings.islands * settings.population * (2 * instance.passengers - 1)
    if genes > MAX_GENES:
        raise InputError(
            f"islands × population × genome length is {genes:,}; the limit is {MAX_GENES:,}"
        )
