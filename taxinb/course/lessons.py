"""The lessons that come with the package, their exercises, and a student's copy of them."""

import json
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from taxinb.data.storage.bundled import NOTEBOOKS
from taxinb.files import make_folder, read_bytes, write_atomically

CALL = re.compile(r"""\b(?:check|keep)\(\s*["'](.+?)["']""")  # it finds an exercise's name
_NOT_FOR_GIT = "# These hold guests' addresses.\n*.geocoded.json\n*event*.json\n"
_NOT_FOR_GIT += "# These hold students' marks.\nmarks.csv\nmarks-*\nleague.html\n"


class Lesson(NamedTuple):
    number: str
    title: str
    path: Path
    sources: frozenset[str]  # of all its cells
    exercises: dict[str, str | None]  # each one's name, and that of the function that it asks for
    compiles: tuple[str, ...]  # what it gives to `compile_ahead`
    checks: Mapping[str, Any] = {}  # a teacher's own exercises, if this is their file

    @property
    def worth(self) -> dict[str, int]:
        """The marks for each exercise."""
        return {name: self.checks[name].marks if self.checks else 1 for name in self.exercises}


@cache
def lessons() -> dict[str, Lesson]:
    """Every lesson, by its number.

    >>> lessons()["04"].exercises
    {'fill a taxi': 'fill_taxi', 'fare that shares': None, 'worth sharing': 'shares'}
    """
    return {path.name[:2]: _lesson(path) for path in sorted(NOTEBOOKS.glob("*.ipynb"))}


def _lesson(path: Path) -> Lesson:
    cells = json.loads(path.read_bytes())["cells"]
    sources = [source_of(cell) for cell in cells]
    title = sources[0].splitlines()[0].removeprefix("# ")
    compiles = re.findall(r'"(\w+)"', "".join(re.findall(r"compile_ahead\(.*", "\n".join(sources))))
    exercises = {}
    for source in (source_of(cell) for cell in cells if tagged(cell, "exercise")):
        function = re.match(r"def (\w+)", source)
        exercises[CALL.findall(source)[0]] = function[1] if function else None
    return Lesson(path.name[:2], title, path, frozenset(sources), exercises, tuple(compiles))


def source_of(cell: dict[str, Any]) -> str:
    return "".join(cell["source"]).replace("\r\n", "\n").strip()


def tagged(cell: dict[str, Any], tag: str) -> bool:
    return tag in cell["metadata"].get("tags", ())


def for_homework(page: str) -> str:
    """The course map, as it is for students who are to see no solutions."""
    return page.replace("`taxinb lab`, and start", "`taxinb lab FOLDER --no-solutions`, and start")


def with_solutions(folder: Path) -> list[str]:
    """The names of the notebooks in this folder that hold a solution."""
    files = filter(Path.is_file, sorted(folder.glob("*.ipynb")))
    return [file.name for file in files if b"<summary><b>Solution" in read_bytes(file)]


def copy_course(folder: Path, solutions: bool = True) -> list[Path]:
    """Copy the lessons that `folder` lacks, and return those that differ from ours.

    A file that exists is never touched: it may hold a student's work.
    """
    make_folder(folder, gitignore=_NOT_FOR_GIT)
    kept = []
    for source in sorted([*NOTEBOOKS.glob("*.ipynb"), *NOTEBOOKS.glob("*.md")]):
        target, whole = folder / source.name, source.read_bytes()
        if source.suffix == ".md":  # the rest of the manual is not beside a copy
            whole = re.sub(rb"\[([^\]]*)\]\(\.\./[^)]*\)", rb"\1", whole)
        bare = _bare(whole) if source.suffix == ".ipynb" else for_homework(whole.decode()).encode()
        if not target.exists() and not target.is_symlink():
            write_atomically(target, whole if solutions else bare)
        elif not target.is_file() or target.read_bytes() not in (whole, bare):
            kept.append(target)
    return kept


def _bare(lesson: bytes) -> bytes:
    """A lesson's file as Jupyter would save it, with its hints but without its solutions."""
    notebook = json.loads(lesson)
    notebook["cells"] = [cell for cell in notebook["cells"] if not tagged(cell, "solution")]
    return f"{json.dumps(notebook, indent=1, ensure_ascii=False)}\n".encode()
