"""Mark one copy: 1 for each exercise whose answer passes our check, and otherwise 0."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, NamedTuple

from taxinb.course.exercises import EXERCISES, our_names
from taxinb.course.exercises.cases import unseen
from taxinb.course.exercises.feedback import Feedback
from taxinb.course.exercises.judging import Prediction
from taxinb.course.exercises.race import SOUND_CROSSOVER, Race
from taxinb.course.exercises.steps import STEPS
from taxinb.course.lessons import CALL, Exercise, lessons
from taxinb.problem import checks

from .copies import Cell, Copy
from .replay import Replay
from .student_process import Limits, Stopped, TheirFunction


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


def mark(copy: Copy, limits: Limits) -> Marked:
    if not copy.own_cells:
        return Marked(
            copy, dict.fromkeys(copy.lesson.exercises, Verdict()), ["No cell was changed."]
        )
    marker = _Marker(Replay(copy, limits))
    marker.replay.run(marker.script)
    verdicts = {
        exercise: _why_unanswered(exercise, marker.replay) if verdict == Verdict() else verdict
        for exercise, verdict in marker.verdicts.items()
    }
    return Marked(copy, verdicts, marker.notes())


def _why_unanswered(exercise: Exercise, replay: Replay) -> Verdict:
    """The student may have answered in a cell that failed."""
    for cell, trouble in replay.troubles.items():
        checked = exercise.name in (name for _, name in CALL.findall(cell.source))
        if checked or f"def {exercise.function}(" in cell.source:
            return Verdict(Feedback(False, f"✗ The cell with your answer {trouble}."), cell.source)
    return Verdict()


class _Marker:
    """A function earns its mark if it ever passes. Of several numbers, the last one counts."""

    def __init__(self, replay: Replay) -> None:
        self.replay = replay
        self.verdicts = dict.fromkeys(replay.copy.lesson.exercises, Verdict())
        self._judged: set[Hashable] = set()
        self._answered: set[str] = set()

    def script(self) -> None:
        """Students run cells in any order, so what fails is tried again once all have run."""
        cells, process = self.replay.copy.cells_to_run(), self.replay.process
        answered = {name for cell in cells for name in self._run(cell, "first")}
        for cell in cells:
            if self.replay.troubles.get(cell, "").startswith("raised NameError"):
                answered.update(self._run(cell, "again"))
        for exercise in (exercise for exercise in self.verdicts if exercise.function):
            if exercise.name in answered:
                self._judge(exercise, "at the end")
            if process.ask("hand_in_by_name", exercise.name, exercise.function):
                self._judge(exercise, "by its name")

    def _run(self, cell: Cell, turn: str) -> list[str]:
        answered = self.replay.run_cell(cell)
        self._answered.update(answered)
        for exercise in (exercise for exercise in self.verdicts if exercise.name in answered):
            self._judge(exercise, (cell.number, turn))
        return answered

    def _judge(self, exercise: Exercise, occasion: Hashable) -> None:
        before, key = self.verdicts[exercise], (exercise, occasion)
        is_retry = occasion == "at the end"
        if key in self._judged or (exercise.function and before.mark) or (is_retry and before.note):
            return
        verdict = self.replay.step(key, lambda: _verdict_on(exercise, self.replay))
        if isinstance(verdict, Stopped):
            note = f'The answer to "{exercise.name}" {verdict}.'
            verdict = Verdict(Feedback(False, f"✗ Your answer {verdict}."), note=note)
        self._judged.add(key)
        if verdict.feedback.passed is not None:
            self.verdicts[exercise] = verdict

    def notes(self) -> list[str]:
        known = {exercise.name for lesson in lessons().values() for exercise in lesson.exercises}
        unknown = sorted(self._answered - known)
        notes = [verdict.note for verdict in self.verdicts.values() if verdict.note]
        notes += [f"No exercise is named {checks.brief(name)}." for name in unknown[:5]]
        return notes + self.replay.notes()


def _verdict_on(exercise: Exercise, replay: Replay) -> Verdict:
    check = check_for_marking(exercise)
    is_function, answer = replay.process.ask("answer", exercise.name)
    if isinstance(check, Prediction) or not is_function:
        return Verdict(check.judge(answer), answer if is_function else checks.brief(answer))
    forbidden = [exercise.function or "", *our_names(exercise.name, exercise.is_step)]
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
