"""One generation: `breeding` says what happens in it, and `in_place` does that quickly."""

from .breeding import (
    Crossover,
    Mutation,
    Population,
    Rules,
    Selection,
    breed,
    bring_best_forward,
    restart,
)

__all__ = [
    "Crossover",
    "Mutation",
    "Population",
    "Rules",
    "Selection",
    "breed",
    "bring_best_forward",
    "restart",
]
