"""What lessons 20 to 22 say that their experiments and labs show, held against them."""

from functools import partial

import numpy as np
import pytest

import taxinb
from taxinb.textbook import decode

from .working import plainly_beats, worked_through


def worked(number, seed_shift):
    """On its own seeds a lesson runs unanswered, and on the others with its solutions."""
    names, _ = worked_through(number, ("code", "lab", "solution" if seed_shift else "code"))
    assert ("✓ yours" in repr(names["mine"])) == bool(seed_shift)
    return names


def test_lesson_20(seed_shift):
    names = worked("20", seed_shift)
    one_climber_solves_one_max(names)
    only_crossover_solves_the_traps(names)
    crossover_needs_a_large_population_and_linkage(names)
    no_searcher_is_better_on_all_problems(names)
    recombination_adds_gains_up(names)


def one_climber_solves_one_max(names):
    timid, usual, wild = (np.mean(runs, axis=0) for runs in names["easy"].values())
    assert np.median(names["easy"]["rate 1/40"], axis=0)[-1] == 0
    assert usual.mean() < min(timid.mean(), wild.mean())


def only_crossover_solves_the_traps(names):
    *rivals, crossover = names["ends"].values()
    assert np.median(crossover) <= 1 and min(crossover) == 0 and 1 in crossover
    assert all(plainly_beats(crossover, rival, 3) for rival in rivals)


def crossover_needs_a_large_population_and_linkage(names):
    def end(size, layout):
        cost = partial(names["traps"], blocks=names[layout])
        runs = (names["evolve"](cost, names["mine"].two_point, size, 6000, s) for s in (1, 2, 3))
        return np.median([min(map(cost, run[-1])) for run in runs])

    assert min(end(15, "together"), end(1000, "together"), end(300, "apart")) >= 4
    assert names["show_run"](15, names["apart"]).axes


def no_searcher_is_better_on_all_problems(names):
    problems = list(names["permutations"](range(8)))
    tries = {way: [names["tries_needed"](costs, way) for costs in problems] for way in (min, max)}
    assert tries[min] != tries[max] and np.mean(tries[min]) == np.mean(tries[max]) == 4.5


def recombination_adds_gains_up(names):
    first, second, child = (names["saving"](t, names["small"]) for t in names["family"].values())
    assert min(first, second) > 0 and child == pytest.approx(first + second)
    alone, copying, recombining, often, long = map(np.median, names["saved"].values())
    assert alone < copying < min(recombining, often) - 3
    assert often == pytest.approx(recombining, rel=0.2)
    assert 0.8 * long < recombining < 1.1 * long
    greedy = taxinb.greedy(names["city"]).cost
    assert round(greedy) == 2931 and np.max([*names["saved"].values()]) < 0.02 * greedy


def test_lesson_21(seed_shift):
    names = worked("21", seed_shift)
    the_zeros_favour_many_taxis(names)
    a_small_penalty_is_paid(names)
    the_worked_split_is_right(names)
    decoders_lead_only_at_first(names)
    split_and_a_population_help_only_together(names)


def the_zeros_favour_many_taxis(names):
    best = taxinb.prove(names["instance"]).plan
    assert len(best.taxis) == 8 and round(np.mean(names["hired"]) / 8) == 2
    assert round(best.cost / 30) == 5 and sum(len(taxi) == 4 for taxi in best.taxis) >= 6


def a_small_penalty_is_paid(names):
    free, one, two, _, eight, hundred = names["sound"].values()
    assert free == 0 and one <= 1 and two <= 4 and eight >= 7 and hundred == 8
    seeds = range(1, 401)  # about 60% of runs end too cheap, so the median of a few is chance
    crammed = [decode(names["climb"](names["punishing"](0), 4000, s)[0]) for s in seeds]
    assert np.median([*map(names["fare"], crammed)]) < names["instance"].optimum
    assert names["show_penalty"](2, 1).axes


def the_worked_split_is_right(names):
    tiny, tour, split = names["tiny"], names["tour"], names["mine"].split_tour
    noted = [sum(map(tiny.taxi_cost, split(tour[:end], tiny.taxi_cost, 4))) for end in range(1, 6)]
    assert noted == [8, 19, 30, 35, tiny.optimum]
    assert [tiny.taxi_cost(tour[start:]) for start in range(1, 5)] == [52, 23, 19, 17]
    priced = []
    split(names["passengers"], lambda taxi: priced.append(taxi) or 0, 4)
    assert len(priced) == 114


def decoders_lead_only_at_first(names):
    repair, penalty, fill, split = curves = np.array([*names["curves"].values()])
    assert max(fill[500], split[500]) + 5 < min(repair[500], penalty[500])
    ends = names["gap"]([*names["climbs"].values()])[:, :, -1]
    assert np.ptp(curves[:, -1]) < np.ptp(ends, axis=1).mean() and split[5000] - split[-1] < 1
    assert repair[5000] < split[500]


def split_and_a_population_help_only_together(names):
    zeros, zeros_population, split, both, restarted = map(np.median, names["ends"].values())
    assert both < restarted < split and both < zeros
    assert zeros_population > zeros and split > 0.7 * zeros


def test_lesson_22(seed_shift):
    names = worked("22", seed_shift)
    only_crowding_keeps_its_valleys(names)
    variety_costs_speed(names)
    no_fixed_step_is_right(names)
    comma_selection_forgets_a_bad_step(names)
    one_step, each, nelder_mead = names["three"].values()
    assert np.median(one_step[:, -1]) > 100 * np.median(each[:, -1]) and nelder_mead[600] == 1e-6
    assert np.median(each[:, 600]) > 100 * nelder_mead[600]


def only_crowding_keeps_its_valleys(names):
    *others, crowding, _ = (
        [*map(len, map(names["valleys"], e))] for e in names["endings"].values()
    )
    assert np.median(crowding) == 5 and [np.median(held) for held in others] == [1, 1, 1]
    *others, crowding, climbers = names["found"].values()
    assert max(others) <= 34 and min(crowding, climbers) >= 38
    assert names["show_valleys"]("crowding", 0, 1).axes


def variety_costs_speed(names):
    plus, comma, steady, crowding, climber = names["medians"].values()
    assert crowding[-1] > max(plus[-1], comma[-1], steady[-1], climber[-1])
    assert climber[:500].mean() < steady[:500].mean() < plus[:500].mean()
    assert comma.mean() > plus.mean() - 3


def no_fixed_step_is_right(names):
    large, middling, small, adapting = (np.median(runs, axis=0) for runs in names["both"].values())
    assert large[300] < middling[300] and middling[-1] < large[-1] < 1 < small[-1]
    assert adapting[-1] < middling[-1] / 3 and middling[-1] < 0.002


def comma_selection_forgets_a_bad_step(names):
    excess, adapting, plus = names["excess"], names["adapting"], names["mine"].plus
    assert np.median(excess(adapting, 10_000)[:, -1]) < 0.01
    assert np.median(excess(adapting, 10_000, plus)[:, -1]) > 10
    steps = [population[0][1][1] for population in names["strategy"](adapting, 1e-6, 1)]
    assert max(steps) > 0.05 and steps[-1] < max(steps) / 100
    assert names["hire"] > 3.33 and names["per_km"] > 0.97  # the tariff of lesson 16
    assert names["show_steps"](1, plus, 1).axes
