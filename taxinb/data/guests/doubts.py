"""Warn of what was read, or not used, and could well be a mistake."""

import re
from collections.abc import Sequence

import numpy as np

from taxinb.data.formats.choices import listed
from taxinb.data.formats.coordinates import is_only_a_view, looks_swapped
from taxinb.data.formats.text import warn
from taxinb.problem import InputError, Place
from taxinb.problem.places import great_circle_km

from .answers import stance
from .parties import looks_like_parties
from .survey import COUNTS, Question, Survey
from .vocabulary import says

FAR_KM = 150.0


def warn_of_unused(survey: Survey) -> None:
    """The cells' shape raises the doubt. Words that we know can only lay it to rest."""
    for question in survey.free():
        if not question.answers or _is_harmless(survey, question):
            continue
        holds = f"holds {listed((repr(answer[:30]) for answer in question.common), 3)}"
        sparse = question.shape == "names" and question.has_blanks and not question.about("notes")
        if question.shape in COUNTS and set(question.answers) - {"0", "1"}:
            matters = looks_like_parties(question) or question.counts_people
            matters = matters or question.is_about_company
            when = f"If it counts whole parties, give {question.flag('party')}; if it"
        elif matters := _is_a_choice(survey, question):
            flag = question.rides_flag(question.common[0])
            when = f"If it says who rides, name each answer that does, as in {flag}; if it"
        else:
            remarks, when = _remarks(question), "If it"
            matters = bool(remarks) or sparse or question.is_about_company
            holds = f"says {listed(remarks, 4)}" if remarks else holds
        if matters:
            when += " tells of people besides the guest"
            question.doubt(f"was not used, and {holds}", when, "companions")


def _is_harmless(survey: Survey, question: Question) -> bool:
    """Even a question on the menu, or a date, may be all that shows who comes, and with whom."""
    counting = survey.of("party") + survey.of("companions")
    if question.about("notes") and question.shape != "plain":
        return False
    if question.about("aside"):
        settled = any(other.about("taxi") for other in survey.of("rides"))
        return bool(counting) if question.shape in COUNTS or question.is_about_company else settled
    if not question.is_other:
        return False
    if question.about("children") and question.about("age"):
        return any(q.about("children") or says(q.title, "including") for q in counting)
    if question.about("companion") or (question.about("how_many") and question.counts_people):
        return bool(counting)
    if question.about("attend", "regret", "taxi", "travel", "own_way"):
        return question.shape != "yes or no" and not question.has_blanks
    return question.shape == "plain" or not any(map(_declines, question.common))


def _is_a_choice(survey: Survey, question: Question) -> bool:
    """Yes and no, or a few answers that recur; or, if nothing says who rides, any question."""
    kinds, asked = len(question.answers), bool(re.search("[?？؟]", question.title))
    if question.about("notes") or kinds + question.has_blanks < 2:
        return False
    if question.shape in ("yes or no", "count") or question.about(
        "attend", "regret", "taxi", "travel"
    ):
        return True
    most = 3 if survey.verdicts and not asked else 5
    recurring = kinds == 1 or kinds <= min(most, question.answers.total() - 1)
    unread = survey.is_foreign and not re.search(r"\d", question.common[0])  # not an address
    return recurring or ((asked or unread) and not survey.verdicts)


def _remarks(question: Question) -> list[str]:
    """Those that speak of other people, or of not coming."""
    people = "companion", "children", "bring", "people", "guests", "pair", "maybe"
    return [
        f"{remark[:60]!r} on {row.place}"
        for row in question.rows
        if (remark := question.answer(row))
        and (says(remark, *people) or _declines(remark) or re.search(r"\+ ?\d\b", remark))
    ]


def _declines(answer: str) -> bool:
    return stance(answer) in (("no", "taxi"), ("no", "event"))


def check_not_swapped(survey: Survey, places: Sequence[Place]) -> None:
    """There are taxis in the far north, but none in Antarctica."""
    if not all(looks_swapped(*place[1:]) for place in places):
        return
    (_, lat, lon), columns = places[0], [survey.questions[c] for c in survey.position]
    flags = f"give {columns[-1].flag('lat')} {columns[0].flag('lon')}"
    message = (
        f"latitude {lat:g} and longitude {lon:g} look swapped, as do all the others. "
        f"If they are, {flags if len(columns) == 2 else 'head the column `lon, lat`'}."
    )
    if lat < 0:
        raise InputError(message)
    warn(message)


def warn_of_views(survey: Survey) -> None:
    gone = {row.place for rows in survey.left_out.values() for row in rows}
    rows = [row for row in survey.table.body if row.place not in gone]
    if views := [survey.where(row) for row in rows if is_only_a_view(row.cell(survey.position[0]))]:
        warn(
            f"{listed(views, 5)}: the link has no pin, so the middle of its view was taken. "
            "Drop a pin on the place, and copy the link again."
        )


def warn_of_far_places(origin: Place, places: Sequence[Place], rows: Sequence[str]) -> None:
    lat, lon = np.array([place[1:] for place in places]).T
    km = great_circle_km(lat, lon, origin.lat, origin.lon)
    far = np.flatnonzero(km > min(FAR_KM, max(60, 8 * np.median(km))))
    if km.max() < 0.01:
        warn("every destination is at the origin. Do the coordinates say where people start?")
    elif km.min() < 0.001:
        warn(f"{rows[int(km.argmin())]} is at the origin, and still gets a taxi")
    if not len(far):
        return
    worst = far[km[far].argmax()]
    others = f"; {len(far):,} of the {len(km):,} places are implausibly far" if len(far) > 1 else ""
    message = (
        f"{rows[worst]} is {km[worst]:,.0f} km from the origin, a long distance by taxi{others}."
    )
    for hint, (other_lat, other_lon) in [
        ("Latitude and longitude look swapped.", (lon, lat)),
        ("A minus sign looks missing.", (lat, -lon)),
        ("A minus sign looks missing.", (-lat, lon)),
    ]:
        mended = great_circle_km(other_lat[far], other_lon[far], origin.lat, origin.lon)
        if (mended < np.minimum(FAR_KM, km[far] / 3)).any():
            message += f" {hint}"
            break
    warn(message)
