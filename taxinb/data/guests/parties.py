"""How many seats each guest takes: the questions that say so, and their sum."""

import re
from collections import Counter
from itertools import pairwise

from taxinb.data.formats.choices import listed
from taxinb.data.formats.files import reading
from taxinb.data.formats.tables import Row
from taxinb.data.formats.text import warn, words

from .answers import Headcount, headcount, people_in_name, people_in_reply
from .survey import COUNTS, Question, Survey
from .vocabulary import means, says

Seats = dict[str, int]  # by each row's place
_LARGEST_PARTY = 9


def count_seats(survey: Survey) -> Seats:
    """A party is its total, or else one; and those companions whom the total has not counted."""
    roles, guessing = survey.roles, "party" not in survey.roles
    free = [q for q in survey.free() if q.shape and not (q.is_other or q.about("aside", "notes"))]
    company = [q for q in free if roles.get("companions") != [] and _holds_company(survey, q)]
    totals = [q for q in free if q not in company and _holds_totals(survey, q)]
    understood = company + [q for q in totals if q.about("adults")]
    if guessing:
        best = sorted(totals or _foreign_totals(survey, free), key=_completeness)[-1:]
        if best and _counts_only_others(best[0], all_come=bool(survey.verdicts)):
            company, best = company + best, []
        roles["party"] = [question.column for question in best]
    for total in survey.of("party")[:1]:
        for_taxi = total.about("taxi", "travel")
        understood += totals if for_taxi else []
        company = [] if for_taxi else _beyond(survey, total, company)
    roles["companions"] = [*roles.get("companions", ()), *(q.column for q in company)]
    roles["unused"] = [*roles.get("unused", ()), *(q.column for q in understood)]

    seats = _seats(survey, survey.of("party"), survey.of("companions"))
    _warn_of_guesses(survey)
    if guessing and not roles["party"]:
        _add_those_mentioned(survey, seats)
    survey.leave_out("a party of 0", (row for row in survey.rows if not seats[row.place]))
    return seats


def looks_like_parties(question: Question) -> bool:
    """Parties are small. Tables and ages run higher, or count up from row to row."""
    values = [float(found[0]) for a in question.answers if (found := re.search(r"\d+", a))]
    serial = len(question.answers) == len(question.rows) or len(question.rows) > 5
    small = max(values, default=0) <= _LARGEST_PARTY and min(values, default=0) <= 3
    return small and not (serial and _counts_up(question))


def _counts_up(question: Question) -> bool:
    """Whether it runs 1, 1, 2, 3, 3, as the numbers of households and tables do."""
    cells = [float(cell) for cell in map(question.answer, question.table.body) if cell.isdecimal()]
    return {after - before for before, after in pairwise(cells)} <= {0, 1} and len(set(cells)) > 2


def _holds_company(survey: Survey, question: Question) -> bool:
    if question.shape == "plus" or question.is_about_company:
        return question.shape != "yes or no" or not question.about("children")  # but how many?
    if question.shape != "names" or max(question.answers.values()) > 1:
        return False
    if question.about("guests", "people", "anyone") and (
        question.has_blanks or question.about("name")
    ):
        return True
    # Under any heading, a few names that share the guests' surnames are their partners'.
    answers = ((question.answer(row), survey.names[row.place]) for row in question.rows)
    kin = sum(words(answer)[-1:] == words(name)[-1:] for answer, name in answers if answer)
    if found := question.has_blanks and 2 * kin >= len(question.answers):
        question.doubt(f"was read as companions' names. If not, give {question.flag('unused')}.")
    return found


def _holds_totals(survey: Survey, question: Question) -> bool:
    if question.shape != "count":
        return False
    if not (question.counts_people or question.mostly_says("people", "adults", "me")):
        return False
    # Where each person has a row, a household repeats its number, or its size, on all of them.
    homes = Counter((*map(row.cell, survey.position), question.answer(row)) for row in survey.rows)
    sizes = all(str(rows) == answer for (*_, answer), rows in homes.items())
    numbers = means(question.gist, "group") and len(homes) == len(question.answers)
    repeated = max(homes.values()) > 1 and (sizes or numbers)
    merged = any(question.column in row.merged for row in survey.rows)
    if (repeated and not merged) or (means(question.gist, "group") and _counts_up(question)):
        if len(question.answers) < len(question.rows):
            question.doubt(
                "was not used, as it seems to number the groups, whose members each have a row. "
                f"If it counts whole parties, give {question.flag('party')}."
            )
            survey.roles.setdefault("unused", []).append(question.column)
        return False
    return True


def _foreign_totals(survey: Survey, free: list[Question]) -> list[Question]:
    """In a language that we lack, the one column of small counts from 1 up most likely is that."""
    counts = [
        q for q in free if q.shape == "count" and looks_like_parties(q) and not q.is_about_company
    ]
    if (
        not survey.is_foreign
        or len(counts) != 1
        or min(counts[0].answers) != "1"
        or len(counts[0].answers) < 2
    ):
        return []
    counts[0].doubt(f"was read as party sizes. If not, give {counts[0].flag('unused')}.")
    return counts


