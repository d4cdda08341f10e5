"""Spread whole runs over threads or engines."""

import pickle
import threading
import warnings
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import cache
from itertools import islice
from typing import Any

from taxinb.problem import InputError
from taxinb.solvers.evolutionary.remote import pack_settings
from taxinb.solvers.evolutionary.user_operators import OperatorWarning
from taxinb.solvers.parallel.engine_pool import Fleet
from taxinb.solvers.precompile import warm_up_evolve

from .trials import Row, Trial, carry_out, carry_out_on_engine

Finished = Generator[tuple[int, Row], None, None]  # a trial's position, and its row


def on_threads(trials: Sequence[Trial], workers: int) -> Finished:
    cancelled = threading.Event()
    waiting = iter(enumerate(trials))
    running: dict[Future[Row], int] = {}
    with ThreadPoolExecutor(workers, "taxinb-study") as pool:
        try:
            while True:
                for number, trial in islice(waiting, workers - len(running)):
                    running[pool.submit(carry_out, trial, cancelled)] = number
                if not running:
                    return
                for future in wait(running, 0.1, FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
        finally:
            cancelled.set()


def on_engines(trials: Sequence[Trial], client: Any) -> Finished:
    pack_instance = cache(pickle.dumps)
    calls = [
        (carry_out_on_engine, pack_instance(instance), pack_settings(settings), *lengths)
        for instance, settings, *lengths in trials
    ]
    fleet = Fleet(client, (warm_up_evolve,), lambda _: None)
    try:
        for number, _, (row, doubts) in fleet.map(calls, max(map(_patience, trials), default=0)):
            for message in doubts:
                warnings.warn(message, OperatorWarning, stacklevel=1)
            if isinstance(row, InputError):
                raise row
            yield number, row
    finally:
        fleet.close()


def _patience(trial: Trial) -> float:
    """Seconds after which a silent engine counts as lost: far more than the run can need."""
    each = 2e-5 if trial.settings.own_operators() else 2e-7
    offspring = trial.generations * trial.settings.offspring_a_generation
    return 300 + offspring * (trial.instance.passengers + 10) * each
