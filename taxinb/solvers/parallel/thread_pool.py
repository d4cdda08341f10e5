"""Islands on the threads of this process."""

import warnings
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

import numpy as np

from .islands import Order, Report, Ring, State
from .user_operators import OperatorWarning


class Threads:
    """The kernels release the GIL, and the caller's thread stays free to hear Ctrl-C."""

    stretch_seconds = 0.25

    def __init__(self, ring: Ring, sample: State, workers: int) -> None:
        ring.compile(sample)
        for message in ring.warnings:
            warnings.warn(message, OperatorWarning, stacklevel=4)
        self.ring, self.workers = ring, workers
        self._pool = ThreadPoolExecutor(workers, "taxinb")

    def count(self) -> int:
        return self.workers

    def carry_out(self, orders: list[Order]) -> list[tuple[str, Report]]:
        """Each order's report, with the name of the worker that made it."""
        cancelled = np.zeros(1, np.bool_)
        try:
            futures = [self._pool.submit(self.ring.advance, order, cancelled) for order in orders]
            pending = set(futures)
            while pending:  # in short waits, since Windows cannot interrupt a long one
                done, pending = wait(pending, 0.1, FIRST_EXCEPTION)
                for future in done:
                    future.result()
            return [(f"thread {i}", future.result()) for i, future in enumerate(futures)]
        finally:
            cancelled[0] = True

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)
