"""The verdict on an answer, as the notebook shows it."""

import re
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from taxinb.problem import Instance
from taxinb.views.genomes import genome_html

from .trying import Case, Endless, Outcome

_MOST_PRINTED = 8  # lines


class Words(str):
    """A description that stands where a value would, and so needs no quotation marks."""

    def __repr__(self) -> str:
        return str(self)


@dataclass(frozen=True, repr=False)
class Feedback:
    """`passed` is None while there is no answer."""

    passed: bool | None
    message: str
    shown: tuple[tuple[str, Any], ...] = ()
    genomes: tuple[str, ...] = ()  # the names in `shown` that are drawn

    def __repr__(self) -> str:
        return "\n".join([self.message, *(f"{name}: {value!r}" for name, value in self.shown)])

    def _repr_html_(self) -> str:
        colour = {True: "#00a870", False: "#d32f2f", None: "#888"}[self.passed]
        rows = "".join(self._row(name, value) for name, value in self.shown)
        style = f"border-left:4px solid {colour};padding:2px 10px"
        message = re.sub(r"`(\w+)`", r"<code>\1</code>", escape(self.message))
        return f'<div style="{style}"><div><b>{message}</b></div>{rows}</div>'

    def _row(self, name: str, value: Any) -> str:
        genes = isinstance(value, list) and value and all(type(gene) is int for gene in value)
        if name in self.genomes and genes and len(value) < 40:
            return genome_html(value, name, word="box" if "weights" in dict(self.shown) else "taxi")
        return f"<div>{escape(name)}: <code>{escape(repr(value)[:400])}</code></div>"


UNANSWERED = Feedback(None, "Not answered yet: replace the ... and run the cell again.")
NOT_A_FUNCTION = Feedback(False, "✗ Pass the function itself, without calling it.")


def failure(
    case: Case, expected: Any, outcome: Outcome, genomes: tuple[str, ...], why: str = ""
) -> Feedback:
    """The input, what was expected and what came; and what the function printed on that input."""
    shown = [part for name, value in case.items() for part in _parts(name, value)]
    shown += [("in the line", Words(outcome.line))] * bool(outcome.line)
    shown += [("expected", expected), ("yours", outcome.result)]
    shown += [("it printed", Words(line)) for line in outcome.printed.splitlines()[:_MOST_PRINTED]]
    return Feedback(False, f"✗ {why or _symptom(outcome.result)}", tuple(shown), genomes)


def _symptom(result: Any) -> str:
    if isinstance(result, Endless):
        return "Your function never ends on this input:"
    if isinstance(result, Exception):
        return "Your function raises an error on this input:"
    if result is None:
        return "Your function returns None on this input. Is a `return` missing?"
    return "Your function goes wrong on this input:"


def _parts(name: str, value: Any) -> list[tuple[str, Any]]:
    if callable(value):
        return [(name, Words(value.__doc__))]
    if not isinstance(value, Instance):
        return [(name, value.tolist() if isinstance(value, np.ndarray) else value)]
    prices = [
        (f"{name}.costs", value.costs.astype(int).tolist()),
        (f"{name}.minimum_fare", int(value.minimum_fare)),
    ]
    return [*(prices if value.costs.any() else ()), (f"{name}.capacity", value.capacity)]
