"""A list as a survey: each column is a question, and each guest's row holds the answers."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from taxinb.data.formats import choices
from taxinb.data.formats.choices import Roles
from taxinb.data.formats.coordinates import coordinate, coordinate_pair
from taxinb.data.formats.headers import Table
from taxinb.data.formats.tables import Row
from taxinb.data.formats.text import warn, words

from .answers import is_blank, shape
from .vocabulary import means, says, says_only

Verdicts = dict[str, bool]  # whether each answer rides, the blank included
COUNTS = ("count", "plus")
_SAMPLE = 50


@dataclass(eq=False)
class Question:
    table: Table
    column: int
    rows: list[Row]

    def __str__(self) -> str:
        return self.table.name(self.column)

    def answer(self, row: Row) -> str:
        return "" if is_blank(cell := row.cell(self.column)) else cell

    @cached_property
    def answers(self) -> Counter[str]:
        """Without the blanks."""
        return Counter(filter(None, map(self.answer, self.rows)))

    @cached_property
    def common(self) -> list[str]:
        return [answer for answer, _ in self.answers.most_common(_SAMPLE)]

    @cached_property
    def shape(self) -> str:
        """That of most answers; see `answers.shape`. Empty if there are none."""
        shapes = Counter[str]()
        for answer in self.common:
            shapes[shape(answer)] += self.answers[answer]
        # "Me and Bo" stands among counts, and "nobody" among names.
        return max(shapes, key=lambda s: shapes[s] * (1.5 if s in COUNTS else 1), default="")

    @property
    def has_blanks(self) -> bool:
        return self.answers.total() < len(self.rows)

    @cached_property
    def title(self) -> str:
        return re.sub(r"(?i)\bn[º°]|\bno\.? (of|de)\b|#", "number ", self.table.title(self.column))

    @cached_property
    def gist(self) -> str:
        """The heading without its explanations. A form's grid adds its rows in square brackets."""
        return re.sub(r"(?s)(?<=\w)( ?\(.*?\)| ?[?？][^\[]*)", " ", self.title[:500])

    def about(self, *topics: str) -> bool:
        return says(self.gist, *topics)

    def mostly_says(self, *topics: str) -> bool:
        return 2 * sum(says(answer, *topics) for answer in self.common) >= len(self.common) > 0

    @cached_property
    def is_other(self) -> bool:
        """Whether it is known to be about something else, such as tables or food."""
        if self.shape == "plain" or self.about("other", "age"):
            return True
        if self.about("attend", "taxi", "travel", "own_way", "other_way", "companion", "bring"):
            return False
        if self.shape in ("plus", "yes or no") or self.about("guests", "anyone"):
            return False
        if self.shape == "count":
            return self.about("detail") and not self.about("people", "how_many")
        return self.about("detail") or self.mostly_says("other", "detail")

    @property
    def counts_people(self) -> bool:
        """So do "How many?" and "How many are coming?", but not "How many chairs?"."""
        bare = says_only(self.gist, "how_many", "bring", "besides", "including", "attend")
        riding = self.about("taxi", "travel", "attend") and self.about("how_many", "need")
        hinted = (bare and not means(self.gist, "serial")) or riding or says(self.title, "self")
        return self.about("people", "guests", "adults") or (hinted and self.shape in COUNTS)

    @cached_property
    def is_about_company(self) -> bool:
        """Whether it asks about others than the one who answers."""
        said = words(self.title)
        if says(self.title, "self") and says(self.title, "including"):  # "not including yourself"
            ends = (i + 1 for i, word in enumerate(said) if says(word, "including"))
            return any(says(" ".join(said[max(end - 3, 0) : end]), "negation") for end in ends)
        if self.about("children", "companion") and not self.about("including"):
            return not (self.about("adults") and self.about("children"))
        if self.about("me") and self.shape == "yes or no":  # "Are you coming alone?"
            return not self.about("taxi", "travel", "own_way", "other_way")
        if self.about("anyone") and not self.about("taxi", "own_way", "other_way"):
            return self.shape == "yes or no" or self.about("besides", "bring")
        without = says(self.title, "besides", "negation") and says(self.title, "self")
        return (without or self.about("besides", "bring")) and self.counts_people

    def flag(self, role: str) -> str:
        return choices.flag(self.table, role, self.column)

    def rides_flag(self, answer: str) -> str:
        heading = choices.reference(self.table, self.column).strip('"')
        return f"--rides {choices.quoted(f'{heading}={answer}', f'{self.column + 1}=ANSWER')}"

    def doubt(self, what: str, when: str, role: str) -> None:
        """Say what was done, and which flag would give the column another role."""
        warn(f"{self} {what}. {when}, give {self.flag(role)}.")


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

    def free(self) -> list[Question]:
        taken = {column for columns in self.roles.values() for column in columns}
        return [question for question in self.questions if question.column not in taken]

    @property
    def position(self) -> list[int]:
        return self.roles.get("point", [])[:1] or [self.roles["lat"][0], self.roles["lon"][0]]

    @property
    def is_foreign(self) -> bool:
        """In a language that our vocabulary hardly covers, an unknown word rules nothing out."""
        titles = self.table.titles()
        return (
            bool(self.roles["name"])
            and any(titles)
            and not any(says(t, "familiar") for t in titles)
        )

    def home(self, row: Row) -> tuple[str, ...]:
        return tuple(map(row.cell, self.position))

    def located(self, row: Row) -> bool:
        return any(coordinate(cell) or coordinate_pair(cell) for cell in self.home(row))

    def where(self, row: Row) -> str:
        return f"{row.place} ({name[:40]})" if (name := self.names.get(row.place)) else row.place
