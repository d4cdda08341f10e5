"""Figures made without pyplot, which is safe on any thread."""

import base64
import io
import threading
import warnings
from functools import lru_cache, partial
from html import escape
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from PIL import Image

BLUE, ORANGE, GREEN, PURPLE, INK = "#0072b2", "#c4500a", "#00825c", "#a8408c", "#222222"
GOLD, ZERO_GREY = "#f5b400", "#e5e7eb"  # to pick something out, and behind a zero in a genome

_drawing = threading.Lock()  # matplotlib's text caches are shared between figures


class Picture(Figure):
    """A figure that shows itself in a notebook. Its white ground reads in either theme."""

    _alt = ""

    @property
    def alt(self) -> str:
        """What a screen reader says. Until it is set: the titles, the axes and the legends.

        >>> figure, ax = panels()
        >>> label(ax, "Costs fall", "generation", "cost")
        >>> figure.alt
        'Costs fall. Horizontal axis: generation. Vertical axis: cost.'
        """
        parts = [self.get_suptitle()]
        for ax in self.axes:
            parts += [ax.get_title("left") or ax.get_title(), *_words_on(ax)]
        parts += [self.get_supxlabel(), *map(_entries, self.legends)]
        said = dict.fromkeys(" ".join(part.split()) for part in parts if part)
        sentences = (part if part.endswith((".", "?", "!")) else f"{part}." for part in said)
        return self._alt or " ".join(sentences) or "A figure with no title."

    @alt.setter
    def alt(self, text: str) -> None:
        self._alt = text

    def png(self, dpi: float = 90, small: bool = False) -> bytes:
        self.set_dpi(dpi)
        canvas = self.canvas if isinstance(self.canvas, FigureCanvasAgg) else FigureCanvasAgg(self)
        with _drawing, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script
            canvas.draw()
        image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        if small:
            image = in_256_colours(image)
        content = io.BytesIO()
        image.save(content, "png", compress_level=9 if small else 1)
        return content.getvalue()

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, str], dict[str, Any]]:
        """JupyterLab gives a plain PNG no alt text, so it is sent as HTML too, which wins."""
        png = base64.b64encode(self.png(small=True)).decode()
        image = f'<img alt="{escape(self.alt)}" src="data:image/png;base64,{png}">'
        return {"text/html": image, "image/png": png}, {"image/png": {"alt": self.alt}}

    def __repr__(self) -> str:
        titles = [self.get_suptitle(), *(ax.get_title("left") for ax in self.axes)]
        return f"<Figure: {'; '.join(filter(None, titles))}>"


def in_256_colours(image: Any) -> Any:
    """The commonest colours stay exact, or else pale land and water would change their tint."""
    rough = image.quantize(208, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    indices, palette = np.array(rough), rough.getpalette()
    weights = (1 << 16, 1 << 8, 1)
    codes = np.asarray(image) @ weights
    for _, colour in sorted(image.getcolors(codes.size), reverse=True)[:48]:
        indices[codes == np.dot(colour, weights)] = len(palette) // 3
        palette += colour
    exact = Image.fromarray(indices)
    exact.putpalette(palette)
    return exact


def _words_on(ax: Axes) -> list[str]:
    axes = {"Horizontal axis": ax.get_xlabel(), "Vertical axis": ax.get_ylabel()}
    words = [f"{axis}: {text}" for axis, text in axes.items() if text]
    if not len(ax.get_xticks()):  # on a map, the label is a key and names no axis
        words = list(axes.values())
    return [*words, _entries(ax.get_legend())]


def _entries(legend: Any) -> str:
    texts = [text.get_text() for text in legend.get_texts()] if legend else []
    return f"Legend: {', '.join(texts)}" if texts else ""


def panels(
    count: int = 1, size: tuple[float, float] | None = None, **shared: Any
) -> tuple[Picture, Any]:
    """A figure and its axes, side by side: one `Axes`, or an array of them.

    >>> figure, (left, right) = panels(2)
    """
    figure = Picture(figsize=size or (7 if count == 1 else 9, 3.4), layout="constrained")
    axes = figure.subplots(1, count, **shared)
    for ax in figure.axes:
        ax.spines[["top", "right"]].set_visible(False)
    return figure, axes


def axes_or_new(ax: Axes | None, size: tuple[float, float] | None = None) -> tuple[Any, Axes]:
    return panels(size=size) if ax is None else (ax.figure, ax)


def label(ax: Axes, title: str, x: str = "", y: str = "") -> None:
    """Users' text must not be read as mathematics."""
    weight = "bold" if len(ax.figure.axes) == 1 else "normal"  # alone, it is the headline
    wrap(ax.set_title(title, loc="left", fontsize=10.5, weight=weight, parse_math=False), ax)
    ax.set_xlabel(x, parse_math=False)
    ax.set_ylabel(y, parse_math=False)


def headline(figure: Figure, title: str) -> None:
    """State the finding, in bold, over all the panels.

    >>> figure, _ = panels(2)
    >>> headline(figure, "Sharing halves the cost")
    >>> figure
    <Figure: Sharing halves the cost>
    """
    if title:
        style: dict[str, Any] = {"fontsize": 11.5, "fontweight": "bold", "parse_math": False}
        wrap(figure.suptitle(title, x=0.008, ha="left", **style), figure)


def wrap(text: Text, within: Axes | Figure) -> None:
    """Break the text as it is drawn, when the width is known.

    Matplotlib's own wrapping runs on over the next panel, and reads `$` as mathematics.
    """
    vars(text)["_get_wrapped_text"] = partial(_wrapped, text, within)


def _wrapped(text: Text, within: Any) -> str:
    pixels = within.bbox.width
    if within is within.figure:
        pixels *= 0.98
    elif len(within.figure.axes) == 1:  # a lone panel's title may run to the figure's edge
        pixels = 0.99 * within.figure.bbox.width - within.bbox.x0
    room, font = 0.97 * 72 * pixels / within.figure.dpi, text.get_fontproperties().copy()
    lines = []
    for paragraph in text.get_text().split("\n"):
        first, *words = [paragraph] if _width(paragraph, font) <= room else paragraph.split(" ")
        lines.append(first)
        for word in words:
            if _width(longer := f"{lines[-1]} {word}", font) <= room:
                lines[-1] = longer
            else:
                lines.append(word)
    return "\n".join(lines)


@lru_cache(maxsize=1024)  # the layout asks many times
def _width(line: str, font: Any) -> float:
    return text_to_path.get_text_width_height_descent(line, font, ismath=False)[0]
