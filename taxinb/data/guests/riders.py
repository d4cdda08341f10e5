"""Who needs a taxi: the questions that say so, and what each answer to them means."""

import re

from taxinb.data.formats.choices import as_list, listed, matches, position_of
from taxinb.data.formats.tables import Row
from taxinb.data.formats.text import warn
from taxinb.problem import InputError, checks
from taxinb.problem.instance import counted

from .answers import stance
from .survey import COUNTS, Question, Survey, Verdicts
from .vocabulary import says, says_only

_NEUTRAL = r"\w+ ?[/・] ?\w+|\w否|(\w)不\1| (or not|không)\s*$"  # such as "yes/no" in a heading
_FEW = 6  # answers to a multiple choice


def choose_questions(survey: Survey, rides: object) -> None:
    """Those that the user names; and one on coming at all, and one on the way home."""
    named = survey.roles.get("rides")
    for text in as_list(rides):
        _take_answer(survey, checks.text("rides", text), named or [])
    survey.roles["rides"] = sorted({*(named or ()), *survey.verdicts})
    if named == []:
        return
    for topic in {"event", "taxi"} - set(map(_topic_of, survey.of("rides"))):
        found = [question for question in survey.free() if _topic_of(question) == topic]
        survey.roles["rides"] += [q.column for q in sorted(found, key=_weight)[-1:]]
    if not survey.roles["rides"]:
        survey.roles["rides"] = _shown_by_cells(survey)
    survey.roles["rides"].sort()


def leave_out_non_riders(survey: Survey) -> None:
    guessed = {}
    for question in survey.of("rides"):
        if question.column not in survey.verdicts:
            survey.verdicts[question.column], guessed[question.column] = _verdicts_of(question)
    # Sure answers go first: a guess matters only for those whom they leave in.
    for guessing in (False, True):
        for question in survey.of("rides"):
            verdicts, unsure = survey.verdicts[question.column], guessed.get(question.column, ())
            by_answer: dict[str, list[Row]] = {}
            for row in survey.rows:
                if (question.answer(row) in unsure) == guessing:
                    by_answer.setdefault(question.answer(row), []).append(row)
            if guessing and by_answer:
                _warn_of_guesses(question, verdicts, by_answer)
            for answer, rows in by_answer.items():
                said = f"{question} " + (f"says {checks.brief(answer)}" if answer else "is blank")
                if not verdicts[answer]:
                    survey.leave_out(said, rows)
                elif guessing and stance(answer).word != "yes":
                    lost = (row for row in rows if not survey.located(row))
                    survey.leave_out(f"{said}, and there are no coordinates", lost)


def _take_answer(survey: Survey, text: str, named: list[int]) -> None:
    """An `ANSWER` or a `HEADING=ANSWER` that the user says rides. Other answers do not."""
    titles = survey.table.titles()
    cuts = [(text[: sign.start()], text[sign.end() :]) for sign in re.finditer("=", text[:500])]
    if cuts and not any(text in question.answers for question in survey.questions):
        heading, answer = next((cut for cut in cuts if matches(cut[0], titles)), cuts[0])
        holders = [survey.questions[position_of(heading, titles, "column")]]
    else:
        answer, holders = text, survey.of("rides") if named else survey.free()
    holders = [q for q in holders if not answer or matches(answer, list(q.answers))]
    if not holders:
        raise InputError(f"nobody gave the answer {checks.brief(text)} that is to mean a ride")
    if len(holders) > 1 and not named:
        flags = " or ".join(question.rides_flag(answer) for question in holders[:4])
        raise InputError(f"{len(holders)} columns hold {checks.brief(answer)}. Say which: {flags}")
    for question in holders:
        answers = ["", *question.answers]
        verdicts = survey.verdicts.setdefault(question.column, dict.fromkeys(answers, False))
        verdicts |= {answers[i]: True for i in matches(answer, answers)}


def _topic_of(question: Question) -> str:
    """One of "event" and "taxi"; or empty, if it is neither."""
    understood = [found for found in map(stance, question.common) if found.word]
    topics = [found.of for found in understood if found.of]
    aside = question.about("aside", "notes") and not question.about("own_way")
    if not understood or question.is_other or aside:
        return ""
    if question.is_about_company and "event" not in topics:
        return ""
    if question.shape in COUNTS:  # 1 and 0 may be yes and no
        counting = question.about("how_many", "people", "guests", "adults")
        if counting or set(question.answers) - {"0", "1"}:
            return ""
    if question.about("taxi", "travel", "own_way", "other_way") and "event" not in topics:
        return "taxi"
    if question.about("attend", "regret", "reply"):
        return "event"
    # Under any heading, a few answers that are mostly understood speak for themselves.
    telling = 1 < len(question.answers) <= min(_FEW, 2 * len(understood))
    full = 2 * question.answers.total() > len(question.rows)
    return min(topics, default="") if telling and full else ""


