"""How many seats each guest takes: the questions that say so, and their sum."""

import re
from collections import Counter
from itertools import pairwise
from statistics import median

from taxinb.data.formats.choices import listed
from taxinb.data.formats.files import reading
from taxinb.data.formats.tables import Row
from taxinb.data.formats.text import warn, words

from .answers import Headcount, headcount, people_in_name, people_in_reply, stance
from .survey import COUNTS, Question, Survey
from .vocabulary import means, says

Seats = dict[str, int]  # by each row's place
_WORDED = ("names", "text")


def choose_questions(survey: Survey) -> None:
    """One that gives each party's total, if any does; and those on people whom it leaves out."""
    roles = survey.roles
    free = [q for q in survey.free() if q.shape and not (q.is_other or q.about("aside", "notes"))]
    company = [q for q in free if roles.get("companions") != [] and _holds_company(survey, q)]
    totals = [q for q in free if q not in company and _holds_totals(survey, q)]
    understood = company + [q for q in totals if q.about("adults")]
    if "party" not in roles:
        best = sorted(totals or _likely_totals(survey, free), key=_completeness)[-1:]
        if best and _counts_only_others(best[0], all_come=bool(survey.verdicts)):
            company, best = company + best, []
        roles["party"] = [question.column for question in best]
    for total in survey.of("party")[:1]:
        for_taxi = total.about("taxi", "travel")
        understood += totals if for_taxi else []
        company = [] if for_taxi else _beyond(survey, total, company)
    # "Any guests?" adds nothing to "How many?".
    numbered = [
        _having(survey, q) for q in company if q.shape in COUNTS and not q.about("children")
    ]
    company = [q for q in company if q.shape != "yes or no" or _having(survey, q) not in numbered]
    roles["companions"] = [*roles.get("companions", ()), *(q.column for q in company)]
    roles["unused"] = [*roles.get("unused", ()), *(q.column for q in understood)]


def count_seats(survey: Survey, may_guess: bool) -> Seats:
    """Parties of 0 are left out. With no total, "Al & Bo" and "Yes, +1" still get their seats."""
    totals, company = survey.of("party"), survey.of("companions")
    seats, guessed = _seats(survey, totals, company), []
    for row in survey.rows if may_guess and not totals else ():
        name, replies = survey.names[row.place], (q.answer(row) for q in survey.of("rides"))
        people = max([people_in_name(name), *map(people_in_reply, replies)])
        if people > seats[row.place] or (says(name, "family") and seats[row.place] == 1):
            seats[row.place] = people
            guessed.append(f"{people} on {survey.where(row)}")
    if guessed:
        warn(
            f"party sizes were guessed from names and replies: {listed(guessed, 6)}. "
            "To count neither, give --column party="
        )
    for question in totals + company:
        _warn_of_odd_answers(survey, question, is_total=question in totals)
    _warn_of_odd_company(survey, company, has_total=bool(totals))
    empty = [row for row in survey.rows if not seats[row.place]]
    merged = [row for row in empty if row.merged.intersection(survey.roles["party"])]
    survey.leave_out("counted in a merged cell above", merged)
    survey.leave_out("a party of 0", (row for row in empty if row not in merged))
    return seats


def looks_like_parties(question: Question) -> bool:
    """Parties are small. Tables and ages run higher, or count up from row to row."""
    values = [
        float(found[0]) for a in question.answers.elements() if (found := re.search(r"\d+", a))
    ]
    enough = len(question.answers) == len(question.rows) or len(question.rows) > 5
    return median(values or [0]) <= 4 and not (enough and _counts_up(question))


def _counts_up(question: Question) -> bool:
    """Whether it runs 1, 1, 2, 3, 3, as the numbers of households and tables do."""
    cells = [float(cell) for cell in map(question.answer, question.table.body) if cell.isdecimal()]
    return {after - before for before, after in pairwise(cells)} <= {0, 1} and len(set(cells)) > 2


def _holds_company(survey: Survey, question: Question) -> bool:
    if question.shape == "plus" or question.is_about_company:
        return question.shape != "yes or no" or not question.about("children")  # but how many?
    if question.shape != "names" or max(question.answers.values()) > 1:
        return False
    if question.about("guests", "people", "anyone"):
        listing = any(_count(survey, question, row).and_self for row in survey.rows)
        return listing or question.has_blanks or question.about("name")
    # Under any heading, a few names that share the guests' surnames are their partners'.
    pairs = ((question.answer(row), survey.names[row.place]) for row in survey.rows)
    kin = sum(words(answer)[-1:] == words(name)[-1:] for answer, name in pairs if answer)
    if found := question.has_blanks and 2 * kin >= len(question.answers):
        question.doubt("was read as companions' names", "If not", "unused")
    return found


def _holds_totals(survey: Survey, question: Question) -> bool:
    of_people = question.counts_people or question.mostly_says(
        "people", "adults", "me", "companion"
    )
    if question.shape != "count" or not of_people or question.about("own_way", "other_way"):
        return False
    # Where each person has a row, a household repeats its size, or its number, on all of them.
    homes = Counter((survey.home(row), question.answer(row)) for row in survey.rows)
    sizes = all(str(rows) == answer for (_, answer), rows in homes.items())
    labels = means(question.gist, "group")
    repeated = max(homes.values()) > 1 and (
        sizes or (labels and len(homes) == len(question.answers))
    )
    if any(question.column in row.merged for row in survey.rows):
        return True
    if found := repeated or (labels and _counts_up(question)):
        question.doubt(
            "was not used, as each person seems to have a row", "If it holds sizes", "party"
        )
        survey.roles.setdefault("unused", []).append(question.column)
    return not found


