"""How an uploaded list was read, and a drop-down for each guess."""

import re
import warnings
from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import ipywidgets as widgets

from taxinb.data.formats.choices import Choices
from taxinb.data.formats.contents import contents_of
from taxinb.data.formats.files import reading
from taxinb.data.formats.tables import Sheet
from taxinb.data.guests.answers import boxes_in
from taxinb.data.guests.guest_list import GuestList, lists_among, table_of
from taxinb.data.guests.questions import Question
from taxinb.data.guests.roles import ROLES
from taxinb.data.guests.survey import Survey
from taxinb.data.loading import from_sheets
from taxinb.problem import InputError, Place

from .base import notice, paragraph

_ROLE_NAMES = {
    "lat": "latitude",
    "lon": "longitude",
    "point": "both coordinates",
    "party": "party: people in all",
    "companions": "companions: people besides",
    "rides": "rides: who needs a taxi",
    "delay": "delay allowed",
    "origin": "marks the origin",
    "sent": "when the form was sent",
}
_FOR_FLAGS = {  # messages name the command's flags, and here there are controls instead
    r'(?:give |as in )?--column (\w+)=("[^"]*"|\d+)(?= --column)': r"set column \2 to \1 and",
    r'(?:give |as in )?--column (\w+)=("[^"]*"|\d+)': r"set column \2 to \1 below",
    r', as in --rides ("[^"]*"|\d+!?=ANSWER)| with --rides': " below",
    r'give --sheet ("[^"]*"|NUMBER)': "choose it below",
    "give --origin LAT,LON": "type lat, lon as the list's origin above",
    "give --column party= with nothing after it": "click each on the map, and change its people",
    "give --column sent=": "set the time of sending to unused below.",
}
_MOST_COLUMNS = 40
_MOST_ANSWERS = 12
_NOT_A_LIST = "it holds costs, not a list of places. Use taxinb.load for it."


