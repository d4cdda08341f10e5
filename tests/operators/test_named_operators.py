"""Operators that the paper does not have, the complete topology, and seeing the costs."""

import json
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import taxinb
from taxinb import Evolution, InputError, OperatorWarning, evolve, operators, study, textbook
from taxinb.cli import main
from taxinb.operators import Problem, decode, random_genome, repair
from taxinb.study.operator_race import MUTATION_ONLY
from taxinb.textbook.reinsertion import cheapest_insertion
from tests import naive

from .test_textbook import seeds, shuffled, twins

SMALL, MEDIUM = taxinb.load("small-1"), taxinb.load("medium-1")
NAMED = [{"crossover": name} for name in ("ox", "pmx", "group")] + [{"mutation": "reseat"}]
BOTH = {"crossover": "group", "mutation": "reseat"}

# Whole costs, so that both twins add them up exactly, and break the many ties alike.
whole_costs = naive.instances(most=25).map(lambda i: i.replace(costs=i.costs.round()))


class Cuts:
    def __init__(self, *positions):
        self.positions = list(positions)

    def integers(self, low, high):
        return self.positions.pop(0)


def test_ox_and_pmx_by_hand():
    first, second = [1, 2, 3, 4, 5, 6, 7, 8, 9], [4, 5, 2, 1, 8, 7, 6, 9, 3]
    assert textbook.ox(first, second, Cuts(3, 6)) == [2, 1, 8, 4, 5, 6, 7, 9, 3]
    assert textbook.ox(second, first, Cuts(6, 3)) == [3, 4, 5, 1, 8, 7, 6, 9, 2]
    assert textbook.pmx(first, second, Cuts(3, 6)) == [1, 8, 2, 4, 5, 6, 7, 9, 3]
    assert textbook.pmx(second, first, Cuts(3, 6)) == [4, 2, 3, 1, 8, 7, 6, 5, 9]


@given(whole_costs, seeds)
def test_each_twin_agrees_with_the_other(instance, seed):
    problem, (plain, compiled) = Problem.of(instance), twins(seed)
    first, second = shuffled(instance, seed), shuffled(instance, seed + 1)
    for name in ("ox", "pmx"):
        child = getattr(operators, name)(np.int16(first), np.int16(second), compiled)
        assert getattr(textbook, name)(first, second, plain) == child.tolist()
    rng = np.random.default_rng(seed)
    first, second = random_genome(problem, rng), random_genome(problem, rng)
    for name, parents in [("group", [first, second]), ("reseat", [first])] * 3:
        child = getattr(operators, name)(*parents, problem, compiled)
        lists = [parent.tolist() for parent in parents]
        assert getattr(textbook, name)(*lists, instance, plain) == child.tolist()


@given(naive.instances(most=30, limits=True), seeds)
def test_every_child_is_a_plan_once_repaired_and_no_parent_is_harmed(instance, seed):
    problem, rng = Problem.of(instance), np.random.default_rng(seed)
    first, second = random_genome(problem, rng), random_genome(problem, rng)
    before = first.tolist(), second.tolist()
    blind = [operators.ox(first, second, rng), operators.pmx(first, second, rng)]
    grouped, reseated = (
        operators.group(first, second, problem, rng),
        operators.reseat(first, problem, rng),
    )
    assert naive.is_genome(instance, grouped)  # with no repair
    assert instance.max_delay is not None or naive.is_genome(instance, reseated)
    for child in (*blind, reseated):
        repair(child, problem, rng)
        assert naive.is_genome(instance, child)
    assert (first.tolist(), second.tolist()) == before
    assert any(set(given) <= set(taxi) for given in decode(second) for taxi in decode(grouped))
    assert len(set(decode(first)) - set(decode(reseated))) <= 28  # 14 leave, and 14 board
    assert set(decode(operators.group(first, first, problem, rng))) == set(decode(first))
    assert operators.pmx(first, first, rng).tolist() == before[0]


