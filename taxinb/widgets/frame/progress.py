"""How far background work has come, and a button to stop it."""

from collections.abc import Callable
from html import escape

import ipywidgets as widgets


class Progress(widgets.HBox):
    """One line that keeps its room when idle, so that the page does not jump.

    >>> progress = Progress(stop=lambda: None)
    >>> progress.report("Seed 2 of 5", 0.4); progress.text
    'Seed 2 of 5'
    """

    def __init__(self, stop: Callable[[], None]) -> None:
        self.text, self._line = "", widgets.HTML()
        self.stop = widgets.Button(description="Stop", layout={"width": "auto", "flex": "none"})
        self.stop.on_click(lambda _: stop())
        super().__init__([self.stop, self._line], layout={"align_items": "center"})
        self.add_class("taxinb-progress")

    def report(self, text: str, share: float | None = None) -> None:
        """Say what is being done, and what share of it is done, if that is known."""
        value = "" if share is None else f' value="{share:.3f}"'
        self._say(text, f'<progress aria-label="progress"{value}></progress> ')
        self.add_class("taxinb-busy")

    def end(self, text: str = "") -> None:
        self._say(text)
        self.remove_class("taxinb-busy")

    def _say(self, text: str, bar: str = "") -> None:
        self.text = text
        self._line.value = f'{bar}<span role="status">{escape(text)}</span>'
