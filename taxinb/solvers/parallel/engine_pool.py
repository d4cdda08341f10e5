"""Give tasks to the engines of an ipyparallel cluster, and carry on when some of them are lost."""

import sys
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, wait
from contextlib import suppress
from typing import Any, NamedTuple

from taxinb.operators.jit.compiler import FINGERPRINT
from taxinb.problem import InputError, checks
from taxinb.version import __version__

START_SECONDS = 180.0  # for a first engine to appear and to compile
ANSWER_SECONDS = 120.0  # for a task that should take about one second
PURGE_EVERY = 64  # tasks, after which the hub is told to forget them

RELEASE = f"{__version__} (operators {FINGERPRINT[:8]})"

# Source text, because a function's bytecode could crash an engine with another Python.
_IDENTIFY = """(
    "%d.%d" % __import__("sys").version_info[:2],
    __import__("importlib.util").util.find_spec("taxinb")
    and __import__("taxinb.solvers.parallel.engine_pool", fromlist=["RELEASE"]).RELEASE,
)"""

Call = tuple[Any, ...]  # a function, then its arguments


class ClusterError(RuntimeError):
    """The cluster cannot go on. `run` holds the run so far, if there is one.

    >>> ClusterError("every engine was lost").run is None
    True
    """

    run: Any = None


class EngineLostWarning(UserWarning):
    """An engine died or fell silent, and its work went to another."""


class _Task(NamedTuple):
    answer: Any  # an ipyparallel.AsyncResult
    deadline: float
    then: Callable[[Any], None]
    number: int | None  # in the caller's list; None for the steps that prepare an engine