@given(naive.instances(most=8), seeds)
def test_a_rider_is_seated_where_the_plan_costs_least(instance, seed):
    taxis = textbook.decode(textbook.random_genome(instance, np.random.default_rng(seed)))
    rider = taxis[-1].pop()
    taxis = [taxi for taxi in taxis if taxi]
    options = [
        [*taxis[:i], [*taxi[:place], rider, *taxi[place:]], *taxis[i + 1 :]]
        for i, taxi in enumerate([*taxis, []])
        for place in range(len(taxi) + 1)
    ]
    best = min(naive.cost(instance, plan) for plan in options if naive.is_plan(instance, plan))
    seated = cheapest_insertion(rider, taxis, instance)
    assert naive.is_plan(instance, seated) and naive.cost(instance, seated) == pytest.approx(best)


def test_an_operator_that_sees_costs_refuses_an_overfull_taxi():
    crowded, problem = np.int16([1, 2, 3, 4, 5, 0, 0, 0, 0]), Problem.of(taxinb.load("tiny"))
    with pytest.raises(InputError, match="repair it first"):
        operators.reseat(crowded, problem, np.random.default_rng(1))


@given(naive.instances(most=5, limits=True), st.sampled_from(["ox", "pmx", "group"]))
def test_they_keep_parties_and_caps_and_reach_the_optimum(instance, crossover):
    plan = evolve(
        instance, 100, islands=3, init="random", crossover=crossover, mutation="reseat"
    ).plan
    assert naive.is_plan(instance, plan.taxis)
    assert plan.cost == pytest.approx(naive.optimum(instance))


def test_the_papers_names_are_the_defaults():
    named = {"selection": "tournament", "crossover": "pbx", "mutation": "exchange"}
    assert evolve(SMALL, 50, topology="ring", **named) == evolve(SMALL, 50)
    assert taxinb.Settings(crossover=operators.ox).crossover == "ox"


@pytest.mark.parametrize(
    ("setting", "known"),
    [
        ({"crossover": "px"}, "'pbx', 'ox', 'pmx', 'group'"),
        ({"mutation": "ox"}, "'exchange', 'reseat'"),
        ({"topology": "rings"}, "'ring', 'complete'"),
    ],
)
def test_an_unknown_name_lists_the_known_ones(setting, known):
    for solver in (evolve, textbook.evolve):
        with pytest.raises(InputError, match=known):
            solver(SMALL, 1, **setting)


@pytest.mark.slow
@pytest.mark.parametrize(
    "chosen", [*NAMED, {"topology": "complete"}, {"random_mates": True}], ids=str
)
def test_one_run_on_threads_on_engines_from_a_checkpoint_and_in_a_study(chosen, client, tmp_path):
    settings = {"islands": 4, "migration_interval": 7, "migrants": 2, "init": "random"}
    whole = evolve(MEDIUM, 60, workers=1, **settings, **chosen)
    assert whole.history != evolve(MEDIUM, 60, **settings).history
    settings |= chosen
    assert whole == evolve(MEDIUM, 60, workers=3, **settings)
    assert whole == evolve(MEDIUM, 60, client=client, **settings)
    path = tmp_path / "run.json"
    assert evolve(MEDIUM, 21, checkpoint=path, **settings) == taxinb.load_run(path)
    with pytest.raises(InputError, match=next(iter(chosen))):
        evolve(
            MEDIUM, 60, checkpoint=path, **{k: v for k, v in settings.items() if k not in chosen}
        )
    assert whole == evolve(MEDIUM, 60, checkpoint=path, **settings)
    runs = study.Study([MEDIUM], {"new": settings}, 1, 60).run(tmp_path / "study", client=client)
    assert runs.cost.tolist() == [pytest.approx(whole.plan.cost)]


def test_the_command_takes_them(capsys):
    flags = "--crossover group --mutation reseat --topology complete --migrants 2"
    assert main(["solve", "medium-3", "--json", "--method", "evolve", *flags.split()]) == 0
    run = evolve(taxinb.load("medium-3"), topology="complete", migrants=2, **BOTH)
    assert json.loads(capsys.readouterr().out)["taxis"] == list(map(list, run.plan.taxis))
    assert main(["solve", "tiny", "--crossover", "ox"]) == 2
    assert "needs --method evolve" in capsys.readouterr().err


