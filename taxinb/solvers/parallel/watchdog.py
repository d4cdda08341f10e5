"""A process that starts a local cluster, and ends it when its owner lets go or dies.

An owner that is killed cannot clean up, but the system closes its end of our standard input.
Run as a script, so that it does not load the library.
"""

import os
import shutil
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

import psutil

CONTROLLER = [
    "--ip=127.0.0.1",
    "--location=127.0.0.1",
    "--nodb",  # or the hub keeps up to 1 GB of old tasks
    "--usethreads",  # one process, not seven
    "--IPController.broadcast_scheduler_depth=0",
]


def keep(folder: Path, engines: int, owner: psutil.Process) -> None:
    released = threading.Event()

    def await_release() -> None:
        os.read(0, 1)
        released.set()

    threading.Thread(target=await_release, daemon=True).start()
    family: set[psutil.Process] = set()
    with (folder / "log.txt").open("ab") as log:

        def start(part: str, *options: str) -> "subprocess.Popen[bytes]":
            command = [sys.executable, "-m", f"ipyparallel.{part}", f"--profile-dir={folder}"]
            return subprocess.Popen(
                [*command, *options], stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )

        try:
            parts = [start("controller", *CONTROLLER)]
            # A forked child of the owner may hold the pipe open, so the owner is watched too.
            while not released.wait(0.05 if len(parts) == 1 else 0.5) and _alive(owner):
                # Remembered now, because the children of a killed engine stop being ours.
                family.update(psutil.Process().children(recursive=True))
                if len(parts) == 1 and _written(folder / "security" / "ipcontroller-engine.json"):
                    parts += [start("engine") for _ in range(engines)]
                    (folder / "ready").touch()
                if any(part.poll() is not None for part in parts):
                    (folder / "failed").touch()
        finally:
            _end(family)


def _written(file: Path) -> bool:
    return file.exists() and file.read_bytes().rstrip().endswith(b"}")


def _alive(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def _end(family: set[psutil.Process]) -> None:
    family.update(psutil.Process().children(recursive=True))
    for process in list(family):  # stopped first, so that none can start another unseen
        with suppress(psutil.Error):
            process.suspend()
            family.update(process.children(recursive=True))
    for process in family:
        with suppress(psutil.Error):
            process.kill()
    psutil.wait_procs(psutil.Process().children(), timeout=10)


if __name__ == "__main__":
    try:
        keep(Path(sys.argv[1]), int(sys.argv[2]), psutil.Process(int(sys.argv[3])))
    finally:
        shutil.rmtree(sys.argv[1], ignore_errors=True)
