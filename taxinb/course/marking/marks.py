"""A mark for each exercise of each student: 1 if the answer passes our check, and otherwise 0."""

from collections import Counter
from collections.abc import Collection, Hashable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from taxinb.course.exercises import EXERCISES
from taxinb.course.exercises.cases import unseen
from taxinb.course.exercises.feedback import Feedback
from taxinb.course.exercises.judging import Prediction
from taxinb.course.exercises.race import SOUND_CROSSOVER, Race
from taxinb.course.exercises.steps import STEPS
from taxinb.course.lessons import Exercise, Lesson, lessons
from taxinb.course.precompile import compile_ahead
from taxinb.problem import checks

from .copies import Copy
from .replay import Replay
from .student_process import Limits, Stopped, TheirFunction, side_by_side
from .submissions import Student


class Verdict(NamedTuple):
    feedback: Feedback = Feedback(None, "Not answered.")
    answer: str = ""  # its source, or its value
    note: str = ""  # for the teacher

    @property
    def mark(self) -> int:
        return int(bool(self.feedback.passed))


@dataclass
class Marked:
    """One copy of a lesson."""

    copy: Copy
    verdicts: dict[Exercise, Verdict]
    notes: list[str] = field(default_factory=list)

    @property
    def total(self) -> int:
        return sum(verdict.mark for verdict in self.verdicts.values())


class Row(NamedTuple):
    student: Student
    marked: dict[str, Marked]  # by the lesson's number
    missing: list[Lesson]  # set, but not handed in
    notes: list[str]

    @property
    def total(self) -> int:
        return sum(marked.total for marked in self.marked.values())

    @property
    def out_of(self) -> int:
        counted = [marked.copy.lesson for marked in self.marked.values()] + self.missing
        return sum(len(lesson.exercises) for lesson in counted)


def lessons_set(students: list[Student]) -> list[str]:
    """The numbers of those that most of the class worked on, or failing that, handed in."""
    worked = [{c.lesson.number for c in student.copies if c.own_cells} for student in students]
    handed_in = [{copy.lesson.number for copy in student.copies} for student in students]
    each = [numbers for numbers in (worked if any(worked) else handed_in) if numbers]
    counts = Counter(number for numbers in each for number in numbers)
    return sorted(number for number, count in counts.items() if count > len(each) / 2)


def mark_class(
    students: list[Student],
    numbers: Collection[str],
    only_those: bool,
    limits: Limits,
    workers: int | None = None,
) -> list[Row]:
    """Mark the lessons that were set and, unless `only_those`, any other that was worked on."""

    def counts(copy: Copy) -> bool:
        if copy.lesson.number in numbers:
            return True
        return not only_those and bool(copy.own_cells or not numbers)

    copies = [copy for student in students for copy in student.copies if counts(copy)]
    # Here, or each student's time would go on compiling.
    compile_ahead(*sorted({part for c in copies if c.own_cells for part in c.lesson.compiles}))
    results = side_by_side(lambda copy: mark(copy, limits), copies, limits, workers)
    by_copy = {id(marked.copy): marked for marked in results}
    return [_row(student, by_copy, numbers) for student in students]


def _row(student: Student, by_copy: dict[int, Marked], numbers: Collection[str]) -> Row:
    notes, best = list(student.notes), dict[str, Marked]()
    theirs = [by_copy[id(copy)] for copy in student.copies if id(copy) in by_copy]
    for number in sorted({marked.copy.lesson.number for marked in theirs}):
        rivals = [marked for marked in theirs if marked.copy.lesson.number == number]
        best[number] = chosen = max(rivals, key=lambda marked: marked.total)
        file = chosen.copy.file
        if len(rivals) > 1:
            notes.append(f"Of {len(rivals)} copies of lesson {number}, {file} is the best.")
        elif chosen.copy.lesson.path.stem not in PurePosixPath(file).name:
            notes.append(f"{file} was renamed, and is marked as lesson {number}.")
        notes += [f"Lesson {number}: {note}" for note in chosen.notes]
    if others := sorted({copy.lesson.number for copy in student.copies} - best.keys()):
        notes.append(f"Not set, and not marked: lesson {', '.join(others)}.")
    missing = [lessons()[number] for number in numbers if number not in best]
    if missing and student.copies:
        notes.append(f"Not handed in: lesson {', '.join(lesson.number for lesson in missing)}.")
    return Row(student, best, missing, notes)


def mark(copy: Copy, limits: Limits) -> Marked:
    """Each answer is judged straight after its cell, as the student saw it. The last one counts."""
    verdicts = dict.fromkeys(copy.lesson.exercises, Verdict())
    if not copy.own_cells:
        return Marked(copy, verdicts, ["No cell was changed."])
    replay, judged = Replay(copy, limits), set[Hashable]()

    def judge(exercise: Exercise, place: int) -> None:
        if (key := (exercise, place)) in judged:
            return
        verdict = replay.step(key, lambda: _judge(exercise, replay))
        if isinstance(verdict, Stopped):
            note = f'The answer to "{exercise.name}" {verdict}.'
            verdict = Verdict(Feedback(False, f"✗ Your answer {verdict}."), note=note)
        judged.add(key)
        if verdict.feedback.passed is not None:
            verdicts[exercise] = verdict

    def script() -> None:
        for cell in copy.cells_to_run():
            answered = replay.run_cell(cell)
            for exercise in (e for e in verdicts if e.name in answered):
                judge(exercise, cell.number)
        for exercise in (e for e in verdicts if verdicts[e].feedback.passed is None and e.function):
            if replay.process.ask("hand_in_by_name", exercise.name, exercise.function):
                judge(exercise, 0)

    replay.run(script)
    return Marked(copy, verdicts, [v.note for v in verdicts.values() if v.note] + replay.notes())


def _judge(exercise: Exercise, replay: Replay) -> Verdict:
    check = check_for_marking(exercise)
    is_function, answer = replay.process.ask("answer", exercise.name)
    if isinstance(check, Prediction) or not is_function:
        return Verdict(check.judge(answer), answer if is_function else checks.brief(answer))
    ours = STEPS[exercise.name].stand_in if exercise.is_step else getattr(check, "reference", None)
    forbidden = [name for name in (exercise.function, getattr(ours, "__name__", "")) if name]
    function = TheirFunction(replay.process, exercise.name, forbidden)
    feedback = Feedback(False, "✗ Your function returns something that the check cannot read.")
    with suppress(TypeError, ValueError, LookupError, ArithmeticError):
        feedback = check.judge(function)
    if not (feedback.passed and function.borrowed):
        return Verdict(feedback, answer)
    what = f"leaves the work to the course's own {function.borrowed}"
    note = f'The answer to "{exercise.name}" {what}.'
    return Verdict(Feedback(False, f"✗ Your answer {what}."), answer, note)


@cache
def check_for_marking(exercise: Exercise) -> Any:
    """The lesson's check, on its own inputs and then on others. A race is not run."""
    check = STEPS[exercise.name].exercise if exercise.is_step else EXERCISES[exercise.name]
    check = SOUND_CROSSOVER if isinstance(check, Race) else check
    if isinstance(check, Prediction):
        return check
    cases = [*check.cases(), *unseen(check.cases)]
    return replace(check, cases=lambda: cases)
