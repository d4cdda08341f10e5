"""A list as a survey: each column is a question, and each guest's row holds the answers."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from taxinb.data.formats.choices import Roles
from taxinb.data.formats.coordinates import coordinate, coordinate_pair
from taxinb.data.formats.headers import Table
from taxinb.data.formats.tables import Row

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
        return self.roles.get("point", [])[:1] or [self.roles["lat"][0], self.roles["lon"][0]]

    @property
    def is_foreign(self) -> bool:
        """In a language that our vocabulary hardly covers, an unknown word rules nothing out."""
        named = any(question.title for question in self.of("name"))
        return named and not any(says(title, "familiar") for title in self.table.titles())

    def home(self, row: Row) -> tuple[str, ...]:
        return tuple(map(row.cell, self.position))

    def located(self, row: Row) -> bool:
        return any(coordinate(cell) or coordinate_pair(cell) for cell in self.home(row))

    def where(self, row: Row) -> str:
        return f"{row.place} ({name[:40]})" if (name := self.names.get(row.place)) else row.place