def _likely_totals(survey: Survey, free: list[Question]) -> list[Question]:
    """The one column of small counts from 1 up, if its language is unknown or decliners have 0."""
    counts = [q for q in free if q.shape == "count" and not q.is_about_company]
    counts = [q for q in counts if looks_like_parties(q) and len(q.answers) > 1]
    if len(counts) != 1 or min(counts[0].answers) != "1" or counts[0].has_blanks:
        return []
    theirs = {counts[0].answer(row) for rows in survey.left_out.values() for row in rows}
    if not survey.is_foreign and theirs - {""} != {"0"}:
        return []
    counts[0].doubt("was read as party sizes", "If not", "unused")
    return counts


def _completeness(total: Question) -> tuple[bool, ...]:
    """Seats in the taxi are the best total, and a number of adults is the worst."""
    for_taxi, everyone = (
        total.about("taxi", "travel"),
        total.about("children") or not total.about("adults"),
    )
    return for_taxi, everyone, says(total.title, "including"), total.about("attend")


def _counts_only_others(total: Question, all_come: bool) -> bool:
    """A "number of guests" may leave out the one who answers. A 0 from one who comes shows that."""
    zeros, of_guests = "0" in total.answers, total.about("guests")
    if total.about("taxi", "travel", "adults") or says(total.title, "including"):
        return False
    if zeros and all_come and of_guests:
        return True
    if zeros and (all_come or (of_guests and not total.about("attend"))):
        total.doubt(
            "holds 0, so it was read as people besides the guest", "If 0 means no ride", "party"
        )
        return True
    # If a blank stands for one who comes alone, then what does 1 stand for?
    if (zeros and not total.about("attend")) or (
        total.has_blanks and (of_guests or "1" in total.answers)
    ):
        total.doubt("was read as whole parties", "If it leaves out the guest", "companions")
    return False


def _beyond(survey: Survey, total: Question, company: list[Question]) -> list[Question]:
    """Those that the total has not counted already."""
    _, everyone, including, _ = _completeness(total)
    apart = [q for q in company if q.about("children") and not everyone]
    within = [q for q in company if q not in apart]
    seats, least = _seats(survey, [total], []), _seats(survey, [], within)
    too_small = any(0 < seats[place] < least[place] for place in seats)
    for question in within:
        if too_small:
            question.doubt(f"was added to {total}", "If that counts it", "unused")
        elif question.about("children") and not including:
            question.doubt(f"was taken as part of {total}", "To add it", "companions")
    return company if too_small else apart


def _seats(survey: Survey, totals: list[Question], company: list[Question]) -> Seats:
    """Names mostly tell of the same people as a yes or a number, so the larger of those counts."""
    seats = {}
    for row in survey.rows:
        own = [_count(survey, question, row) for question in totals if question.answer(row)]
        others = Counter[tuple[bool, bool]]()
        for q in company:
            others[q.about("children"), q.shape in _WORDED] += _count(survey, q, row).people
        seats[row.place] = sum(count.people + count.and_self for count in own) if own else 1
        seats[row.place] += sum(
            max(others[kids, True], others[kids, False]) for kids in (True, False)
        )
    return seats


def _count(survey: Survey, question: Question, row: Row) -> Headcount:
    if not question.answer(row) or question.column in row.merged:  # a merged cell counts once
        return Headcount(0)
    alone = question.about("negation") or (question.about("me") and not question.about("companion"))
    if alone and question.shape == "yes or no":  # "Are you coming alone?"
        return Headcount(int(stance(question.answer(row)).word == "no"), sure=False)
    with reading(f"{survey.where(row)}, {question}"):
        return headcount(question.answer(row), survey.names[row.place])


def _having(survey: Survey, question: Question) -> set[str]:
    return {row.place for row in survey.rows if _count(survey, question, row).people}


def _warn_of_odd_answers(survey: Survey, question: Question, is_total: bool) -> None:
    names = {tuple(words(survey.names[row.place])) for row in survey.rows}
    homes, odd = Counter(map(survey.home, survey.rows)), []
    for row in survey.rows:
        answer, count = question.answer(row), _count(survey, question, row)
        people = count.people + (count.and_self and is_total)
        housemate = not is_total and question.shape == "yes or no" and homes[survey.home(row)] > 1
        if people and (housemate or (count.named and tuple(words(answer)) in names)):
            odd.append(f"{answer[:40]!r} as {people} on {row.place}, who may also have a row")
        elif not count.sure or (is_total and count.named and not count.and_self):
            odd.append(f"{answer[:40]!r} as {people} on {row.place}")
        elif is_total and not answer and question.about("taxi", "attend"):
            odd.append(f"a blank as 1 on {row.place}")
    if odd:
        question.doubt(f"was read with a guess: {listed(odd, 6)}", "To leave it out", "unused")


def _warn_of_odd_company(survey: Survey, company: list[Question], has_total: bool) -> None:
    adults = [question for question in company if not question.about("children")]
    for question in adults:
        having, rest = _having(survey, question), [q for q in company if q is not question]
        if not has_total and question.shape != "plus" and len(having) == len(survey.rows) > 1:
            question.doubt(
                "was read as people besides the guest, but all have some",
                "If it counts the guest",
                "party",
            )
        # Only children beside a partner, and names beside their yes or number, leave no doubt.
        for other in (q for q in rest if q.shape not in _WORDED):
            if other not in adults:
                unclear = question.shape in COUNTS and not question.about("adults")
            elif question.shape in _WORDED:
                unclear = not having <= _having(survey, other)
            else:
                unclear = other.column > question.column
            if unclear:
                other.doubt(
                    f"and {question} may or may not tell of the same people",
                    "To leave it out",
                    "unused",
                )
