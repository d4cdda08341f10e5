"""The operators as people call them: the kernels, behind checks that the inner loop can spare.

These are compiled too, so that a user's compiled operator can call them. A genome may be a list,
or an array of any kind of number.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from taxinb.problem import InputError
from taxinb.textbook.encoding import genome_fault

from . import correction, crossover, encoding, initialisation, mutation, selection
from .arrays import Problem
from .encoding import GENE, Genome, count_passengers, is_genome
from .jit.compiler import Function, compiled, helper, uncompiled
from .jit.memory import overwrite

_LARGEST_GENE = np.iinfo(GENE).max


class GenomeError(InputError):
    """Compiled code is poor at words, so it hands over the genes and the number of passengers."""

    def __str__(self) -> str:
        genes, passengers = self.args
        return f"this is not a genome: {genome_fault(genes.tolist(), passengers)}"


def _in_front_of(kernel: Callable[..., Any]) -> Callable[[Function], Function]:
    """Compile it; and let whoever asks for its source see the kernel, where the work is done."""

    def decorate(function: Function) -> Function:
        function.__wrapped__ = uncompiled(kernel)  # type: ignore[attr-defined]
        return compiled(function)

    return decorate


@compiled
def _whole(genome: Any, problem: Problem) -> Genome:
    """A copy for the kernels, of a genome for this problem."""
    genes = np.asarray(genome).astype(np.float64)
    if not is_genome(genes, len(problem.legs) - 1):
        raise GenomeError(genes, len(problem.legs) - 1)
    return genes.astype(GENE)


@compiled
def _feasible(genome: Any, problem: Problem) -> Genome:
    genes = _whole(genome, problem)
    if correction.first_misfit(genes, 0, problem.capacity, problem.limits) >= 0:
        raise InputError("a taxi in this genome breaks a limit: repair it first")
    return genes


@helper
def _highest(genes: Any) -> int:
    highest = 1
    for gene in genes:
        highest = int(gene) if highest < gene <= _LARGEST_GENE else highest
    return highest


@compiled
def _part(genome: Any) -> Genome:
    """A copy for the kernels. With no problem to say who rides, any part of a genome will do."""
    genes = np.asarray(genome).astype(np.float64)
    if len(genes) == 0:
        raise InputError("this is not a genome: it is empty")
    highest = _highest(genes)  # assigned once, as numba 0.61 would raise with its first value
    if count_passengers(genes, highest) < 0:
        raise GenomeError(genes, highest)
    return genes.astype(GENE)


@compiled
def _parents(parent1: Any, parent2: Any) -> tuple[Genome, Genome]:
    first, second = _part(parent1), _part(parent2)
    balance = np.zeros(max(first.max(), second.max()) + 1, np.int64)
    for gene in first:
        balance[gene] += 1
    for gene in second:
        balance[gene] -= 1
        if balance[gene] < 0 or len(first) != len(second):
            raise InputError("the parents do not hold the same genes")
    return first, second


@compiled
def _like(original: Any, genes: Genome) -> Any:
    """A new list or array of the same kind as `original`."""
    copy = original.copy()
    overwrite(copy, genes)
    return copy


@compiled
def _costs(costs: Any) -> Any:
    values = np.asarray(costs).astype(np.float64)
    if len(values) == 0 or np.isnan(values).any():
        raise InputError("a selection needs at least one cost, and each must be a number")
    return values


@_in_front_of(encoding.total_cost)
def total_cost(genome: Genome, problem: Problem) -> float:
    """Eq. 1, as one pass over the genome. The paper's fitness is 1 / this.

    >>> import taxinb
    >>> total_cost(np.int16([4, 2, 0, 0, 5, 1, 3, 0, 0]), Problem.of(taxinb.load("tiny")))
    42.0
    """
    return encoding.total_cost(_whole(genome, problem), problem)


@_in_front_of(initialisation.greedy_genome)
def greedy_genome(greedy: Genome, problem: Problem, rng: Generator) -> Genome:
    """The genome of the greedy plan, after a random number of swaps: from 1 to N.

    >>> import taxinb
    >>> greedy, problem = np.int16([4, 2, 0, 0, 5, 1, 3, 0, 0]), Problem.of(taxinb.load("tiny"))
    >>> greedy_genome(greedy, problem, np.random.default_rng(1)).tolist()
    [4, 0, 2, 0, 5, 1, 3, 0, 0]
    """
    return _like(greedy, initialisation.greedy_genome(_whole(greedy, problem), problem, rng))


@_in_front_of(correction.repair)
def repair(genome: Genome, problem: Problem, rng: Generator) -> None:
    """Change `genome`, in place, until every taxi fits.

    >>> import taxinb
    >>> genome = np.int16([1, 2, 3, 4, 5, 0, 0, 0, 0])
    >>> repair(genome, Problem.of(taxinb.load("tiny")), np.random.default_rng(1))
    >>> genome.tolist()
    [1, 2, 3, 0, 4, 5, 0, 0, 0]
    """
    genes = _whole(genome, problem)
    correction.repair(genes, problem, rng)
    overwrite(genome, genes)


@_in_front_of(selection.tournament)
def tournament(costs: Any, rng: Generator, size: int = 4) -> int:
    """The cheapest of `size` individuals drawn at random.

    >>> tournament(np.array([170.0, 150.0, 160.0]), np.random.default_rng(1))
    1
    """
    values = _costs(costs)
    if size < 1 or len(values) > 2**16:
        raise InputError("a tournament needs a size of 1 or more, and at most 65,536 costs")
    return selection.tournament(values, rng, size)


@_in_front_of(selection.proportional)
def proportional(costs: Any, rng: Generator) -> int:
    """A roulette wheel: each individual's chance is its share of the fitness, 1 / cost.

    >>> proportional(np.array([900.0, 1.0, 900.0]), np.random.default_rng(1))
    1
    """
    values = _costs(costs)
    if values.min() < 0:
        raise InputError("a roulette wheel needs costs of 0 or more")
    return selection.proportional(values, rng)


@_in_front_of(crossover.pbx)
def pbx(parent1: Genome, parent2: Genome, rng: Generator) -> Genome:
    """Keep a random half of parent 1 in place, and fill the gaps in the order of parent 2.

    >>> pbx(np.int16([1, 2, 0, 3, 0]), np.int16([0, 3, 2, 0, 1]), np.random.default_rng(1)).tolist()
    [0, 2, 0, 3, 1]
    """
    first, second = _parents(parent1, parent2)
    return _like(parent1, crossover.pbx(first, second, rng))


@_in_front_of(mutation.exchange)
def exchange(genome: Genome, rng: Generator) -> Genome:
    """Swap the genes at two random positions.

    >>> exchange(np.int16([1, 2, 0, 3, 0]), np.random.default_rng(3)).tolist()
    [2, 1, 0, 3, 0]
    """
    return _like(genome, mutation.exchange(_part(genome), rng))


@_in_front_of(crossover.ox)
def ox(parent1: Genome, parent2: Genome, rng: Generator) -> Genome:
    """Order crossover (Davis, 1985): a stretch of parent 1, and the rest in parent 2's order.

    >>> ox(np.int16([1, 2, 0, 3, 0]), np.int16([0, 3, 2, 0, 1]), np.random.default_rng(1)).tolist()
    [2, 1, 0, 3, 0]
    """
    first, second = _parents(parent1, parent2)
    return _like(parent1, crossover.ox(first, second, rng))


@_in_front_of(crossover.pmx)
def pmx(parent1: Genome, parent2: Genome, rng: Generator) -> Genome:
    """Partially mapped crossover (Goldberg and Lingle, 1985): swap a stretch of parent 1 in.

    >>> pmx(np.int16([1, 2, 0, 3, 0]), np.int16([0, 3, 2, 0, 1]), np.random.default_rng(1)).tolist()
    [2, 1, 0, 3, 0]
    """
    first, second = _parents(parent1, parent2)
    return _like(parent1, crossover.pmx(first, second, rng))


@_in_front_of(crossover.group)
def group(parent1: Genome, parent2: Genome, problem: Problem, rng: Generator) -> Genome:
    """Group crossover (after Falkenauer, 1994): one taxi of parent 2 breaks into parent 1.

    >>> import taxinb
    >>> first, second = np.int16([[4, 2, 0, 5, 0, 1, 0, 3, 0], [5, 1, 3, 0, 2, 0, 0, 4, 0]])
    >>> group(first, second, Problem.of(taxinb.load("tiny")), np.random.default_rng(3)).tolist()
    [4, 2, 0, 0, 5, 1, 3, 0, 0]
    """
    first, second = _feasible(parent1, problem), _feasible(parent2, problem)
    return _like(parent1, crossover.group(first, second, problem, rng))


@_in_front_of(mutation.reseat)
def reseat(genome: Genome, problem: Problem, rng: Generator) -> Genome:
    """Ruin and recreate (Schrimpf and others, 2000): seat a few neighbours again at least cost.

    >>> import taxinb
    >>> all_alone, problem = np.int16([1, 0, 2, 0, 3, 0, 4, 0, 5]), Problem.of(taxinb.load("tiny"))
    >>> total_cost(reseat(all_alone, problem, np.random.default_rng(1)), problem) < 66
    True
    """
    return _like(genome, mutation.reseat(_feasible(genome, problem), problem, rng))
