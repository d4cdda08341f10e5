"""Everything that decides the course of a run of `evolve`."""

from dataclasses import dataclass
from types import FunctionType, MappingProxyType
from typing import Any

import taxinb.operators
from taxinb.operators.generation import Rules
from taxinb.problem import InputError, Instance, checks
from taxinb.problem.instance import refuse_event_rules
from taxinb.problem.plan import checked_instance
from taxinb.textbook.selection import tournament
from taxinb.textbook.settings import OPERATORS, SharedSettings

from .signatures import same_operator, signature_of

MAX_GENES = 50_000_000  # over all islands: 100 MB

# Settings that 0.1.0 lacks. A file holds them only where they are used, and so stays as it was.
_LATER = ("topology", "random_mates")

# The sequential EA of the paper's Table II: `evolve(instance, **SEQUENTIAL)`.
SEQUENTIAL = MappingProxyType({"islands": 1, "population": 150, "restarts": False})


@dataclass(frozen=True, kw_only=True)
class Settings(SharedSettings):
    __doc__ = SharedSettings.__doc__

    def __post_init__(self) -> None:
        super().__post_init__()
        for role, names in OPERATORS.items():
            chosen = getattr(self, role)
            chosen = next((n for n in names if chosen is getattr(taxinb.operators, n)), chosen)
            if isinstance(chosen, str) and chosen == next(iter(names)):  # the paper's
                chosen = None
            elif isinstance(chosen, str) and role == "selection":  # a function, since 0.1.0
                chosen = getattr(taxinb.operators, chosen)
            object.__setattr__(self, role, chosen)

    def own_operators(self) -> dict[str, Any]:
        """Those that are functions, by their role."""
        own = {role: getattr(self, role) for role in OPERATORS if callable(getattr(self, role))}
        if _is_the_textbooks_tournament(self.selection):
            # The loop passes a selection no size, so a copy gets it as its default.
            code, names = self.selection.__code__, self.selection.__globals__
            own["selection"] = FunctionType(code, names, None, (self.tournament_size,))
        return own


def _is_the_textbooks_tournament(selection: Any) -> bool:
    """By its name, since an engine holds a copy."""
    parts = ("__module__", "__name__")
    return all(getattr(selection, part, None) == getattr(tournament, part) for part in parts)


def check_evolvable(instance: Instance, settings: Settings) -> None:
    refuse_event_rules(checked_instance(instance), "the paper's algorithm")
    if instance.most_taxis < instance.passengers:
        raise InputError("the paper's algorithm cannot keep max_taxis. Use solve or prove.")
    genes = settings.islands * settings.population * (2 * instance.passengers - 1)
    if genes > MAX_GENES:
        raise InputError(
            f"islands × population × genome length is {genes:,}; the limit is {MAX_GENES:,}"
        )


def stored_settings(settings: Settings) -> dict[str, Any]:
    """As a file holds them: an operator of the user's is a name and a digest."""
    own = {role: signature_of(function) for role, function in settings.own_operators().items()}
    unused = {name for name in _LATER if name not in settings.changes()}
    return {name: value for name, value in vars(settings).items() if name not in unused} | own


def restored_settings(stored: dict[str, Any]) -> Settings:
    """A file holds no code, so the user's operators are left out."""
    own = [role for role, names in OPERATORS.items() if stored.get(role) not in names]
    return Settings.of(**stored | dict.fromkeys(own))


def first_difference(stored: dict[str, Any], ours: dict[str, Any]) -> str | None:
    """Between two sets of `stored_settings`, in words. It warns where it cannot tell."""
    for name in ours | stored:
        before, now = (one.get(name, getattr(Settings, name, None)) for one in (stored, ours))
        if not (same_operator(before, now) if name in OPERATORS else before == now):
            return f"{name}={before}, not {now}"
    return None


def rules_for(settings: Settings, passengers: int) -> Rules:
    values = vars(settings) | {"patience": settings.patience_for(passengers)}
    return Rules._make(values[name] for name in Rules._fields)


def generations_for(offspring: int, settings: Settings) -> int:
    """The first populations are work too, so that a large one has no head start."""
    offspring, first = checks.whole("offspring", offspring), settings.islands * settings.population
    if first > offspring:
        raise InputError(
            f"The first population alone is {first:,} individuals, but offspring={offspring:,}."
        )
    return (offspring - first) // settings.offspring_a_generation
