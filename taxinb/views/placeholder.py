"""What a reader sees of a widget that has no kernel behind it."""

from typing import Any

from IPython.display import display

# JupyterLab saves a widget's output but not the widget, and shows "model not found" when the
# lesson is opened again. So a hidden line follows each widget, and takes the place of that error.
_OUTPUT = ".jp-OutputArea-child"
_LOST = f"{_OUTPUT}:has(> .jupyter-widgets):not(:has(> .jupyter-widgets > *))"
_CUT_OFF = f"{_OUTPUT}:has(.jupyter-widgets-disconnected)"  # the kernel was restarted
_LINE = f"{_OUTPUT}:has(.taxinb-asleep)"
_STYLE = f"""<style>
{_LINE}, {_LOST}:has(+ {_OUTPUT} .taxinb-asleep) {{ display: none }}
:is({_LOST}, {_CUT_OFF}) + {_LINE} {{ display: flex }}
{_OUTPUT} .taxinb-asleep {{ display: block !important; margin: 0 }}
</style>"""

# As tall as a lab, so that the figure which answers a prediction is not on the screen with it.
_ROOM = "height: 520px; max-width: 760px; padding: 12px; border: 1px dashed #999"


class Placeholder:
    """Put it before a widget's other base classes, and say in `described_as` what the widget is.

    >>> Placeholder()
    An interactive widget. To use it in JupyterLab, click the cell above and press Shift+Enter.
    """

    described_as = "widget"
    advice = "click the cell above and press Shift+Enter"

    def __repr__(self) -> str:
        return f"An interactive {self.described_as}. To use it in JupyterLab, {self.advice}."

    def _repr_mimebundle_(self, **options: Any) -> Any:
        widget: Any = super()
        standing_in = {"text/plain": repr(self), "text/html": f'<p style="{_ROOM}">{self!r}</p>'}
        return widget._repr_mimebundle_(**options) | standing_in

    def _ipython_display_(self) -> None:
        text = f"This is not running. To start it, {self.advice}."
        line = f'<p class="taxinb-asleep" style="display: none">{text}</p>'
        display(self._repr_mimebundle_(), raw=True)
        display({"text/html": line + _STYLE, "text/plain": ""}, raw=True)
