"""The engine's side of a run. These are plain functions, so that kernels keep their disk cache."""

import pickle
import time
from dataclasses import replace

import numpy as np

from taxinb.problem import InputError

from .islands import Order, Report, Ring
from .settings import Settings
from .user_code import packed

_ABANDONED_SECONDS = 24 * 3600  # a client that was killed never says goodbye

_rings: dict[str, tuple[Ring, float]] = {}


def pack_settings(settings: Settings) -> bytes:
    operators = {role: packed(function) for role, function in settings.own_operators().items()}
    return pickle.dumps(
        (replace(settings, selection=None, crossover=None, mutation=None), operators)
    )


def unpack_settings(content: bytes) -> Settings:
    plain, operators = pickle.loads(content)
    return replace(plain, **{role: pickle.loads(code) for role, code in operators.items()})


def admit(token: str, job: bytes) -> list[str] | InputError:
    """Keep the instance for the orders to come. Returns warnings for the user."""
    for other, (_, last_used) in list(_rings.items()):
        if time.monotonic() - last_used > _ABANDONED_SECONDS:
            dismiss(other)
    instance, settings, sample = pickle.loads(job)
    ring = Ring(instance, unpack_settings(settings))
    try:
        ring.compile(sample)
    except InputError as error:
        return error
    _rings[token] = ring, time.monotonic()
    return ring.warnings


def advance(token: str, order: bytes) -> bytes:
    """Orders and reports travel as pickles of our own: ipyparallel's small arrays are read-only."""
    ring, _ = _rings[token]
    _rings[token] = ring, time.monotonic()
    unpacked: Order = pickle.loads(order)
    try:
        answer: Report | InputError = ring.advance(unpacked, np.zeros(1, np.bool_))
    except InputError as error:
        answer = error
    return pickle.dumps(answer)


def dismiss(token: str) -> None:
    _rings.pop(token, None)