class ReadingPanel(widgets.VBox):
    """It calls `changed` when the user has overruled a guess."""

    def __init__(self, changed: Callable[[], None]) -> None:
        self.remarks, self.choices = widgets.HTML(), widgets.VBox()
        self.fold = widgets.Accordion([self.choices], titles=["Change how the file is read"])
        self.fold.layout.display = "none"
        super().__init__([self.remarks, self.fold])
        self.menus: dict[Any, widgets.Dropdown] = {}  # by "sheet", column, or (column, answer)
        self.has_file, self._changed = False, changed

    def take_file(self, name: str, content: bytes) -> None:
        with reading(name), warnings.catch_warnings(record=True, action="always") as caught:
            sheets = contents_of(content, None)
            if isinstance(sheets, dict):
                raise InputError(_NOT_A_LIST)
        self._name, self._sheets, self._on_opening = name, sheets, caught
        self.has_file = True
        self._choose_sheet(None)

    def read(self, origin: Place | str | None) -> GuestList:
        """If that fails, the drop-downs still show the file, since they may be the way out."""
        roles = {role: [c + 1 for c, r in self._roles.items() if r == role] for role in ROLES}
        rides = [text for c, chosen in self._riding.items() for text in _as_rides(c, chosen)]
        choices = Choices({role: of for role, of in roles.items() if of}, self._sheet, rides)
        found = None
        with reading(self._name), warnings.catch_warnings(record=True, action="always") as caught:
            try:
                found = from_sheets(self._sheets, origin, choices)
            except InputError as error:
                raise InputError(_without_flags(error)) from None
            finally:
                doubts = [
                    _without_flags(warning.message) for warning in [*self._on_opening, *caught]
                ]
                self._show(found if isinstance(found, GuestList) else None, doubts)
            if not isinstance(found, GuestList):
                raise InputError(_NOT_A_LIST)
        return found

    def forget_file(self) -> None:
        self.has_file, self.remarks.value, self.fold.layout.display = False, "", "none"

    def _show(self, found: GuestList | None, doubts: list[str]) -> None:
        account = (
            [notice(line, "#9e9e9e", "taxinb-account") for line in found.account] if found else []
        )
        self.remarks.value = "".join(
            [notice(d, "#f5b400", "taxinb-warning") for d in doubts] + account
        )
        sheets = [sheet for sheet in self._sheets if sheet.rows]
        for menu in self.menus.values():
            menu.close()
        self.menus = {}
        lines = self._lines(sheets, found.survey if found else None) if sheets else []
        self.choices.children, self.fold.layout.display = lines, None if lines else "none"
        if doubts or not found:
            self.fold.selected_index = 0

    def _lines(self, sheets: list[Sheet], survey: Survey | None) -> list[widgets.HBox]:
        sheet = sheets[self._sheet - 1] if self._sheet else lists_among(sheets)[0]
        table, lines = survey.table if survey else table_of(sheet)[0], []
        if len(sheets) > 1:
            names = [(other.name, number) for number, other in enumerate(sheets, 1)]
            number = sheets.index(sheet) + 1
            lines.append(self._line("sheet", "Sheet", names, number, self._choose_sheet))
        used = {
            c: role
            for role in reversed(ROLES)
            for c in (survey.roles.get(role, ()) if survey else ())
        }
        options = [(_ROLE_NAMES.get(role, role), role) for role in ROLES]
        for column in table.columns()[:_MOST_COLUMNS]:
            role = self._roles.get(column) or used.get(column, "unused" if survey else None)
            label = (
                table.title(column) or f"Column {column + 1}: {''.join(table.cells(column)[:1])}"
            )
            lines.append(
                self._line(column, label, options, role, partial(self._choose_role, column))
            )
            if role == "rides":
                verdicts = survey.verdicts.get(column, {}) if survey else {}
                lines += self._answer_lines(Question(table, column, table.body), verdicts)
        return lines

    def _answer_lines(self, question: Question, verdicts: dict[str, bool]) -> list[widgets.HBox]:
        answers = [answer for answer in question.rows_with if answer in verdicts or not verdicts]
        guessed = {answer: verdicts.get(answer, True) for answer in answers}
        riding = self._riding.get(question.column, guessed)

        def choose(answer: str, rides: bool) -> None:
            self._riding[question.column] = riding | {answer: rides}

        options = [("needs a taxi", True), ("needs none", False)]
        return [
            self._line(
                (question.column, a),
                f"↳ {a or '(blank)'}",
                options,
                riding.get(a, False),
                partial(choose, a),
            )
            for a in answers[:_MOST_ANSWERS]
        ]

    def _line(
        self, key: Any, label: str, options: Any, value: Any, choose: Callable[[Any], None]
    ) -> widgets.HBox:
        def chosen(change: Any) -> None:
            choose(change.new)
            self._changed()

        menu = self.menus[key] = widgets.Dropdown(
            options=options, value=value, layout={"width": "230px"}
        )
        menu.observe(chosen, "value")
        text = widgets.HTML(paragraph(escape(label[:200])), layout={"width": "400px"})
        text.add_class("tex2jax_ignore").add_class("mathjax_ignore")
        return widgets.HBox([text, menu])

    def _choose_sheet(self, number: int | None) -> None:
        self._sheet = number
        self._roles: dict[int, str] = {}
        self._riding: dict[int, dict[str, bool]] = {}

    def _choose_role(self, column: int, role: str) -> None:
        if role in ("lat", "lon", "point", "delay", "sent"):  # only one column can be that
            self._roles = {other: its for other, its in self._roles.items() if its != role}
        self._roles[column] = role
        self._riding.pop(column, None)


def _without_flags(message: object) -> str:
    text = str(message)
    for flag, control in _FOR_FLAGS.items():
        text = re.sub(flag, control, text)
    return text


def _as_rides(column: int, chosen: dict[str, bool]) -> list[str]:
    """A box that rides takes along every answer that has it, so those that do not are named too."""
    riding = [answer for answer, rides in chosen.items() if rides]
    others = [a for a in chosen if not chosen[a] and len(boxes_in(a)) > 1] if riding else []
    return [f"{column + 1}={a}" for a in riding] + [f"{column + 1}!={a}" for a in others]
