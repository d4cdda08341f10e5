"""What these labs share: Play, Pause and Step, one sentence, and one picture."""

import threading
import weakref
from html import escape
from typing import Any, ClassVar

import ipywidgets as widgets

from taxinb.data.loading import instance_of
from taxinb.problem import Instance
from taxinb.textbook.correction import check_seats_only
from taxinb.views.watching.little_maps import LittleMaps
from taxinb.views.watching.sketch import WIDTH, Sketch
from taxinb.widgets.frame.base import Lab, labelled, row

_NO_MATHS = "tex2jax_ignore mathjax_ignore"


class Player(Lab):
    """Playing ends by itself, and also when the lab leaves the page or another one plays."""

    _players: ClassVar["weakref.WeakSet[Player]"] = weakref.WeakSet()

    def __init__(self, instance: Instance | str) -> None:
        self.instance = instance_of(instance)
        check_seats_only(self.instance)
        self._maps = LittleMaps(self.instance)
        super().__init__()
        self.caption = widgets.HTML(layout={"min_height": "42px"})
        self.picture = widgets.HTML(layout={"max_width": f"{WIDTH}px"})
        self._play = self.button("Play", self.play, button_style="primary")
        self._pause = self.button("Pause", self.pause)
        self._seed = widgets.Label()
        self._players.add(self)
        self._view_count = 0  # from now on the page keeps count
        self.observe(self._leave, "_view_count")

    def lay_out(self, first: list[Any], second: list[Any], *below: widgets.Widget) -> None:
        """Add a lab's own controls to the row of buttons, and put more in a second row."""
        buttons = self.button("Step", self.step), self.button("Start again", self.start_again)
        controls = row(self._play, self._pause, *buttons, *first, self._seed)
        self.arrange(controls, row(*second), self.problem, self.caption, self.picture, *below)

    def play(self) -> None:
        for player in list(self._players):
            player.pause()
        self.in_background(self._keep_playing)

    def pause(self) -> None:
        self.cancel()

    def step(self) -> None:
        self.pause()
        self._step()

    def start_again(self) -> None:
        self.pause()
        self._start()

    def close(self) -> None:
        if hasattr(self, "_cancelled"):  # a lab whose arguments were refused is closed too
            self.pause()
        super().close()

    def show(self, lead: str, sentence: str, sketch: Sketch, seed: int) -> None:
        self.caption.value = caption(lead, sentence)
        self.picture.value = f'<div class="{_NO_MATHS}">{sketch.svg()}</div>'
        self._seed.value = f"seed {seed}"

    def _start(self) -> None:
        raise NotImplementedError

    def _step(self) -> None:
        raise NotImplementedError

    def _frame(self) -> float | None:
        """Show the next frame of a play. Return the seconds that it stays, or None to end."""
        raise NotImplementedError

    def _keep_playing(self, paused: threading.Event) -> None:
        self._play.button_style, self._pause.button_style = "", "primary"
        try:
            seconds: float | None = 0
            while seconds is not None and not paused.wait(seconds):
                with self._showing:
                    seconds = None if paused.is_set() else self._frame()
        finally:
            self._play.button_style, self._pause.button_style = "primary", ""

    def _leave(self, change: Any) -> None:
        if not change.new:
            self.pause()


def caption(lead: str, sentence: str) -> str:
    words, style = f"<b>{escape(lead)}</b> {escape(sentence)}", "line-height:1.4;margin:2px 0"
    return f'<p class="taxinb-caption {_NO_MATHS}" style="{style}">{words}</p>'


def menu(label: str, options: Any, value: Any, width: int) -> widgets.Dropdown:
    room = 7 * len(label) + 6
    return widgets.Dropdown(options=options, value=value, **labelled(label, room + width, room))


def notches(label: str, usual: list[Any], value: Any, width: int) -> widgets.SelectionSlider:
    """A slider over the usual values, and over the one that was asked for."""
    options = [(f"{option:g}", option) for option in sorted({*usual, value})]
    look = labelled(label, width, int(7.8 * len(label)))
    return widgets.SelectionSlider(options=options, value=value, continuous_update=False, **look)
