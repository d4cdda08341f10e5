"""Islands on the engines of an ipyparallel cluster."""

import pickle
import secrets
import warnings
from typing import Any

from taxinb.problem import InputError
from taxinb.solvers.parallel.engine_pool import Fleet

from . import remote
from .islands import Order, Report, Ring, State
from .user_operators import OperatorWarning


class Engines:
    """Each engine is sent the instance once. After that, only islands travel."""

    stretch_seconds = 1.0  # a round trip takes some 10 ms

    def __init__(self, ring: Ring, sample: State, client: Any) -> None:
        self._token = secrets.token_hex(8)
        self._warned: set[str] = set()
        job = pickle.dumps((ring.instance, remote.pack_settings(ring.settings), sample))
        self._fleet = Fleet(client, (remote.admit, self._token, job), self._admitted)

    def count(self) -> int:
        return self._fleet.count()

    def carry_out(self, orders: list[Order]) -> list[tuple[str, Report]]:
        """Each order's report, with the name of the engine that made it."""
        calls = ((remote.advance, self._token, pickle.dumps(order)) for order in orders)
        return [
            (f"engine {engine}", _unless_error(pickle.loads(answer)))
            for _, engine, answer in self._fleet.map(calls)
        ]

    def close(self) -> None:
        self._fleet.close((remote.dismiss, self._token))

    def _admitted(self, answer: Any) -> None:
        for message in set(_unless_error(answer)) - self._warned:
            self._warned.add(message)
            warnings.warn(message, OperatorWarning, stacklevel=2)


def _unless_error(answer: Any) -> Any:
    if isinstance(answer, InputError):
        raise answer
    return answer
