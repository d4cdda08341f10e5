"""The trade between what a plan costs and how long its riders sit in the taxi."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from taxinb.operators import Problem, decode, encode
from taxinb.operators.encoding import Genomes
from taxinb.operators.generation import breed
from taxinb.operators.jit.compiler import announcing_compilation
from taxinb.operators.population import Population
from taxinb.problem import InputError, Instance, Plan, checks
from taxinb.problem.matrix import Floats

from .dominance import objectives, ranking
from .evolutionary.settings import Settings, rules_for
from .memetic.solver import searched
from .parallel.cores import usable_cores

MOST_PLANS = 1000
_SEED_CAPS = (0.0, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8)  # as shares of the cheapest plan's longest delay


def pareto(
    instance: Instance, generations: int = 2000, *, population: int = 100, seed: int | None = 1
) -> tuple[Plan, ...]:
    """The plans that no other found beats on both cost and total delay, cheapest first.

    This is NSGA-II with the paper's genome, PBX, exchange mutation and repair. It starts from the
    plans that `solve` finds under a few delay caps. Ctrl-C returns the plans so far.

    >>> import taxinb
    >>> plans = pareto(taxinb.load("tiny"), generations=50)
    >>> plans[0].cost, plans[-1].total_delay
    (42.0, 0.0)
    """
    problem = Problem.of(instance)
    if instance.minutes is None:
        raise InputError("pareto needs driving times: give minutes as well as costs")
    generations = checks.whole("generations", generations)
    settings = Settings.of(
        population=population,
        p_crossover=0.5,
        p_mutation=0.8,
        tournament_size=2,
        elites=0,
        seed=seed,
    )
    rules, rng = rules_for(settings, instance.passengers), np.random.default_rng(settings.seed)
    minutes, fleet = instance.minutes, instance.max_taxis or instance.passengers
    digits = 11 - int(np.log10(instance.cost_alone or 1))

    def measured(genomes: Genomes) -> Floats:  # rounded, so that equal plans tie
        cost, delay = objectives(genomes, problem, minutes, fleet).T
        return np.column_stack([cost.round(digits), delay.round(7)])

    archive, interrupted = _first_genomes(instance, settings.seed)
    genomes = archive
    with announcing_compilation(), suppress(KeyboardInterrupt):
        for generation in range(0 if interrupted else generations):
            order, _ = ranking(measured(genomes))
            if generation % 10 == 0:  # crowding may push out a plan that nothing beats
                archive = _first_front(np.vstack([archive, genomes]), measured)
            survivors = genomes[np.resize(order, settings.population)]
            # A tournament takes the lower of two "costs", so a place in the ranking serves as one.
            parents = Population(survivors, np.arange(len(survivors), dtype=float))
            children = Population(np.empty_like(survivors), np.empty(len(survivors)))
            breed(parents, children, problem, rules, rng, None, None, None)
            genomes = np.vstack([survivors, children.genomes])
    best = _first_front(np.vstack([archive, genomes]), measured)
    return tuple(
        sorted((Plan(instance, sorted(decode(g))) for g in best), key=lambda plan: plan.cost)
    )


def _first_front(genomes: Genomes, measured: Callable[[Genomes], Floats]) -> Genomes:
    order, unbeaten = ranking(measured(genomes))
    return genomes[order[: min(unbeaten, MOST_PLANS)]]


def _first_genomes(instance: Instance, seed: int) -> tuple[Genomes, bool]:
    """Good plans from along the front, and whether Ctrl-C was pressed on the way."""
    steps, workers = min(150 * instance.passengers**2, 2_000_000), usable_cores()
    cheapest, interrupted = searched(instance, math.inf, steps, None, seed, workers)
    plans, own = [cheapest], instance.max_delay
    caps = own if isinstance(own, tuple) else [own] * instance.passengers
    try:
        for share in _SEED_CAPS:
            if interrupted:
                break
            cap = share * max(cheapest.delays.values())
            capped = instance.replace(
                max_delay=[cap if c is None else min(c, cap) for c in caps], max_taxis=None
            )
            plan, interrupted = searched(capped, math.inf, steps // 8, None, seed, workers)
            plans.append(plan)
    except KeyboardInterrupt:
        interrupted = True
    return np.array([encode(plan.taxis) for plan in plans]), interrupted
