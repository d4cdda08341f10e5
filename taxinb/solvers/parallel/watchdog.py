"""Run a controller or an engine until its owner dies: `watchdog.py OWNER FOLDER MODULE ...`.

An owner that is killed cannot clean up, and `ipyparallel.Cluster` would leave its processes
running. This is a script, so that it does not load the library.
"""

import os
import runpy
import shutil
import sys
import threading
import time
from contextlib import suppress

import psutil


def end_with(owner: int, folder: str) -> None:
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(owner)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    shutil.rmtree(folder, ignore_errors=True)
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.kill()
    os._exit(0)


if __name__ == "__main__":
    _, owner, folder, *sys.argv = sys.argv
    threading.Thread(target=end_with, args=(int(owner), folder), daemon=True).start()
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