def _completeness(total: Question) -> tuple[bool, ...]:
    """Seats in the taxi are the best total, and a number of adults is the worst."""
    everyone = not total.about("adults") or total.about("children")
    return (
        total.about("taxi", "travel"),
        everyone,
        says(total.title, "including"),
        total.about("attend"),
    )


def _counts_only_others(total: Question, all_come: bool) -> bool:
    """A "number of guests" may leave out the one who answers. A 0 from one who comes shows that."""
    if total.about("taxi", "travel", "adults") or (total.about("attend") and not all_come):
        return False
    zeros, of_guests = (
        "0" in total.answers,
        total.about("guests") and not says(total.title, "including"),
    )
    others = zeros and (all_come or of_guests) and not says(total.title, "including")
    if others and not (all_come and of_guests):
        total.doubt(
            "holds zeros, so it was read as people besides the guest. If it counts the guest too, "
            f"and 0 means no ride, give {total.flag('party')}."
        )
    elif not others and (zeros or (of_guests and total.has_blanks)):
        total.doubt(
            "was read as whole parties. If it counts only the people besides the guest, "
            f"give {total.flag('companions')}."
        )
    return others


def _beyond(survey: Survey, total: Question, company: list[Question]) -> list[Question]:
    """Those that the total has not counted already."""
    _, everyone, including, _ = _completeness(total)
    apart = [q for q in company if q.about("children") and not everyone]
    within = [q for q in company if q not in apart]
    seats, least = _seats(survey, [total], []), _seats(survey, [], within)
    if any(0 < seats[place] < least[place] for place in seats):
        for question in within:
            question.doubt(
                f"was added to {total}. If that counts it, give {question.flag('unused')}."
            )
        return company
    for question in (q for q in within if q.about("children") and not including):
        question.doubt(
            f"was taken as part of {total}. To add it, give {question.flag('companions')}."
        )
    return apart


def _seats(survey: Survey, totals: list[Question], company: list[Question]) -> Seats:
    """A yes, a number and names may all tell of the same companion, so the largest counts."""
    seats = {}
    for row in survey.rows:
        own = [_count(survey, question, row) for question in totals if question.answer(row)]
        adults, children = Counter[object](), Counter[object]()
        for question in company:
            way = question if question.shape == "yes or no" else question.shape
            (children if question.about("children") else adults)[way] += _count(
                survey, question, row
            ).people
        others = max(adults.values(), default=0) + max(children.values(), default=0)
        seats[row.place] = (sum(n.people + n.and_self for n in own) if own else 1) + others
    return seats


def _count(survey: Survey, question: Question, row: Row) -> Headcount:
    if not question.answer(row) or question.column in row.merged:  # a merged cell counts once
        return Headcount(0)
    with reading(f"{survey.where(row)}, {question}"):
        return headcount(question.answer(row), survey.names[row.place])


def _warn_of_guesses(survey: Survey) -> None:
    totals, company = survey.of("party"), survey.of("companions")
    everyone = {tuple(words(survey.names[row.place])) for row in survey.rows}
    for question in totals + company:
        counts, unsure = [_count(survey, question, row) for row in survey.rows], []
        for row, count in zip(survey.rows, counts, strict=True):
            answer = question.answer(row)
            twice = count.named and tuple(words(answer)) in everyone
            if (
                twice
                or not count.sure
                or (count.named and question in totals and not count.and_self)
            ):
                also = ", who also has a row" if twice else ""
                people = count.people + (count.and_self and question in totals)
                unsure.append(f"{answer[:40]!r} as {people} on {row.place}{also}")
        if unsure:
            question.doubt(f"was read with a guess: {listed(unsure, 6)}.")
        nobody_alone = len(counts) > 1 and all(count.people for count in counts)
        if (
            not totals
            and nobody_alone
            and question.shape != "plus"
            and not question.about("children")
        ):
            question.doubt(
                "was read as people besides the guest, though nobody comes alone. If it counts "
                f"the guest too, give {question.flag('party')}."
            )
        if question in totals and question.has_blanks and question.about("taxi", "attend"):
            question.doubt("is blank for some guests, who were given one seat each.")
    numbers = [q for q in company if q.shape in COUNTS and not q.about("adults")]
    if len(numbers) > 1 and not all(q.about("children") for q in numbers):
        last = numbers[-1]
        last.doubt(f"was added to {numbers[0]}. If that counts it, give {last.flag('unused')}.")


def _add_those_mentioned(survey: Survey, seats: Seats) -> None:
    """With no total, "Al & Bo" as a name and "Yes, +1" as an answer still need their seats."""
    found = []
    for row in survey.rows:
        name, replies = survey.names[row.place], (q.answer(row) for q in survey.of("rides"))
        people = max([people_in_name(name), *map(people_in_reply, replies)])
        if people > seats[row.place] or (says(name, "family") and seats[row.place] == 1):
            seats[row.place] = people
            found.append(f"{people} on {survey.where(row)}")
    if found:
        warn(
            f"party sizes were guessed from names and replies: {listed(found, 6)}. "
            "For one seat a row, give --column party="
        )
