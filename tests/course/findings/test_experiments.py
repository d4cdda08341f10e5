"""What lessons 08 to 14 say that their experiments show, held against the experiments."""

import cProfile
import runpy
import threading
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import taxinb
from taxinb import study, textbook
from taxinb.course import check
from taxinb.study.statistics import a12, across_instances
from taxinb.study.tracing import different_plans
from tests.course.lessons import cells, lesson, run

from .working import plainly_beats, worked_through


def lab_of(number, index=0):
    return run(cells(lesson(number), "lab")[index]["source"], {})


def gaps_of(runs):
    return [100 * (each.plan.cost / each.plan.instance.optimum - 1) for each in runs]


def gaps_in(lab, **values):
    """Where the seeds of a SliderLab end, with its controls at these values."""
    for name, value in values.items():
        lab.controls[name].value = value
    lab.wait(120)
    return gaps_of(lab.runs)


def medians(samples):
    return {name: np.median(sample) for name, sample in samples.items()}


def best_of(samples):
    return min(samples, key=medians(samples).get)


def test_08_selection_must_match_mutation_and_restarts_are_mutation(seed_shift):
    names, _ = worked_through("08")
    eight, four, two, wheel = (shares[0] for shares in names["chosen"].values())
    assert eight > four > two > wheel and np.ptp(names["chosen"]["roulette wheel"]) < 3
    assert names["takeovers"][2].share[10] > 0.9

    def after(generation, runs):
        return [each.history.best_at(generation) for each in runs]

    gentle, fierce = names["runs"].values()
    assert plainly_beats(after(10, fierce), after(10, gentle), 10)
    assert plainly_beats(after(500, gentle), after(500, fierce), 50)
    gentle, fierce = (np.median(each, axis=0) for each in names["diversity"].values())
    early = np.searchsorted(names["generations"], 30)
    assert fierce[early] < 1 and gentle[early] > 50
    gentle, fierce = names["mutating"].values()
    assert all(plainly_beats(after(g, fierce), after(g, gentle), 20) for g in (10, 100, 500))
    uncrossed = {"population": 200, "p_mutation": 0.5, "p_crossover": 0, "restarts": False}
    caught_up = names["nine_runs"](500, tournament_size=2, **uncrossed)
    assert np.median(after(500, caught_up)) < 1.03 * np.median(after(500, fierce))

    neither, restarts, rival = names["trials"].values()
    for generation in (700, 7000, 70_000):
        for rescued in (restarts, rival):
            assert plainly_beats(after(generation, rescued), after(generation, neither), 5)
        assert np.median(after(generation, restarts)) == pytest.approx(
            np.median(after(generation, rival)), rel=0.05
        )
    history = names["history"]
    assert 0.4 < history.restarts[-1, 0] / 70_000 < 0.5 and history.deep_restarts[-1, 0] < 700
    light, deep, rival = names["ends"].values()
    assert plainly_beats(deep, light, 3) and np.median(rival) < np.median(light)


def converge(lab, size):
    """The generations until an EvolutionLab holds one plan, its first best cost, and its last."""
    lab.tournament.value = size
    lab.start_again()
    while different_plans(lab.lineage.populations[-1]) > 1:
        lab.lineage.advance()
    populations = lab.lineage.populations
    return len(populations) - 1, populations[0][0].cost, populations[-1][0].cost


def test_08_lab_opens_on_a_seed_that_tells_the_tournaments_apart():
    lab = lab_of("08")
    (slow, _, gentle), (quick, _, fierce) = converge(lab, 2), converge(lab, 8)
    assert quick == 2 and slow > 10 and gentle < 0.9 * fierce


def test_08_lab_usually_ends_cheaper_with_the_gentle_tournament(seed_shift):
    lab, results = lab_of("08"), []
    for seed in range(40):
        lab.seed = seed
        results.append([converge(lab, 2), converge(lab, 8)])
    (slow, _, gentle), (quick, first, fierce) = np.transpose(results, (1, 2, 0))
    assert 2 <= np.median(quick) <= 3 and np.median(slow) >= 3 * np.median(quick)
    assert np.mean(gentle < fierce) > 0.5 and np.median(fierce / first) > 0.9


