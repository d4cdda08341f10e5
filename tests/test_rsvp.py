"""Who rides, and in how many seats, from lists as forms and wedding sites export them."""

import csv
import io
import shlex
import warnings
from pathlib import Path

import pytest

from taxinb.cli import parser
from taxinb.cli.loading import instance_from


def sheets_in(path):
    for block in path.read_text("utf-8").split("\n== ")[1:]:
        title, header, *rows = block.strip().splitlines()
        name, _, outcome = title.partition(": ")
        seats, cells = zip(*(row.split("|", 1) for row in rows), strict=True)
        yield pytest.param(as_csv(header, *cells), list(map(int, seats)), outcome, id=name)


def as_csv(header, *rows):
    """Row i lives at latitude 45 + i/1000."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [
            header.replace("@", "Latitude|Longitude").split("|"),
            *(
                "|".join(f"45.{i:03}|7.5" if c.strip() == "@" else c for c in row.split("|")).split(
                    "|"
                )
                for i, row in enumerate(rows, 1)
            ),
        ]
    )
    return text.getvalue()


def read(path, flags=""):
    """The instance, and the warnings."""
    options = parser().parse_args(["solve", str(path), "--origin=44.9,7.4", *shlex.split(flags)])
    with warnings.catch_warnings(record=True, action="always") as caught:
        return instance_from(options), [str(warning.message) for warning in caught]


def seats_by_row(instance, rows):
    lats = [round(1000 * (place.lat - 45)) for place in instance.places]
    return [instance.seats_of(lats.index(i)) if i in lats else 0 for i in range(1, rows + 1)]


@pytest.mark.parametrize(
    ("content", "seats", "outcome"), list(sheets_in(Path(__file__).with_name("rsvp_sheets.txt")))
)
def test_a_sheet_is_right_or_says_how_to_make_it_so(write, content, seats, outcome):
    instance, doubts = read(write(content))
    assert bool(doubts) == (outcome != "quiet"), doubts
    if outcome.startswith("--"):
        assert shlex.split(outcome)[1] in " ".join(doubts).replace('"', "").replace("Utakuja=", "")
        instance, doubts = read(write(content), outcome)
    assert seats_by_row(instance, len(seats)) == seats, instance.notes
