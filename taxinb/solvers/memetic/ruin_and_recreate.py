"""Ruin and recreate, with simulated annealing (after Christiaens and Vanden Berghe, 2020).

One step takes a few neighbouring passengers out of their taxis, and seats each again where that
costs least. Taxis are short, so a step costs the same however many passengers there are.
"""

import math

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from taxinb.operators.arrays import Problem
from taxinb.operators.encoding import Genome
from taxinb.operators.jit.compiler import compiled, helper
from taxinb.operators.jit.memory import overwrite
from taxinb.operators.jit.random_draws import below
from taxinb.operators.jit.refcounts import borrowed
from taxinb.operators.route_table import Rides, genome_of, rides_of
from taxinb.problem.matrix import Floats

from .beam.harvest import Harvest, gather
from .hiring import Hires, hires_for
from .recreate import rebuild
from .ruin import IN_USE, TAXIS, WAITING, Bench, restore, restore_hires, ruin


@compiled
def anneal(
    genome: Genome,
    problem: Problem,
    neighbours: NDArray[np.uint16],
    max_taxis: int,
    temperatures: Floats,
    steps: int,
    bench: Bench,
    harvest: Harvest,
    margins: Floats,
    rng: Generator,
) -> tuple[Genome, Genome]:
    """Take so many steps. Returns the last genome, and the best on the way.

    A step around a passenger has that passenger's temperature, since the stakes are higher where
    destinations lie far apart. If it adds less than their margin, its taxis join the harvest.
    """
    rides = rides_of(genome, problem)
    best, hires = rides.stops.copy(), hires_for(rides, problem, problem.event)
    tables = problem, neighbours, max_taxis, temperatures
    _walk(rides, hires, best, *tables, steps, bench, harvest, margins, rng)
    return genome_of(rides.stops), genome_of(best)


@helper
def _walk(
    rides: Rides,
    hires: Hires,
    best: NDArray[np.uint16],
    problem: Problem,
    neighbours: NDArray[np.uint16],
    max_taxis: int,
    temperatures: Floats,
    steps: int,
    bench: Bench,
    harvest: Harvest,
    margins: Floats,
    rng: Generator,
) -> None:
    rides, problem, neighbours, bench, rng = borrowed((rides, problem, neighbours, bench, rng))
    hires, harvest = borrowed((hires, harvest))
    in_use, above_best = np.count_nonzero(rides.riders), 0.0
    for _ in range(steps):
        bench.counts[WAITING], bench.counts[TAXIS], bench.counts[IN_USE] = 0, 0, in_use
        centre = below(len(neighbours), rng)
        saving = ruin(rides, neighbours[centre], problem, bench, rng)
        change = rebuild(saving, rides, hires, problem, problem.event, max_taxis, bench, rng)
        accepted = change <= -temperatures[centre] * math.log(1 - rng.random())
        for i in range(bench.counts[TAXIS]):
            bench.in_play[bench.taxis[i]] = False
            if change < margins[centre]:
                gather(harvest, rides.stops[bench.taxis[i], 1:-1], problem.legs)
            if not accepted:
                restore(rides, bench, i)
        if not accepted:
            restore_hires(hires, bench, problem.event)
        else:
            in_use = bench.counts[IN_USE]
            above_best += change
            if above_best < 0:
                above_best = 0.0
                overwrite(best.ravel(), rides.stops.ravel())