def test_09_each_best_value_depends_on_the_others_and_on_the_budget(seed_shift):
    names, _ = worked_through("09")
    greedy, savings = names["baselines"].values()
    assert list(names["sizes"].values()) == [(2000 - n) // (n - 1) for n in (5, 15, 150, 1000)]

    scarce, plenty, small = names["crossing"].values()
    assert plainly_beats(scarce[0.6], scarce[0], 10) and plainly_beats(scarce[0.6], scarce[1], 10)
    assert plainly_beats(plenty[0], scarce[best_of(scarce)], 10)
    for each in (plenty, small):
        assert medians(each)[0] - min(medians(each).values()) < 2
    assert min(*medians(scarce).values(), *medians(plenty).values()) > greedy + 10
    assert savings < min(medians(small).values()) <= medians(small)[0] < greedy
    assert plainly_beats(plenty[0], plenty[1], 20)

    gentle, strong = names["mutating"].values()
    assert plainly_beats(gentle[0.1], gentle[0.001], 10)
    assert plainly_beats(gentle[0.1], gentle[1], 10) and best_of(gentle) < best_of(strong)
    assert min(medians(strong).values()) < greedy < min(medians(gentle).values())
    settings = {"population": 100, "tournament_size": 2, "p_crossover": 0}
    uncrossed = names["gaps"]("p_mutation", [0.3], 100_000, **settings)
    assert plainly_beats(uncrossed[0.3], gentle[0.3], 20)

    short, long = names["sizing"].values()
    assert best_of(short) < best_of(long) and plainly_beats(short[150], short[2], 30)
    for each in (short, long):
        best = each[best_of(each)]
        assert plainly_beats(best, each[2], 5) and plainly_beats(best, each[2000], 5)
    assert plainly_beats(long[best_of(long)], names["climbing"], 5)
    assert min(medians(long).values()) < savings < min(medians(short).values()) < greedy

    *chances, two, fifteen, many = medians(names["rows"]).values()
    assert np.ptp([*chances, fifteen]) < 3 and two > fifteen + 3 and many > fifteen + 20


@pytest.mark.parametrize(
    ("index", "slider", "values"),
    [
        (0, "p_crossover", (0, 0.6, 1)),
        (1, "p_mutation", (0.001, 0.1, 1)),
        (2, "population", (2, 150, 2000)),
    ],
)
def test_09_labs_do_best_in_the_middle(index, slider, values, seed_shift):
    lab = lab_of("09", index)
    low, middle, high = (gaps_in(lab, **{slider: value}) for value in values)
    assert plainly_beats(middle, low, 10) and plainly_beats(middle, high, 10)


def test_09_last_lab_needs_mutation_only_without_restarts(seed_shift):
    lab = lab_of("09", 3)
    usual = gaps_in(lab)
    assert plainly_beats(usual, gaps_in(lab, population=2000), 20)
    scarce = gaps_in(lab, population=15, p_mutation=0.001)
    assert abs(np.median(scarce) - np.median(usual)) < 4
    assert plainly_beats(scarce, gaps_in(lab, restarts=False), 20)


def cheapest_neighbour(genome, instance):
    rng, costs = np.random.default_rng(0), []
    for i, j in combinations(range(len(genome)), 2):
        mutant = list(genome)
        mutant[i], mutant[j] = genome[j], genome[i]
        costs.append(textbook.total_cost(textbook.repair(mutant, instance, rng), instance))
    return min(costs)


def test_10_inheritance_wins_short_races_and_reseating_wins_long_ones(seed_shift):
    names, _ = worked_through("10")
    small, plans = names["small"], names["plans"]
    assert plans["child"].cost > plans["parents"].cost
    stuck = taxinb.Plan(small, names["stuck"]).cost
    assert taxinb.Plan(small, names["rebuilt"]).cost < stuck - 5
    assert cheapest_neighbour(textbook.encode(names["stuck"]), small) == pytest.approx(stuck)
    assert min(names["orders"], key=names["tiny"].taxi_cost) == [5, 1, 3]

    pbx, group = names["pbx"], names["group"]
    assert 0.5 < pbx.legs.mean() < 0.6 and group.legs.mean() > 0.8 and group.taxis.mean() > 0.5
    for name in ("ox", "pmx"):
        assert study.children_of(names["medium"], crossover=name).legs.mean() > 0.75
    assert (pbx.cost / pbx["parents' mean"]).median() > 1.5
    assert (group.cost / group["parents' mean"]).median() < 1.05

    pbx_real, pbx_random, real, random = names["curves"].values()
    assert plainly_beats(pbx_real[30_000], pbx_random[30_000], 30)
    assert plainly_beats(real[1000], random[1000], 5)
    assert plainly_beats(random[30_000], real[30_000], 2)
    assert medians(real)[5000] - medians(real)[30_000] < 2.5
    assert all(plainly_beats(random[budget], pbx_real[budget], 20) for budget in random)
    assert medians(random)[30_000] < names["savings_gap"](names["large"]) < medians(random)[10_000]
    settings = {"islands": 1, "init": "random", "restarts": False, "crossover": "group"}
    many = study.gaps(study.sweep(names["large"], "population", [500], 30_000, **settings))
    assert abs(many.median() - medians(random)[30_000]) < 1.5

    race = names["rows"]
    assert race["reseat only"].mean() < race["pbx + reseat"].mean()
    assert race["pbx + reseat"].mean() < race["pbx + exchange"].mean() / 5
    assert abs(race["pbx + exchange"].median() - np.median(race["savings"])) < 0.5


def test_10_lab_gains_most_from_reseat(seed_shift):
    lab = lab_of("10")
    blind = [gaps_in(lab, crossover=name) for name in ("pbx", "ox", "pmx")]
    group = gaps_in(lab, crossover="group")
    reseat = [gaps_in(lab, mutation="reseat", crossover=name) for name in ("group", "ox", "pbx")]
    assert all(plainly_beats(group, each, 10) for each in blind)
    assert plainly_beats(reseat[-1], group, 3) and np.ptp(np.median(reseat, axis=1)) < 3


def test_10_accepts_either_of_two_places_that_tie():
    def last_of_the_best(rider, taxi, instance):
        options = [[*taxi[:place], rider, *taxi[place:]] for place in range(len(taxi) + 1)]
        return min(reversed(options), key=instance.taxi_cost)

    assert check("best place", last_of_the_best).passed


def test_11_islands_need_some_migration_and_do_not_beat_the_rivals(seed_shift, monkeypatch):
    monkeypatch.setattr(taxinb, "local_cluster", lambda engines: None)  # nbval runs the engines
    names, _ = worked_through("11")
    always, sometimes, never, one, chicken = names["rows"].values()
    assert a12(sometimes, always) > 0.7 and plainly_beats(sometimes, never, 2)
    assert abs(sometimes.median() - one.median()) < 1 and plainly_beats(chicken, sometimes, 1)
    assert abs(names["gaps"](1, population=1000).median() - chicken.median()) < 1


def test_11_lab_carries_the_taxi_round_the_ring_only_if_islands_migrate():
    lab = lab_of("11")
    (finder,) = lab.spread.finders
    arrivals = np.argmax(np.array(lab.spread.holders) > 0, axis=0)
    assert (np.diff(np.roll(arrivals, -finder)) > 0).all()
    lab.interval.label = "never"
    assert set(np.flatnonzero(np.any(lab.spread.holders, axis=0))) == set(lab.spread.finders)


def test_11_ring_ends_closer_together_with_frequent_migration(seed_shift):
    def ends(**settings):
        ring = taxinb.evolve(taxinb.load("medium-6"), 20_000, islands=6, init="random", **settings)
        return ring.history.best[-1]

    assert np.ptp(ends(migration_interval=10)) < 0.01 and np.ptp(ends(migrants=0)) > 0.5


class DisturbedProfile(cProfile.Profile):
    """From Python 3.12 on, a thread that ends meanwhile makes it lose the outermost function."""

    def __enter__(self):
        threading.Timer(0.05, int).start()
        return super().__enter__()


def test_12_compiled_versions_agree_with_the_plain_ones_but_for_the_view(seed_shift, monkeypatch):
    monkeypatch.setattr(cProfile, "Profile", DisturbedProfile)
    names, _ = worked_through("12")
    priced = textbook.total_cost(names["genome"], names["instance"])
    assert names["compiled_cost"](names["array"], names["legs"]) == pytest.approx(priced)
    plain, hasty, quick = (
        names["final_cost"](names[f"{kind}_swaps"]) for kind in ("try", "hasty", "quick")
    )
    assert plain == quick < hasty


def test_13_b_is_better_and_chance_makes_false_findings(seed_shift):
    names, _ = worked_through("13")
    a, b = names["a"], names["b"]
    assert min(a) < max(b)
    assert 0 < np.median(a) - np.median(b) < min(np.ptp(a), np.ptp(b))
    large, small, same_work = names["race"].values()
    assert plainly_beats(large, small, 10) and np.median(same_work) < np.median(large)
    assert np.mean(np.less_equal(names["sums"], sum(names["ranks_of_b"]))) < 0.01
    assert study.statistics.kruskal_wallis(a, b).p_value < 0.02

    low, high = names["band"]
    assert high[0] - low[0] > 2 * (high[-1] - low[-1]) and low[-1] > 0
    assert min(names["p_values"]) < 0.05 < min(study.statistics.holm(names["p_values"]))
    assert np.mean(np.less_equal(names["again"], names["tried"][names["winner"]])) < 0.25

    table = names["table"]
    assert set(table.better) - {"neither"} == {"B"} and (table["saving %"] > 0).all()
    assert (table["95% to"][table.better == "neither"] > 2).all()


def test_14_holds_the_paper_against_the_recorded_runs_and_the_rivals():
    names, earlier = worked_through("14")
    savings = names["savings"]
    assert (savings["mean %"].mean(), savings["ceiling %"].mean()) == pytest.approx(
        (8.1, 8.6), abs=0.05
    )
    reach = names["reach"]
    assert ((reach.runs - reach.possible) > reach.never / 2).all()
    assert (reach.reached["10%"], reach["median generation"]["10%"]) == (133, 237)
    assert names["found"].min() >= 0 and names["found"].mean() == pytest.approx(4.3 / 2, abs=0.2)
    at_equal_work = names["saving"]("24 islands", "sequential", "cost_equal_work")
    assert at_equal_work.mean() == pytest.approx(2.1, abs=0.05)
    sequential, no_restarts, islands, no_migration = earlier["gaps"][0].values()
    assert no_migration < islands and sequential - no_restarts < (sequential - islands) / 2

    # Each seed of the rivals' race is a repeat of the whole experiment.
    islands, one, annealing = names["curves"].values()
    greedy, clarke_wright = names["quick"].values()
    assert all(max(one[budget]) < min(islands[budget]) for budget in (10**4, 10**5, 10**7))
    assert one[10**6].median() < islands[10**6].median()
    for budget in annealing:
        assert max(annealing[budget]) < min(islands[budget]) < greedy
        assert abs(annealing[budget].median() - one[budget].median()) < 0.5
    assert clarke_wright == pytest.approx(1.9, abs=0.05)
    assert max(islands[10**6]) < clarke_wright < min(islands[10**5])
    lead = names["lead"]
    assert (sum(lead > 0), sum(lead < 0), round(across_instances(lead).p_value, 2)) == (10, 4, 0.01)

    generations, work = names["rows"].values()
    assert generations.mean() > work.mean() > 0 and (work < 0).sum() <= 1 and work.median() < 0.2
    recorded = earlier["runs"][0].groupby("setting").gap.mean()
    assert recorded["no migration"] <= recorded["24 islands"]
    assert abs(names["start"]["greedy start"].mean()) < 0.05
    with_restarts = study.tuning_grid(names["runs"])
    assert with_restarts.max(axis=None) < 0.3 and with_restarts.iloc[:, :3].max(axis=None) < 0.1
    assert (np.diff(list(names["gaps"].values())) < 0).all()


def test_14_lab_finds_one_best_cell_only_without_restarts():
    lab = lab_of("14")

    def best_cell(instance, generation):
        lab.instance.value, lab.generation.label = instance, generation
        return lab.grid.stack().idxmin()

    instances, moments = lab.instance.options[1:], ["10,000", "100,000"]
    early, late = ([best_cell(name, moment) for name in instances] for moment in moments)
    assert len(set(early)) > 2 and len(set(late)) > 2 and early != late
    lab.restarts.value = False
    assert {best_cell(name, moment) for name in instances for moment in moments} == {(0.75, 1)}


def test_14_recorded_rivals_come_out_the_same_again():
    race = runpy.run_path(str(study.RECORDED / "rivals.py"))["race"]
    recorded = pd.read_csv(study.RECORDED / "rivals.csv").query("instance == 'large-1'")
    for (name, budget), rows in recorded.query("budget <= 10_000").groupby(["setting", "budget"]):
        again = race(name, int(budget), len(rows), ["large-1"])
        assert again.cost.tolist() == pytest.approx(rows.cost.tolist())
