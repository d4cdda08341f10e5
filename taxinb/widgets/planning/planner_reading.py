"""How an uploaded list was read, and what is in doubt about it."""

import re
import warnings
from collections.abc import Callable
from html import escape
from typing import Any, NamedTuple

import ipywidgets as widgets

from taxinb.data.formats.contents import contents_of
from taxinb.data.formats.files import reading
from taxinb.data.guests.guest_list import GuestList
from taxinb.data.loading import from_sheets
from taxinb.problem import InputError, Place
from taxinb.widgets.frame.base import notice, paragraph
from taxinb.widgets.frame.sides import words

from .planner_guesses import Guesses

_FOR_FLAGS = {  # messages name the command's flags, and here there are controls instead
    r'(?:give |as in )?--column (\w+)=("[^"]*"|\d+)(?= --column)': r"set column \2 to \1 and",
    r'(?:give |as in )?--column (\w+)=("[^"]*"|\d+)': r"set column \2 to \1 below",
    r', as in --rides ("[^"]*"|\d+!?=ANSWER)| with --rides': " below",
    r'give --sheet ("[^"]*"|NUMBER)': "choose it below",
    "give --origin LAT,LON": "type lat, lon as the list's origin above",
    "give --column party= with nothing after it": "change the people of each in the List tab",
    "give --column sent=": "set the time of sending to unused below.",
}
_NOT_A_LIST = "it holds costs, not a list of places. Use taxinb.load for it."
_WAY_OUT = "The drop-downs below may mend that. Until then, the list stays as it was."


class Reading(NamedTuple):
    """How a list was read. It stays with the list, through edits and Undo."""

    why: str = "as given"  # the origin is what it is
    account: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()


class ReadingPanel(widgets.VBox):
    """It calls `changed` when the user has overruled a guess, and `on_doubt` to be looked at."""

    def __init__(self, changed: Callable[[], None]) -> None:
        self.remarks, self.guesses = words(), Guesses(changed)
        super().__init__([self.remarks, self.guesses])
        self.on_doubt: Callable[[], None] = lambda: None
        self._of_the_list = Reading()
        self.forget_file()

    @property
    def menus(self) -> dict[Any, widgets.Dropdown]:
        return self.guesses.menus

    def take_file(self, name: str, content: bytes) -> None:
        with reading(name), warnings.catch_warnings(record=True, action="always") as caught:
            sheets = contents_of(content, None)
            if isinstance(sheets, dict):
                raise InputError(_NOT_A_LIST)
        self.forget_file()
        self._name, self._sheets, self._on_opening = name, sheets, caught
        self.has_file = self._is_new = True

    def read(self, origin: Place | str | None) -> tuple[GuestList, Reading]:
        """If that fails, the drop-downs still show the file, since they may be the way out."""
        found = None
        with reading(self._name), warnings.catch_warnings(record=True, action="always") as caught:
            try:
                found = from_sheets(self._sheets, origin, self.guesses.choices())
            except InputError as error:
                raise InputError(_without_flags(error)) from None
            finally:
                doubts = tuple(_without_flags(w.message) for w in [*self._on_opening, *caught])
                self._show(found if isinstance(found, GuestList) else None, doubts)
            if not isinstance(found, GuestList):
                raise InputError(_NOT_A_LIST)
        self.was_read = True
        return found, Reading(found.why, found.account, doubts)

    def forget_file(self) -> None:
        self.has_file = self.was_read = self._is_new = self._refused = False
        self._of_a_refusal: tuple[str, ...] = ()
        self.guesses.forget()
        self.remark_on(self._of_the_list)

    def remark_on(self, how_read: Reading) -> None:
        """Show how the list in use was read, after any doubts about a file that was refused."""
        self._of_the_list = how_read
        doubts = dict.fromkeys([*self._of_a_refusal, *how_read.doubts])
        self.warnings = len(doubts)
        lines = [notice(f"⚠ {doubt}", "#f5b400", "taxinb-warning") for doubt in doubts]
        lines += [notice(line, "#9e9e9e", "taxinb-account") for line in how_read.account]
        if self._refused:
            lines.insert(0, paragraph(f"<b>{escape(self._name)} could not be read.</b> {_WAY_OUT}"))
        self.remarks.value = "".join(lines) or paragraph("Upload a list to see how it is read.")

    def _show(self, found: GuestList | None, doubts: tuple[str, ...]) -> None:
        self._refused, self._of_a_refusal = not found, () if found else doubts
        self.remark_on(self._of_the_list)
        self.guesses.show(self._sheets, found.survey if found else None)
        if self._is_new and (doubts or not found or (found.survey and found.survey.left_out)):
            self.on_doubt()
        self._is_new = False


def _without_flags(message: object) -> str:
    text = str(message)
    for flag, control in _FOR_FLAGS.items():
        text = re.sub(flag, control, text)
    return text