class Fleet:
    """The engines of one client. Each is checked, and sent `greeting`, before it gets work."""

    def __init__(self, client: Any, greeting: Call, greeted: Callable[[Any], None]) -> None:
        if not hasattr(client, "ids") or not hasattr(client, "purge_hub_results"):
            raise InputError(f"client must be an ipyparallel.Client, not {checks.brief(client)}")
        if getattr(client, "_closed", False):
            raise InputError("the client is closed: start or connect to a cluster again")
        self.client, self._greeting, self._greeted = client, greeting, greeted
        self._known: set[int] = set()
        self._ready: set[int] = set()
        self._busy: dict[int, _Task] = {}
        self._waiting: deque[int] = deque()
        self._finished: list[str] = []
        self._hub_remembers = getattr(client, "hub_remembers", True)

    def count(self) -> int:
        """How many engines can work now. It waits for the first, and briefly for the rest."""
        began = time.monotonic()
        first_time = not self._ready
        self._poll(0)
        while not self._ready:
            if time.monotonic() - began > START_SECONDS:
                raise ClusterError(f"no engine was ready within {START_SECONDS:g} s")
            self._poll(0.05)
        grace = time.monotonic() + 0.2
        while first_time and self._busy and time.monotonic() < grace:
            self._poll(0.05)
        return max(len(self._ready), 1)

    def map(
        self, calls: Iterable[Call], seconds: float | None = None
    ) -> Iterator[tuple[int, int, Any]]:
        """Yield (position, engine, result) as calls finish. One silent for `seconds` is lost."""
        todo = list(calls)
        results: deque[tuple[int, int, Any]] = deque()
        self._waiting = deque(range(len(todo)))
        # Tasks of an earlier, interrupted call may still be running. Their results are dropped.
        self._busy = {
            engine: task if task.number is None else task._replace(then=lambda _: None, number=None)
            for engine, task in self._busy.items()
        }
        for _ in todo:
            while not results:
                self.count()
                for engine in sorted(self._ready - self._busy.keys())[: len(self._waiting)]:
                    number = self._waiting.popleft()

                    def keep(result: Any, number: int = number, engine: int = engine) -> None:
                        results.append((number, engine, result))

                    self._send(engine, todo[number], keep, seconds or ANSWER_SECONDS, number)
                if not results:
                    self._poll(0.1)
            yield results.popleft()

    def close(self, farewell: Call | None = None) -> None:
        """Leave nothing of ours in the engines, the hub or the client. The cluster runs on."""
        self._finished += [task.answer.msg_ids[0] for task in self._busy.values()]
        with suppress(Exception):  # the cluster may be gone
            engines = sorted(self._known.intersection(self.client.ids))
            if farewell and engines:
                self._finished += self.client[engines].apply_async(*farewell).msg_ids
        self._forget(self._finished)

    def _send(
        self, engine: int, call: Call, then: Any, seconds: float, number: int | None = None
    ) -> None:
        try:
            answer = self.client[engine].apply_async(*call)
        except (KeyError, IndexError):  # it left a moment ago
            self._lose(engine, "has died", number)
        else:
            self._busy[engine] = _Task(answer, time.monotonic() + seconds, then, number)

    def _poll(self, seconds: float) -> None:
        if getattr(self.client, "_closed", False):
            raise ClusterError("the cluster was stopped")
        alive = set(self.client.ids)
        for engine in sorted(alive - self._known):
            self._known.add(engine)
            self._send(
                engine, (eval, _IDENTIFY, {}), lambda v, e=engine: self._greet(e, *v), START_SECONDS
            )
        if self._busy:
            wait([task.answer for task in self._busy.values()], seconds, FIRST_COMPLETED)
        else:
            time.sleep(seconds)
        for engine, task in list(self._busy.items()):
            if task.answer.done():
                self._collect(engine, self._busy.pop(engine))
            elif engine not in alive:
                self._lose(engine, "has died", task.number)
            elif time.monotonic() > task.deadline:
                self._lose(engine, "does not answer", task.number)
        for engine in self._ready - alive:
            self._lose(engine, "has died", None)
        if self._known and not self._ready and not self._busy:
            raise ClusterError("every engine was lost")

    def _greet(self, engine: int, python: str, release: str | None) -> None:
        ours = "{}.{}".format(*sys.version_info)
        if python != ours:
            raise ClusterError(f"engine {engine} runs Python {python}, but this is Python {ours}")
        if release != RELEASE:
            theirs = f"taxinb {release}" if release else "no taxinb"
            raise ClusterError(
                f"engine {engine} has {theirs}, but this is taxinb {RELEASE}. "
                "Install the same on both, and restart them."
            )

        def admitted(result: Any) -> None:
            self._greeted(result)
            self._ready.add(engine)

        self._send(engine, self._greeting, admitted, START_SECONDS)

    def _collect(self, engine: int, task: _Task) -> None:
        self._finished += task.answer.msg_ids
        try:
            result = task.answer.result(0)
        except Exception as error:
            if "EngineError" not in (getattr(error, "ename", None), type(error).__name__):
                raise ClusterError(f"engine {engine} failed: {error}") from error
            self._lose(engine, "has died", task.number)
        else:
            task.then(result)
        if len(self._finished) >= 2 * PURGE_EVERY:  # the hub hears of the newest ones late
            old, self._finished = self._finished[:PURGE_EVERY], self._finished[PURGE_EVERY:]
            self._forget(old)

    def _lose(self, engine: int, why: str, number: int | None) -> None:
        self._ready.discard(engine)
        self._busy.pop(engine, None)
        if number is not None:
            self._waiting.appendleft(number)
        message = f"engine {engine} {why}; any that remain take over its work"
        warnings.warn(message, EngineLostWarning, stacklevel=2)

    def _forget(self, messages: list[str]) -> None:
        """Client and hub keep every task unless they are told not to."""
        client, ours = self.client, set(messages)
        client.history[:] = [message for message in client.history if message not in ours]
        done = [message for message in messages if message not in client.outstanding]
        for message in done:
            client.results.pop(message, None)
            client.metadata.pop(message, None)
        if done and self._hub_remembers:
            # Not `purge_hub_results`, which would wait for ever on a hub that has died.
            with suppress(Exception):
                content = {"engine_ids": [], "msg_ids": done}
                client._send(client._query_stream, "purge_request", content=content)