def test_in_a_complete_topology_the_best_plan_reaches_every_island_at_once():
    still = {"p_crossover": 0, "p_mutation": 0, "restarts": False, "init": "random"}
    settings = still | {"islands": 5, "migration_interval": 10, "topology": "complete"}
    best = evolve(MEDIUM, 11, **settings).history.best
    assert len(set(best[10])) == 5 and (best[11] == best[0].min()).all()
    assert len(set(evolve(MEDIUM, 11, migrants=0, **settings).history.best[11])) == 5
    for generations, kinds in [(10, 5), (11, 1)]:
        islands = textbook.evolve(MEDIUM, generations, **settings).islands
        assert len({island.champion.cost for island in islands}) == kinds


def test_only_the_best_arrivals_stay_however_many_islands_send():
    with Evolution(MEDIUM, islands=24, migrants=3, topology="complete", init="random") as evolution:
        islands, states = evolution._islands, evolution.run._states
    population = states[0].island.population
    letters = [state.island.population.genomes[:3] for state in states[1:]]
    arrivals = sorted(cost for state in states[1:] for cost in state.island.population.costs[:3])
    expected = sorted([*sorted(population.costs)[:-3], *arrivals[:3]])
    islands._receive(states[0].island, letters)
    assert sorted(population.costs) == expected


def worst_rider_alone(genome, instance, rng):
    """Swap the rider after the dearest leg with a random gene."""
    legs = [instance.costs[genome[i - 1], genome[i]] * (genome[i] > 0) for i in range(len(genome))]
    i, j = np.argmax(np.array(legs)), rng.integers(0, 2 * instance.passengers - 1)
    genome[i], genome[j] = genome[j], genome[i]
    return genome


def the_same_in_plain_python(genome, instance, rng):
    assert instance.taxi_cost([1]) == instance.minimum_fare + instance.costs[0, 1]
    return worst_rider_alone(genome, instance, rng)


@pytest.mark.slow
def test_an_operator_of_ones_own_sees_the_costs_of_whichever_instance_is_run(client):
    for instance in (SMALL, SMALL.replace(costs=SMALL.costs[::-1, ::-1])):
        with warnings.catch_warnings(action="error"):
            run = evolve(instance, 40, init="random", mutation=worst_rider_alone)
        with pytest.warns(OperatorWarning, match="cannot be compiled"):
            slow = evolve(instance, 40, init="random", mutation=the_same_in_plain_python)
        assert run.history == slow.history
    assert run == evolve(instance, 40, init="random", mutation=worst_rider_alone, client=client)
    assert textbook.evolve(SMALL, 5, mutation=worst_rider_alone).plan.instance is SMALL


def test_an_operator_written_for_0_1_0_keeps_its_defaults():
    def rolled(genome, rng, instance=3):
        return np.roll(genome, instance)

    plain = evolve(SMALL, 30, mutation=lambda genome, rng: np.roll(genome, 3))
    assert evolve(SMALL, 30, mutation=rolled).history == plain.history
    with pytest.raises(InputError, match=r"or \(genome, instance, rng\)"):
        evolve(SMALL, 1, mutation=lambda genome, rng, instance: genome)


@pytest.mark.parametrize("name", ["ox", "pmx", "group", "reseat"])
@pytest.mark.slow
def test_the_textbooks_version_compiles_as_an_operator_of_ones_own(name):
    role = "mutation" if name == "reseat" else "crossover"
    with warnings.catch_warnings(action="error"):
        run = evolve(SMALL, 300, init="random", **{role: getattr(textbook, name)})
    assert run.plan.cost < taxinb.greedy(SMALL).cost


def test_reseating_leaves_under_a_tenth_of_the_gap_with_an_eighth_of_the_offspring():
    instance = taxinb.load("very-large-3")

    def gap(generations, **settings):
        runs = [evolve(instance, generations, seed=seed, **settings) for seed in (1, 2, 3, 4)]
        return np.mean([run.plan.cost - instance.optimum for run in runs])

    assert gap(12_000, mutation="reseat", **MUTATION_ONLY) < gap(12_000) / 10
