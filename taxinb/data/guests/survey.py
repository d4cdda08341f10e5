"""A list as a survey: each column is a question, and each guest's row holds the answers."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from taxinb.data.formats.choices import Roles
from taxinb.data.formats.coordinates import advice_on, coordinate, coordinate_pair, is_pair
from taxinb.data.formats.headers import Table
from taxinb.data.formats.tables import Row

from .answers import is_blank
from .questions import Question
from .vocabulary import says

Verdicts = dict[str, bool]  # whether each answer rides, the blank included


@dataclass(eq=False)
class Survey:
    """Each step of reading adds to `roles`, and moves rows from `rows` to `left_out`."""

    table: Table
    roles: Roles
    rows: list[Row] = field(default_factory=list)
    left_out: dict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))
    names: dict[str, str] = field(default_factory=dict)  # by each row's place
    verdicts: dict[int, Verdicts] = field(default_factory=dict)
    points: dict[str, tuple[float, float]] = field(default_factory=dict)  # that were looked up
    to_venue: bool = False
    addresses: dict[str, str] = field(default_factory=dict)  # of those, for the driver
    questions: list[Question] = field(default_factory=list)

    def keep(self, rows: list[Row]) -> None:
        self.rows = rows
        self.questions = [Question(self.table, column, rows) for column in self.table.columns()]

    def leave_out(self, reason: str, rows: Iterable[Row]) -> None:
        """The reason follows the word "as"."""
        if gone := {row.place: row for row in rows}:
            self.left_out[reason] += gone.values()
            self.keep([row for row in self.rows if row.place not in gone])

    def of(self, role: str) -> list[Question]:
        return [self.questions[column] for column in self.roles.get(role, ())]

    def free(self, *topics: str) -> list[Question]:
        """Those that have no role yet; on these topics, if any are given."""
        taken = {column for columns in self.roles.values() for column in columns}
        free = [question for question in self.questions if question.column not in taken]
        return [question for question in free if not topics or question.topic in topics]

    def assign(self, role: str, questions: Iterable[Question]) -> None:
        self.roles[role] = sorted({*self.roles.get(role, ()), *(q.column for q in questions)})

    @property
    def position(self) -> list[int]:
        """The columns of the coordinates. In a list of addresses, a cell may hold them instead."""
        axes = [*self.roles.get("lat", [])[:1], *self.roles.get("lon", [])[:1]]
        return self.roles.get("point", [])[:1] or axes or self.roles["address"][:1]

    @property
    def is_foreign(self) -> bool:
        """In a language that our vocabulary hardly covers, an unknown word rules nothing out."""
        named = any(question.title for question in self.of("name"))
        return named and not any(says(title, "familiar") for title in self.table.titles())

    def home(self, row: Row) -> tuple[str, ...]:
        return (text,) if (text := self.address(row)) else tuple(map(row.cell, self.position))

    def located(self, row: Row) -> bool:
        cells = self.home(row)
        return bool(self.address(row)) or any(coordinate(c) or coordinate_pair(c) for c in cells)

    def lacks_a_point(self, row: Row) -> bool:
        """Coordinates that cannot be read are a fault to report, and not a gap to fill."""
        cells = list(map(row.cell, self.position))
        if self.position[0] in self.roles.get("address", ()):
            return not (is_pair(cells[0]) or advice_on(cells[0]))
        return all(map(is_blank, cells))

    def address(self, row: Row) -> str:
        """Empty if the row has no need of one."""
        cells = [
            cell for cell in map(row.cell, self.roles.get("address", ())) if not is_blank(cell)
        ]
        return ", ".join(cells) if cells and self.lacks_a_point(row) else ""

    def where(self, row: Row) -> str:
        return f"{row.place} ({name[:40]})" if (name := self.names.get(row.place)) else row.place
