"""The marks as a table for the teacher, and as a page of feedback for each student."""

import csv
import io
import os
import re
import tempfile
import textwrap
import time
from pathlib import Path
from typing import NamedTuple

from taxinb.data.storage.exports import as_cell, one_line
from taxinb.files import check_writable, make_folder, trying_to, write_atomically
from taxinb.rendering import render

from .gradebook import Gradebook
from .marks import Scorecard

LONGEST_NOTES = 1500  # characters in a row of the table; the student's page has them all


class Outputs(NamedTuple):
    """Where the results go. Each name starts with that of the table."""

    table: Path
    feedback: Path
    gradebook: Path
    archive: Path  # of the feedback, for Moodle
    earlier: Path

    @classmethod
    def beside(cls, table: Path) -> "Outputs":
        endings = "-feedback", "-gradebook.csv", "-feedback.zip", "-earlier"
        return cls(table, *(table.with_name(table.stem + ending) for ending in endings))

    def check(self) -> None:
        """Find out now, and not after the marking, whether they can be written."""
        check_writable(self.table)
        if self.earlier.exists():
            check_writable(self.earlier / "table")
        for path in filter(Path.is_file, self[:-1]):
            check_writable(path)

    def set_aside(self) -> Path | None:
        """Move the last marking's results into a folder of their own, if there are any."""
        if not (results := list(filter(os.path.lexists, self[:-1]))):
            return None
        make_folder(self.earlier, gitignore="*\n")
        folder = Path(tempfile.mkdtemp("", time.strftime("%Y-%m-%d-%H%M%S-"), self.earlier))
        for path in results:
            with trying_to(f"move {path} aside"):
                path.rename(folder / path.name)
        return folder


def write_reports(
    cards: list[Scorecard], outputs: Outputs, gradebook: Gradebook | None
) -> list[str]:
    """Write all the results. Returns what the teacher must look into, in the gradebook."""
    folder, names = make_folder(outputs.feedback), _file_names(cards)
    pages = [render("teaching/scorecard.html", card=card) for card in cards]
    for name, page in zip(names, pages, strict=True):
        write_atomically(folder / name, page)
    write_atomically(outputs.table, marks_table(cards, [f"{folder.name}/{name}" for name in names]))
    if gradebook is None:
        return []
    filled, remarks = gradebook.filled(cards)
    write_atomically(outputs.gradebook, filled)
    if gradebook.is_moodle:
        write_atomically(outputs.archive, gradebook.feedback(cards, [*map(str, pages)]))
    return remarks


def _file_names(cards: list[Scorecard]) -> list[str]:
    """A name for each student's page, which is safe on any system and unique whatever its case."""
    names: dict[str, str] = {}
    for card in cards:
        words = re.findall(r"\w+", f"{card.student.name[:40]} {card.student.id[:20]}")
        stem = "-".join(words) or "student"
        reserved = re.fullmatch(r"(?i)con|prn|aux|nul|com\d|lpt\d", stem)  # by Windows
        name, count = f"{stem}-1" if reserved else stem, 1
        while name.casefold() in names:
            name = f"{stem}-{(count := count + 1)}"
        names[name.casefold()] = f"{name}.html"
    return list(names.values())


def marks_table(cards: list[Scorecard], pages: list[str]) -> str:
    """The CSV file. A lesson that was neither set nor handed in leaves a student's cells empty."""
    exercises = dict.fromkeys(name for card in cards for name in card.marks)
    columns = sorted(exercises, key=lambda name: name[:2])  # by lesson, and in its own order
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow(["student", "id", "total", "out of", *columns, "notes", "feedback"])
    for card, page in zip(cards, pages, strict=True):
        marks = [card.marks.get(column, "") for column in columns]
        notes = textwrap.shorten(" ".join(card.notes), LONGEST_NOTES, placeholder=" (and more)")
        texts = card.student.name, card.student.id, notes, page
        name, number, notes, page = (as_cell(one_line(text)) for text in texts)
        table.writerow([name, number, card.total, card.out_of, *marks, notes, page])
    return "\ufeff" + text.getvalue()  # the mark tells Excel that this is UTF-8
