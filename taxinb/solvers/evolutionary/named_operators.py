"""Our crossovers and mutations, in the one form in which the loop calls any but the paper's."""

from typing import Any

from numpy.random import Generator

from taxinb.operators.arrays import Problem
from taxinb.operators.crossover import group, ox, pbx, pmx
from taxinb.operators.encoding import Genome
from taxinb.operators.jit.compiler import compiled
from taxinb.operators.mutation import exchange, reseat


@compiled
def _pbx(first: Genome, second: Genome, problem: Problem, _: Any, rng: Generator) -> Genome:
    return pbx(first, second, rng)


@compiled
def _ox(first: Genome, second: Genome, problem: Problem, _: Any, rng: Generator) -> Genome:
    return ox(first, second, rng)


@compiled
def _pmx(first: Genome, second: Genome, problem: Problem, _: Any, rng: Generator) -> Genome:
    return pmx(first, second, rng)


@compiled
def _group(first: Genome, second: Genome, problem: Problem, _: Any, rng: Generator) -> Genome:
    return group(first, second, problem, rng)


@compiled
def _exchange(genome: Genome, problem: Problem, _: Any, rng: Generator) -> Genome:
    return exchange(genome, rng)


@compiled
def _reseat(genome: Genome, problem: Problem, _: Any, rng: Generator) -> Genome:
    return reseat(genome, problem, rng)


KERNELS: dict[str, Any] = {
    "pbx": _pbx,
    "ox": _ox,
    "pmx": _pmx,
    "group": _group,
    "exchange": _exchange,
    "reseat": _reseat,
}
