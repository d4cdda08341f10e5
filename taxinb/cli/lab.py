"""Open the course in JupyterLab. Other options, such as --port=8890, go to JupyterLab."""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

from taxinb.course.lessons import copy_course, with_solutions
from taxinb.data.storage.exports import one_line
from taxinb.problem import InputError

FIRST_LESSON = "00_start.ipynb"
DEFAULT_FOLDER = Path("taxinb-course")
OPEN_PACKAGE = "The package is open, so a determined student can still find the answers in it."
NEW_COURSE = "new-course"  # beside an old one, whose lessons have some of the same names
OLD_LESSONS = (
    "00_start", "01_problem", "02_encoding", "03_repair", "04_pbx", "05_greedy", "06_micro_ea",
    "07_islands", "08_experiments", "09_how_good", "10_from_gps", "11_fair_rides", "12_planner",
)  # fmt: skip


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        help=(
            "where your copy of the lessons lives (default: "
            f"{DEFAULT_FOLDER}, or notebooks/ in a checkout)"
        ),
    )
    parser.add_argument(
        "--no-solutions",
        action="store_true",
        help=f"leave the solutions out of the copy, for homework. {OPEN_PACKAGE}",
    )
    parser.add_argument(
        "--copy-only", action="store_true", help="make the copy, and do not start JupyterLab"
    )
    # JupyterLab's usual options, so that a value after a space is not taken for the folder.
    for flag in ("--port", "--ip", "--browser"):
        parser.add_argument(flag, help=argparse.SUPPRESS)


def course_folder(chosen: Path | None, solutions: bool = True) -> Path:
    """A checkout's own notebooks, or a copy that keeps what the student has changed."""
    in_checkout = Path("notebooks", FIRST_LESSON).is_file() and Path("taxinb", "cli").is_dir()
    if chosen is None and in_checkout and solutions:
        return Path("notebooks")
    folder = (chosen or DEFAULT_FOLDER).expanduser()
    if solutions and (old := _old_lessons(folder)):
        _say(f"{folder} holds the old course, which is unchanged and still runs: {', '.join(old)}.")
        folder /= NEW_COURSE
        _say(f"The new course is in {folder}, and that is the one that opens.")
    if not solutions and (names := with_solutions(folder)):
        raise InputError(
            f"{folder} already holds lessons with their solutions, such as {names[0]}, and we "
            "never overwrite a lesson. Choose a new folder."
        )
    if kept := copy_course(folder, solutions):
        _say(f"Kept your {', '.join(path.name for path in kept)}. Delete one to get a fresh copy.")
    if not solutions:
        _say(f"The lessons in {folder} have hints, but no solutions. {OPEN_PACKAGE}")
    return folder


def _old_lessons(folder: Path) -> list[str]:
    """The lessons of 0.1.0 here. None count, if the student has begun the new course here too."""
    editions = {path.name: _edition(path) for path in sorted(folder.glob("[01]*.ipynb"))}
    if 2 in editions.values():
        return []
    return [name for name in editions if editions[name] == 1 and Path(name).stem in OLD_LESSONS]


def _edition(lesson: Path) -> int | None:
    try:
        return json.loads(lesson.read_bytes())["metadata"].get("taxinb", {}).get("edition", 1)
    except (OSError, ValueError, LookupError, TypeError, AttributeError):  # not a notebook
        return None


def _say(text: str) -> None:
    print(one_line(text), file=sys.stderr)


def run(options: argparse.Namespace) -> int:
    if options.copy_only and options.rest:
        raise InputError(f"unknown arguments: {' '.join(options.rest)} (see `taxinb lab --help`)")
    chosen = options.folder or (DEFAULT_FOLDER if options.copy_only else None)
    lessons = course_folder(chosen, solutions=not options.no_solutions)
    if options.copy_only:
        print(lessons)
        return 0
    beside_old = lessons.name == NEW_COURSE and _old_lessons(lessons.parent)
    folder = lessons.parent if beside_old else lessons  # so that both courses can be opened
    first = (lessons / FIRST_LESSON).relative_to(folder).as_posix()
    # The early lessons compile nothing, so this is done by the time that the reader needs it.
    precompile = [sys.executable, "-m", "taxinb.course.precompile"]
    subprocess.Popen(precompile, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    passed = [
        f"--{name}={value}"
        for name in ("port", "ip", "browser")
        if (value := getattr(options, name))
    ]
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        f"--LabApp.default_url=/lab/tree/{first}",
        *passed,
        *options.rest,
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--allow-root")  # as in a container, where Jupyter would refuse
    # The kernel must be this Python, even if its environment was never activated.
    os.environ["PATH"] = os.pathsep.join(
        [str(Path(sys.executable).parent), os.environ.get("PATH", "")]
    )
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")
    os.chdir(folder)
    if os.name == "posix":
        sys.stderr.flush()
        os.execv(sys.executable, command)
    return subprocess.call(command)
