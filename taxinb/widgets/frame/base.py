"""What every lab shares: errors on the page, pictures of fixed size, and background work."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import Any, NamedTuple

import ipywidgets as widgets
from traitlets import Unicode

from taxinb.problem import InfeasibleError, InputError
from taxinb.views.pictures import Picture, panels
from taxinb.views.placeholder import Placeholder

from .complaints import Action, Complaint, Complaints, path_to
from .complaints import notice as notice
from .page_rules import page_rules
from .progress import Progress

DPI = 90
WIDEST = 800  # a whole lab, in a window of 1,366 pixels

Job = Callable[[threading.Event], None]


class _Cause(NamedTuple):
    control: widgets.DOMWidget | None = None
    action: Action | None = None  # what a change of the control's value sets off
    earlier: Complaint | None = None  # how that action failed the last time


_cause: ContextVar[_Cause | None] = ContextVar("cause", default=None)


class Lab(Placeholder, widgets.VBox):
    """An exception in a callback would show nowhere, so each runs inside `reporting`.

    An error shows under the control that caused it. If a control's value caused it, it stays
    until that control's action works, and the action is tried again after each other one. A
    refused click leaves nothing to mend, so its error goes with the next action.

    A lab that works in the background gives `self.progress` to `arrange`. Every callback holds the
    lock `_showing`, and so must a job while it shows its result, or that could cover a newer one.
    """

    def __init__(self) -> None:
        self.problem = widgets.HTML().add_class("taxinb-note")
        super().__init__(layout={"max_width": f"{WIDEST}px", "width": "100%"})
        self.described_as = type(self).__name__
        self.add_class("taxinb-lab").add_class(f"taxinb-{type(self).__name__}")
        self.results: tuple[widgets.DOMWidget, ...] = ()  # hidden while an error stands
        self.progress = Progress(self.cancel)
        self._page_rules = page_rules()
        self._complaints = Complaints(self, self.problem)
        self._showing = threading.RLock()
        self._cancelled = threading.Event()
        self._turn = threading.Lock()
        self._worker: threading.Thread | None = None

    def arrange(self, *parts: widgets.Widget) -> None:
        placed = any(path_to(self.problem, part) for part in parts)
        self.children = (*parts, *([] if placed else [self.problem]), self._page_rules)

    @contextmanager
    def reporting(
        self, control: widgets.DOMWidget | None = None, action: Action | None = None
    ) -> Iterator[None]:
        with self._showing:
            standing, outermost = self._complaints.standing, _cause.get() is None
            if outermost:
                standing.pop(None, None)
            cause = _Cause(control, action, standing.pop(action, None) if action else None)
            others, token = standing.copy(), _cause.set(cause)
            try:
                yield
                for failed, complaint in others.items():
                    if outermost and failed and standing.get(failed) is complaint:
                        with self.reporting(complaint.control, failed):
                            failed()
            except Exception as error:
                self._complain(error, cause)
            finally:
                _cause.reset(token)
            self._show_complaints()

    def _complain(self, error: Exception, cause: _Cause) -> None:
        expected = isinstance(error, InputError | InfeasibleError)
        text = str(error) if expected else f"{type(error).__name__}: {error}"
        # Controls may share an action. The same error is still the fault of the first.
        control = cause.control
        if cause.earlier and cause.earlier.text == text:
            control = cause.earlier.control
        self._complaints.standing[cause.action] = Complaint(text, control)

    def _show_complaints(self) -> None:
        """A result that no longer answers the controls must not look as if it did."""
        self._complaints.show()
        for result in self.results:
            result.layout.visibility = "hidden" if self._complaints.standing else None

    def on_change(self, action: Action, *controls: widgets.Widget) -> None:
        def changed(change: Any) -> None:
            with self.reporting(change.owner, action):
                action()

        for control in controls:
            control.observe(changed, "value")

    def button(self, label: str, action: Action, **style: Any) -> widgets.Button:
        button = widgets.Button(description=label, layout={"width": "auto"}, **style)
        button.on_click(lambda _: self.attempt(action, button))
        return button

    def attempt(self, action: Action, control: widgets.DOMWidget | None = None) -> None:
        with self.reporting(control):
            action()

    def in_background(self, job: Job, doing: str = "Working…") -> None:
        """Cancel the job before, and run this one once that has let go.

        The job ends early if its argument is set, and may call `self.progress.report`.
        """
        self.cancel()
        cancelled = self._cancelled = threading.Event()
        cause = _cause.get() or _Cause()

        def work() -> None:
            _cause.set(cause)
            with self._turn:
                try:
                    if not cancelled.is_set():
                        self.progress.report(doing)
                        job(cancelled)
                except Exception as error:
                    with self._showing:
                        if not cancelled.is_set():  # or else the controls have moved on
                            self._complain(error, cause)
                            self._show_complaints()
                if cancelled is self._cancelled:
                    self.progress.end("Stopped." if cancelled.is_set() else "")

        # The kernel keeps the cell that a widget belongs to in the context, which a thread lacks.
        self._worker = threading.Thread(target=copy_context().run, args=[work], daemon=True)
        self._worker.start()

    def cancel(self) -> None:
        """If the job is showing a result, this waits for it."""
        with self._showing:
            self._cancelled.set()

    def wait(self, seconds: float = 300) -> None:
        """Block until the latest background job has ended."""
        if self._worker:
            self._worker.join(seconds)


class Canvas(widgets.Image):
    """A picture whose size never changes, so the page does not jump when it is redrawn.

    The browser keeps the old picture until the new one is ready. An `Image` has no `alt`, so the
    alt text travels as its tooltip, and the lab copies it from there.
    """

    description = Unicode("").tag(sync=True)  # without one, the page fails on any tooltip

    def __init__(self, size: tuple[float, float]) -> None:
        width, height = (round(DPI * inches) for inches in size)
        super().__init__(
            format="png",
            width=width,
            height=height,
            layout={"object_fit": "contain", "flex": "0 0 auto", "max_width": "100%"},
        )
        self._inches = size
        self.add_class("taxinb-plot")

    def draw(self, plot: Callable[..., Picture], *arguments: Any) -> None:
        """Show what one of the views' `plot_` functions draws."""
        self.show(plot(*arguments, ax=panels(size=self._inches)[1]))

    def show(self, picture: Picture) -> None:
        content = picture.png(DPI)
        with self.hold_sync():
            self.value, self.tooltip = content, picture.alt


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
