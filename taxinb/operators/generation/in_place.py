"""The paper's operators as the generation loop applies them: in place, and with no new arrays.

They draw just as their twins do. Each takes the genome's cost and returns its new one, pricing only
what has changed. Legs lie on a grid on which sums are exact, so it is what `total_cost` would give.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from taxinb.operators.arrays import Problem
from taxinb.operators.correction import first_misfit, repair
from taxinb.operators.encoding import Genome, differing_part, total_cost
from taxinb.operators.jit.compiler import helper
from taxinb.operators.jit.memory import same
from taxinb.operators.jit.random_draws import BITS, below


class Room(NamedTuple):
    """What `cross` works in."""

    kept: NDArray[np.bool_]  # by position
    taken: NDArray[np.bool_]  # by passenger, and then by the rank of a zero
    unmarked: Genome


@helper
def room_for(genome: Genome) -> Room:
    flags = np.empty(3 * len(genome) + 2, np.bool_)
    return Room(flags[: len(genome)], flags[len(genome) :], np.empty(len(genome) + 1, genome.dtype))


@helper
def cross(
    child: Genome, cost: float, mate: Genome, problem: Problem, room: Room, rng: Generator
) -> float:
    """`pbx`, on a child that is still a copy of its first parent."""
    if same(child, mate):
        return cost
    start, end = differing_part(child, mate)
    part, (kept, taken, unmarked), legs = child[start:end], room, problem.legs
    before, after = _gene_at(child, start - 1), _gene_at(child, end)

    zero, last = len(legs) - 1, before
    for batch in range(0, len(part), BITS):
        coins = below(1 << BITS, rng)
        for i in range(np.uint16(batch), np.uint16(min(batch + BITS, len(part)))):
            gene = np.uint16(part[i])
            zero += gene == 0
            kept[i] = taken[gene | np.uint16(zero * (gene == 0))] = coins & 1
            cost, last, coins = cost - legs[last, gene], gene, coins >> 1
    cost -= legs[last, after]

    zero, count = len(legs) - 1, 0
    for other in mate[start:end]:
        zero += other == 0
        unmarked[np.uint16(count)] = other
        count += not taken[np.uint16(other | zero * (other == 0))]

    count, last = 0, before
    for i in range(np.uint16(len(part))):
        own, others = part[i], unmarked[np.uint16(count)]
        part[i] = gene = np.uint16(own if kept[i] else others)
        cost, last, count = cost + legs[last, gene], gene, count + (not kept[i])
    return cost + legs[last, after]


@helper
def swap(genome: Genome, cost: float, problem: Problem, rng: Generator) -> float:
    """`exchange`."""
    i, j = below(len(genome), rng), below(len(genome), rng)
    first, second = _gene_at(genome, i), _gene_at(genome, j)
    return _put(genome, _put(genome, cost, i, second, problem), j, first, problem)


@helper
def mend(genome: Genome, cost: float, problem: Problem, rng: Generator) -> float:
    """`repair`."""
    if first_misfit(genome, 0, problem.capacity, problem.limits) < 0:
        return cost
    repair(genome, problem, rng)
    return total_cost(genome, problem)


@helper
def _put(genome: Genome, cost: float, i: int, new: np.uint16, problem: Problem) -> float:
    before, old, after = _gene_at(genome, i - 1), _gene_at(genome, i), _gene_at(genome, i + 1)
    genome[np.uint16(i)], legs = new, problem.legs
    return cost - (legs[before, old] + legs[old, after]) + (legs[before, new] + legs[new, after])


@helper
def _gene_at(genome: Genome, i: int) -> np.uint16:
    """Beyond either end there are zeros. It is unsigned, which makes it a quicker index."""
    return np.uint16(genome[np.uint16(i)] if 0 <= i < len(genome) else 0)