def _weight(question: Question) -> tuple[object, ...]:
    """A question that divides the guests is best. They leave from the last event, for home."""
    divides = len({stance(answer).word for answer in question.common}) + question.has_blanks > 1
    return divides, *map(question.about, ("taxi", "attend", "home")), question.column


def _shown_by_cells(survey: Survey) -> list[int]:
    """In any language, most guests accept; and those who decline tend to give no coordinates."""
    free = [q for q in survey.free() if not (q.is_other or q.about("aside") or q.is_about_company)]
    for question in (q for q in free if 1 < len(q.answers) <= 3 and q.shape not in COUNTS):
        lost = [question.answer(row) for row in survey.rows if not survey.located(row)]
        found = [question.answer(row) for row in survey.rows if survey.located(row)]
        said = [stance(answer).word for answer in lost + found]
        asked = "?" in question.title or survey.is_foreign
        gaps = len(set(lost)) == 1 and lost[0] and found.count(lost[0]) < len(lost)
        if gaps and len(set(found)) < len(found):
            survey.verdicts[question.column] = {a: a != lost[0] for a in ["", *question.answers]}
            why = f"all who have no coordinates answer {checks.brief(lost[0])}"
        elif asked and "no" in said and 2 * said.count("yes") > len(said):
            survey.verdicts[question.column], why = _verdicts_of(question)[0], "most answer yes"
        else:
            continue
        question.doubt(f"was taken to say who rides, as {why}", "If not", "unused")
        return [question.column]
    return []


def _verdicts_of(question: Question) -> tuple[Verdicts, set[str]]:
    """What each answer means, and those answers for which that is only a guess."""
    stances = {answer: stance(answer) for answer in question.answers}
    opposite, sure = _sense_of(question)
    # An x is a tick, unless something else is.
    crossed = any(found.word == "yes" and a.lower() != "x" for a, found in stances.items())
    verdicts, guessed = Verdicts(), set[str]()
    for answer, (word, of) in stances.items():
        if word in ("yes", "no"):
            agrees = word == "yes" and not (crossed and answer.lower() == "x")
            verdicts[answer] = agrees if of else agrees != opposite
            guessed |= set() if of or sure else {answer}
    all_ride, none_rides = set(verdicts.values()) == {True}, set(verdicts.values()) == {False}
    unknown = [answer for answer, found in stances.items() if not found.word]
    # Beside "Taxi", or as the only other answer beside a yes, an unknown answer is a no.
    is_no = ("yes", "taxi") in stances.values() or (all_ride and len(unknown) == 1)
    guesses = {a: a not in unknown or not is_no for a in stances if a not in verdicts}
    # Where all who answer say the same, as with ticks, a blank says the other thing.
    guesses[""] = not all_ride or bool(guesses)
    ticks = sure and len(stances) == 1 and (none_rides or len(question.common[0]) == 1)
    return verdicts | guesses, guessed | (guesses.keys() - {""} if ticks else set(guesses))


def _sense_of(question: Question) -> tuple[bool, bool]:
    """Whether a yes means no taxi, as to "Will you drive yourself?"; and whether that is sure."""
    gist = re.sub(_NEUTRAL, " ", question.gist)
    negated, needed = says(gist, "negation"), says(gist, "need")
    if says(gist, "own_way", "other_way") or (
        says(gist, "instead") and _topic_of(question) == "taxi"
    ):
        clear = says(gist, "own_way") and not (needed or negated or says(gist, "taxi"))
        return not needed and not negated, clear
    # One word that we do not know could turn "Taxi" round.
    clear = needed or (says_only(gist, "taxi", "home") and says(gist, "taxi"))
    clear = clear or question.about("attend", "regret", "reply")
    return says(gist, "regret") != negated, clear and not negated


def _warn_of_guesses(question: Question, verdicts: Verdicts, guessed: dict[str, list[Row]]) -> None:
    readings = (
        f"{checks.brief(answer) if answer else 'a blank'} as {'a' if verdicts[answer] else 'no'} "
        f"ride ({counted(len(rows), 'row')})"
        for answer, rows in guessed.items()
    )
    example = max([*question.common, ""], key=lambda answer: verdicts[answer])
    warn(
        f"{question} was read with a guess: {listed(readings, 6)}. To change that, name each "
        f"answer that rides, as in {question.rides_flag(example)}."
    )
