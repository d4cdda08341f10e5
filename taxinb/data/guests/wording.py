"""Answers to and from the keywords of `load`, and questions in words with the flags to paste."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from taxinb.data.formats.choices import as_list
from taxinb.data.formats.messages import listed
from taxinb.problem import InputError, checks

from .questions import Answer, Answers, Question, typeable

TO_TYPE = {"origin": "first|NAME|ADDRESS|LAT,LON", "place": "ADDRESS|LAT,LON", "cell": "NUMBER"}
_MOST_CHOICES = 200


def answers_in(
    columns: Any = None,
    rides: Any = None,
    cells: Any = None,
    places: Any = None,
    repeats: Any = None,
    sheet: Any = None,
) -> Answers:
    """The answers that these keywords of `load` give."""

    def items(name: str, given: Any) -> Iterable[tuple[Any, Any]]:
        if not isinstance(given, Mapping | None):
            raise InputError(f"{name} must be a dict, not {checks.brief(given)}")
        return (given or {}).items()

    answers = [Answer("rides", text) for text in as_list(rides)]
    for role, headings in items("columns", columns):
        answers += [Answer("column", role, str(h)) for h in as_list(headings) or [""]]
    for heading, values in items("cells", cells):
        meanings = items(f"cells[{heading!r}]", values)
        answers += [Answer("cell", str(v), str(heading), str(cell)) for cell, v in meanings]
    for text, place in items("places", places):
        answers.append(Answer("place", ",".join(map(str, as_list(place)[-2:])), cell=str(text)))
    answers += [Answer("repeats", v, cell=str(name)) for name, v in items("repeats", repeats)]
    return (*answers, *(Answer("sheet", str(name)) for name in as_list(sheet)))


def as_keywords(answers: Iterable[Answer]) -> dict[str, Any]:
    """The keywords of `load` that give these answers.

    >>> as_keywords([Answer("column", "party", "Seats"), Answer("cell", "no", "RSVP", "Maybe")])
    {'columns': {'party': ['Seats']}, 'cells': {'RSVP': {'Maybe': 'no'}}}
    """
    keywords: dict[str, Any] = {}
    for topic, value, heading, cell in answers:
        if topic == "column":
            keywords.setdefault("columns", {}).setdefault(value, []).append(heading)
        elif topic == "rides":
            keywords.setdefault("rides", []).append(value)
        elif topic == "cell":
            keywords.setdefault("cells", {}).setdefault(heading, {})[cell] = value
        elif topic in ("place", "repeats"):
            keywords.setdefault(topic.replace("place", "places"), {})[cell] = value
        else:
            keywords[topic] = value
    return keywords


def in_python(answers: Sequence[Answer]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in as_keywords(answers).items())


def as_flags(answers: Sequence[Answer]) -> str:
    """The flags of the command that give these answers, safe to paste into any shell.

    >>> print(as_flags([Answer("column", "party", "Seats ($)"), Answer("origin", "first")]))
    --column party="Seats ( )" --origin "first"
    """

    def quoted(text: str) -> str:
        safe = typeable(text)
        return f'" {safe}"' if safe.startswith("-") else f'"{safe}"'  # or it would be a flag

    flags = []
    for topic, value, heading, cell in answers:
        if topic == "column":
            flags.append(f"--column {value}={quoted(heading)}")
        elif topic == "rides":  # which is typeable already; no shell acts on "!="
            flags.append(f'--rides "{value}"')
        else:
            about = [heading] * (topic == "cell") + [cell] * (topic in ("cell", "place", "repeats"))
            flags.append(" ".join([f"--{topic.replace('_', '-')}", *map(quoted, [*about, value])]))
    return " ".join(flags)


def worded(questions: Sequence[Question], spell: Callable[[Sequence[Answer]], str]) -> str:
    """The questions as lines of text. `spell` writes answers, as flags or as keywords."""
    lines = [f"{len(questions)} question{'s' * (len(questions) > 1)} to answer first."]
    for number, question in enumerate(questions, 1):
        lines.append(f"{number}. {headline(question)}")
        for subject, options, typed in question.choices[:_MOST_CHOICES]:
            lines += [f"   {' '.join(subject.split())}"] * bool(subject)
            lines += [f"     {label}: {spell(answers)}" for label, answers in options]
            if typed:
                pattern = spell([typed._replace(value=TO_TYPE[typed.topic])])
                lines.append(f"     {'Or' if options else 'Give'}: {pattern}")
    if likeliest := [answer for question in questions for answer in question.likeliest]:
        lines.append(f"The likeliest answers, to check and to add: {spell(likeliest)}")
    return "\n".join(lines)


def headline(question: Question) -> str:
    """Its text, with a few cells unless its choices show them."""
    shown = question.cells and not question.choices[0].subject
    return question.text + (
        f" Cells: {listed(map(checks.brief, question.cells))}." if shown else ""
    )
