"""A cluster on this machine, in one line."""

import atexit
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import ipyparallel

from taxinb.solvers.precompile import warm_up_evolve

from .cores import worker_count
from .engine_pool import ClusterError

START_SECONDS = 120.0
_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


class LocalClient(ipyparallel.Client):
    """A client that owns its cluster. `stop`, or the end of a `with` block, ends both."""

    hub_remembers = False
    keeper: "subprocess.Popen[bytes]"
    claims = 0  # calls of `local_cluster` that have not been given back

    def stop(self) -> None:
        """End the controller and the engines, and wait until they are gone."""
        with suppress(Exception):
            self.close(linger=0)
        _dismiss(self.keeper)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.claims -= 1
        if self.claims <= 0:
            self.stop()

    def __repr__(self) -> str:
        return f"<local cluster: {'stopped' if self._closed else f'engines {self.ids}'}>"


_running: dict[int, LocalClient] = {}  # by the number of engines asked for


def start(engines: int | None) -> LocalClient:
    count = worker_count(engines)
    client = _running.get(count)
    if client is None or client._closed or client.keeper.poll() is not None or len(client) < count:
        if client is not None:
            client.stop()
        warm_up_evolve()  # once here, and not in every engine at the same time
        client = _running[count] = _launch(count)
    client.claims += 1
    return client


def _launch(count: int) -> LocalClient:
    environment = os.environ | dict.fromkeys(_ONE_THREAD, "1")
    environment["PYTHONPATH"] = os.pathsep.join(sys.path)  # engines import what we import
    folder = Path(tempfile.mkdtemp(prefix="taxinb-cluster-"))
    script = Path(__file__).with_name("watchdog.py")
    keeper = subprocess.Popen(
        [sys.executable, "-P", script, folder, str(count), str(os.getpid())],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=environment,
        start_new_session=True,  # so that Ctrl-C stops a run, and not the cluster
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
    atexit.register(_dismiss, keeper)
    client: Any = None
    try:
        deadline = time.monotonic() + START_SECONDS
        while client is None or len(client.ids) < count:
            if (folder / "failed").exists() or keeper.poll() or time.monotonic() > deadline:
                raise ClusterError(f"the local cluster did not start. {_last_words(folder)}")
            time.sleep(0.05)
            if client is None and (folder / "ready").exists():
                client = LocalClient(
                    str(folder / "security" / "ipcontroller-client.json"), timeout=30
                )
                client.keeper = keeper
    except BaseException:
        client.stop() if client is not None else _dismiss(keeper)
        raise
    return client


def _dismiss(keeper: "subprocess.Popen[bytes]") -> None:
    if keeper.stdin:
        keeper.stdin.close()
    with suppress(subprocess.TimeoutExpired):
        keeper.wait(15)


def _last_words(folder: Path) -> str:
    with suppress(OSError):
        return "Its log ends:\n" + (folder / "log.txt").read_text("utf-8", "replace")[-1500:]
    return "It left no log."
