"""The result of `evolve`."""

from dataclasses import dataclass, field
from html import escape

from taxinb.data.formats.files import PathLike
from taxinb.problem import Plan
from taxinb.problem.instance import counted

from .history import History
from .islands import State
from .settings import Settings


@dataclass(frozen=True, repr=False)
class Run:
    """A run of `evolve`, up to some generation.

    Attributes
    ----------
    plan
        The best plan found.
    stopped_by
        `"generations"`, `"seconds"`, `"target"`, `"stagnation"` or `"interrupt"`. None while the
        run is being stepped.

    Examples
    --------
    >>> import taxinb
    >>> run = taxinb.evolve(taxinb.load("tiny"), generations=50)
    >>> run.generations, run.stopped_by
    (50, 'generations')
    """

    plan: Plan
    history: History
    settings: Settings
    seconds: float = field(compare=False)
    stopped_by: str | None = field(compare=False)
    _states: tuple[State, ...] = field(compare=False)

    @property
    def generations(self) -> int:
        return int(self.history.generation[-1])

    @property
    def offspring(self) -> int:
        """Individuals made after the first populations, on all islands. Elites do not count."""
        return int(self.history.offspring[-1].sum())

    def save(self, path: PathLike) -> None:
        """Write a checkpoint, from which `evolve(..., checkpoint=path)` carries on."""
        from .checkpoints import save_run

        save_run(self, path)

    def summary(self) -> str:
        stop = (
            f", stopped by {self.stopped_by}"
            if self.stopped_by not in (None, "generations")
            else ""
        )
        return (
            f"{counted(self.generations, 'generation')} on "
            f"{counted(self.settings.islands, 'island')} of {self.settings.population}, "
            f"{self.offspring:,} offspring{stop}"
        )

    def __str__(self) -> str:
        return f"{self.summary()}\n{self.plan}"

    def __repr__(self) -> str:
        return f"<Run: {self.summary()}; {self.plan.summary()}>"

    def _repr_html_(self) -> str:
        return f"<p>{escape(self.summary())}</p>{self.plan._repr_html_()}"
