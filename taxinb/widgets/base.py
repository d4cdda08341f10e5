"""What every lab shares: errors on the page, pictures of fixed size, and background work."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from html import escape
from typing import Any

import ipywidgets as widgets

from taxinb.data import load
from taxinb.problem import InfeasibleError, InputError, Instance
from taxinb.views.pictures import Picture, panels

DPI = 90
WIDTH = 660  # fits a window of 1,100 pixels, beside JupyterLab's file browser

Job = Callable[[threading.Event], None]


class Lab(widgets.VBox):
    """An exception in a callback would show nowhere, so each runs inside `reporting`."""

    def __init__(self) -> None:
        self.problem = widgets.HTML()
        super().__init__(layout={"max_width": f"{WIDTH + 60}px", "width": "100%"})
        self.results: tuple[widgets.DOMWidget, ...] = ()  # hidden while an error stands
        self._cancelled = threading.Event()
        self._turn = threading.Lock()
        self._worker: threading.Thread | None = None

    def arrange(self, *parts: widgets.Widget) -> None:
        self.children = tuple(parts) if self.problem in parts else (*parts, self.problem)

    @contextmanager
    def reporting(self) -> Iterator[None]:
        self.problem.value = ""
        self._hide_results(False)
        try:
            yield
        except Exception as error:
            expected = isinstance(error, InputError | InfeasibleError)
            text = str(error) if expected else f"{type(error).__name__}: {error}"
            self.problem.value = notice(text, "#d32f2f", "taxinb-error")
            self._hide_results(True)

    def _hide_results(self, stale: bool) -> None:
        """A result that no longer answers the controls must not look as if it did."""
        for result in self.results:
            result.layout.visibility = "hidden" if stale else None

    def on_change(self, action: Callable[[], None], *controls: widgets.Widget) -> None:
        for control in controls:
            control.observe(lambda _: self.attempt(action), "value")

    def button(self, label: str, action: Callable[[], None], **style: Any) -> widgets.Button:
        button = widgets.Button(description=label, layout={"width": "auto"}, **style)
        button.on_click(lambda _: self.attempt(action))
        return button

    def attempt(self, action: Callable[[], None]) -> None:
        with self.reporting():
            action()

    def in_background(self, job: Job) -> None:
        """Cancel the job before, and run this one once that has let go."""
        self.cancel()
        cancelled = self._cancelled = threading.Event()

        def work() -> None:
            with self._turn:
                if not cancelled.is_set():
                    self.attempt(lambda: job(cancelled))

        # The kernel keeps the cell that a widget belongs to in the context, which a thread lacks.
        self._worker = threading.Thread(target=copy_context().run, args=[work], daemon=True)
        self._worker.start()

    def cancel(self) -> None:
        self._cancelled.set()

    def wait(self, seconds: float = 300) -> None:
        """Block until the latest background job has ended."""
        if self._worker:
            self._worker.join(seconds)

    def __repr__(self) -> str:
        return f"An interactive {type(self).__name__}: run this cell to use it."

    def _repr_mimebundle_(self, **options: Any) -> Any:
        return super()._repr_mimebundle_(**options) | {"text/plain": repr(self)}


class Canvas(widgets.Image):
    """A picture whose size never changes, so the page does not jump when it is redrawn."""

    def __init__(self, size: tuple[float, float]) -> None:
        width, height = (round(DPI * inches) for inches in size)
        super().__init__(
            format="png",
            width=width,
            height=height,
            layout={"object_fit": "contain", "flex": "0 0 auto"},
        )
        self._inches = size
        self.add_class("taxinb-plot")

    def draw(self, plot: Callable[..., Picture], *arguments: Any) -> None:
        """Show what one of the views' `plot_` functions draws."""
        self.show(plot(*arguments, ax=panels(size=self._inches)[1]))

    def show(self, picture: Picture) -> None:
        self.value = picture.png(DPI)


def instance_of(instance: Instance | str) -> Instance:
    """A lab takes a bundled instance's name too, so that its cell needs no other to run first."""
    return instance if isinstance(instance, Instance) else load(instance)


def slider(label: str, value: float, low: float, high: float, step: float = 1, **more: Any) -> Any:
    """It reports when it is let go, not all along the way."""
    kind = widgets.IntSlider if isinstance(step, int) else widgets.FloatSlider
    return kind(
        value=value,
        min=low,
        max=high,
        step=step,
        continuous_update=False,
        **labelled(label),
        **more,
    )


def labelled(label: str, width: int = 330, label_width: int = 110) -> dict[str, Any]:
    return {
        "description": label,
        "style": {"description_width": f"{label_width}px"},
        "layout": {"width": f"{width}px"},
    }


def row(*parts: widgets.Widget) -> widgets.HBox:
    return widgets.HBox(parts, layout={"flex_flow": "row wrap", "align_items": "center"})


def paragraph(html: str) -> str:
    return f'<p style="line-height:1.45;margin:4px 0">{html}</p>'


def notice(text: str, colour: str, kind: str) -> str:
    """Plain text beside a coloured bar. The text keeps the theme's own colour."""
    style = f"border-left:4px solid {colour};padding:2px 8px;margin:4px 0;line-height:1.45"
    return f'<p class="{kind} tex2jax_ignore mathjax_ignore" style="{style}">{escape(text)}</p>'
