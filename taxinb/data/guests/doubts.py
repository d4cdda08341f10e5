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
    counted = bool(survey.roles["party"] or survey.roles["companions"])
    for question in survey.free():
        if (
            not question.answers
            or question.shape == "plain"
            or _is_harmless(survey, question, counted)
        ):
            continue
        company = f"tells of people besides the guest, give {question.flag('companions')}"
        if question.shape in COUNTS and set(question.answers) - {"0", "1"}:
            party = f"If it counts whole parties, give {question.flag('party')}; if it {company}"
            advice = party if looks_like_parties(question) or question.counts_people else ""
        elif _is_a_choice(question, asked=bool(survey.verdicts)):
            rides = question.rides_flag(question.common[0])
            advice = (
                f"If it says who rides, name each answer that does, as in {rides}; if it {company}"
            )
        elif question.is_about_company or (
            question.shape == "names" and question.has_blanks and not question.about("notes")
        ):
            advice = f"If it {company}"
        else:
            advice = ""
            _warn_of_remarks(question, company)
        if advice:
            examples = listed((repr(answer[:30]) for answer in question.common), 3)
            question.doubt(f"was not used, and holds {examples}. {advice}.")


def _is_harmless(survey: Survey, question: Question, counted: bool) -> bool:
    """A question on the menu may be the only one that shows who comes, and with whom."""
    if question.about("aside") and not question.about("notes"):
        settled = any(other.about("taxi") for other in survey.of("rides"))
        return counted if question.shape in COUNTS or question.is_about_company else settled
    people = question.is_about_company or (question.about("how_many") and question.counts_people)
    riding = question.shape == "yes or no" and question.about("attend", "taxi", "travel", "own_way")
    return question.is_other and not ((people and not counted) or riding or question.about("notes"))


def _is_a_choice(question: Question, asked: bool) -> bool:
    """Yes and no, or a few answers that recur; or, if nothing says who rides, any question."""
    kinds = len(question.answers)
    if question.about("notes") or kinds + question.has_blanks < 2:
        return False
    recurring = kinds == 1 or (kinds <= (3 if asked else 5) and kinds < question.answers.total())
    open_ended = re.search("[?？؟]", question.title) and not asked
    on_topic = question.about("attend", "taxi", "travel", "reply")
    return bool(question.shape in ("yes or no", "count") or recurring or open_ended or on_topic)


def _warn_of_remarks(question: Question, company: str) -> None:
    def matters(remark: str) -> bool:
        people = says(remark, "companion", "children", "bring", "people", "maybe", "pair")
        declines = stance(remark) in (("no", "taxi"), ("no", "event"))
        return people or declines or bool(re.search(r"\+ ?\d\b", remark))

    rows = [row for row in question.rows if question.answer(row) and matters(question.answer(row))]
    if rows and (question.about("notes") or question.has_blanks or question.shape == "text"):
        remarks = listed((f"{question.answer(row)[:60]!r} on {row.place}" for row in rows), 4)
        question.doubt(f"was not used, but may change who rides: {remarks}. If it {company}.")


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
