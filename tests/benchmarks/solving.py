"""`solve` and `prove` beside their peers: python -m tests.benchmarks.solving [PART...]"""

import pickle
import resource
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np

import taxinb
from taxinb.data.maps.streets import StreetMap

from .. import outside
from ..outside import GRAND_CENTRAL, JFK, LA_GUARDIA, PENN_STATION, new_york
from .common import run_chosen, timed

SIZES = ("small", "medium", "large", "very-large")
BUNDLED = [taxinb.load(name) for name in taxinb.instance_names() if name.startswith(SIZES)]


@cache
def peer_process():
    script = Path(__file__).with_name("peers.py")
    return subprocess.Popen(
        [sys.executable, "-P", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    )


def solved(name, instance, seconds, seed):
    """Seconds taken, and the cost. `Plan` checks and reprices a peer's routes."""
    if name == "solve":
        taken, plan = timed(taxinb.solve, instance, seconds, seed=seed, workers=1)
        return taken, plan.cost
    caps = [] if instance.max_delay is None else [instance.minutes, instance.max_delay]
    request = name, instance.costs, instance.minimum_fare, instance.capacity, seconds, seed, *caps
    if instance.vehicles:
        fleet = [(v.seats, v.minimum_fare, v.rate, v.count) for v in instance.fleet]
        request = f"{name}_fleet", instance.costs, 0, fleet, seconds, seed
    pickle.dump(request, peer_process().stdin)
    peer_process().stdin.flush()
    taken, routes = pickle.load(peer_process().stdout)
    return taken, taxinb.Plan(instance, routes).cost


def race(title, instances, entrants):
    """Gaps are to each instance's `optimum`. An entrant is a name, its seconds and its seeds."""
    for name, seconds, seeds in entrants:
        solved(name, instances[0], 0.05, 0) if instances[0].passengers < 100 else None  # imports
        taken, gaps = np.array(
            [
                (t, 100 * (cost / i.optimum - 1))
                for i in instances
                for seed in range(1, seeds + 1)
                for t, cost in [solved(name, i, seconds, seed)]
            ]
        ).T
        print(
            (
                f"{title} | {name} {seconds:.2g} s | gap {abs(gaps.mean()):.4f}% | "
                f"optimal {(gaps < 1e-7).sum()}/{len(gaps)} | took {taken.mean():.2f} s"
            ),
            flush=True,
        )


def proved(instance):
    proof = taxinb.prove(instance, 120)
    assert proof.optimal, instance
    return instance.replace(optimum=proof.plan.cost)


def one_way_streets():
    streets = StreetMap(outside.DATA / "roads" / "manhattan.osm.bz2")

    def on_the_island(place):
        return streets.check(place).place is not None

    for seed, size in enumerate((40, 50, 60, 60, 70, 70, 70, 70), 11):
        places = outside.new_york_places(PENN_STATION, size, seed, within=on_the_island)
        yield proved(taxinb.Instance(outside.NEW_YORK_TARIFF.metered(streets.km(places)), 2.5))


def vehicles():
    """70 guests. Gaps are to the cheapest plan that anybody finds, `prove` included."""
    van = taxinb.Vehicle("minivan", seats=6, minimum_fare=5.0, rate=1.5, count=2)
    fleets = {
        "two dear minivans": [van],
        "any number of minivans": [taxinb.Vehicle("minivan", 6, 5.0, 1.3)],
        "three kinds": [
            taxinb.Vehicle("minivan", 6, 5.0, 1.2, count=3),
            taxinb.Vehicle("minibus", 8, 9.0, 1.5, count=2),
            taxinb.Vehicle("small car", 2, 2.0, 0.7, count=4),
        ],
    }
    cities = [taxinb.load("very-large-2"), new_york(PENN_STATION, 70, 5), new_york(JFK, 70, 6)]
    for title, fleet in fleets.items():
        gaps, proofs = {"solve": [], "pyvrp": []}, []
        for instance in (city.replace(vehicles=fleet) for city in cities):
            solved("pyvrp", instance, 0.05, 0)  # imports
            costs = {n: [solved(n, instance, 1, seed)[1] for seed in (1, 2, 3)] for n in gaps}
            proofs.append(taxinb.prove(instance, 10, workers=1))
            best = min(proofs[-1].plan.cost, *costs["solve"], *costs["pyvrp"])
            for name in gaps:
                gaps[name] += [100 * (cost / best - 1) for cost in costs[name]]
        ours, theirs = np.array(list(gaps.values()))
        print(
            f"{title} | solve {ours.mean():.3f}% | pyvrp {theirs.mean():.3f}% | "
            f"solve is cheaper in {(ours < theirs - 1e-7).sum()} runs, "
            f"and dearer in {(ours > theirs + 1e-7).sum()}, of {len(ours)} | "
            f"prove in 10 s: gaps {', '.join(f'{proof.gap:.2%}' for proof in proofs)}",
            flush=True,
        )


def small():
    airports = [i for i in BUNDLED if "Airport" in i.name_of(0)]
    groups = {
        "Chicago and New York airports": airports
        + [proved(new_york(origin, 70, seed)) for origin in (JFK, LA_GUARDIA) for seed in (5, 6)],
        "Chicago downtown": [i for i in BUNDLED if i not in airports],
        "Manhattan's one-way streets": list(one_way_streets()),
        "the authors'": [instance for instance, _ in outside.authors()],
    }
    for title, instances in groups.items():
        seeds = max(1, round(24 / len(instances)))
        race(
            title,
            instances,
            [
                ("solve", 1, seeds),
                ("solve", 1 / 3, seeds),
                ("pyvrp", 1, 1),
                ("vroom", 0, 1),
                ("ortools", 1, 1),
            ],
        )


def tenth():
    """None of these New York draws was tuned on. Chicago's larger instances were."""
    sizes = (18, 25, 32, 40, 47, 55, 60, 65, 70, 70)

    def drawn(*origins):
        return [proved(new_york(o, n, 500 + k)) for o in origins for k, n in enumerate(sizes * 3)]

    groups = {
        "New York's airports": drawn(JFK, LA_GUARDIA),
        "New York's stations": drawn(PENN_STATION, GRAND_CENTRAL),
        "Chicago": [instance for instance in BUNDLED if instance.passengers >= 18],
    }
    for title, instances in groups.items():
        race(title, instances, [("solve", 0.1, 5), ("pyvrp", 0.1, 1)])


def bounds():
    cases = [(8, 15, origin, size) for size in (70, 200) for origin in (PENN_STATION, JFK)]
    cases += [(8, 15, PENN_STATION, 1000), (4, 30, JFK, 200), (4, 30, LA_GUARDIA, 200)]
    for seats, seconds, origin, size in cases:
        instances = [new_york(origin, size, seed).replace(capacity=seats) for seed in (31, 32, 33)]
        taxinb.prove(instances[0], 0)  # compiles
        taken, proofs = zip(
            *(timed(taxinb.prove, i, seconds, workers=1) for i in instances), strict=True
        )
        gaps = ", ".join(f"{proof.gap:.2%}" for proof in proofs)
        print(
            f"{seats} seats, {size} from {origin.name}, {seconds} s | gaps {gaps} | "
            f"at most {max(taken) - seconds:.1f} s late",
            flush=True,
        )


def large():
    for title, instances in {
        "200 passengers": [
            new_york(o, 200, seed) for o in (PENN_STATION, LA_GUARDIA) for seed in (3, 4)
        ],
        "1,000 passengers": [new_york(PENN_STATION, 1000, seed) for seed in (1, 2)],
    }.items():
        bounded = [i.replace(optimum=taxinb.prove(i, 10).lower_bound) for i in instances]
        race(f"{title}, above a lower bound", bounded, [("solve", 2, 2), ("pyvrp", 10, 1)])
    for seed in range(1, 5):
        _, cost = solved("solve", outside.x_n219_k73(), 10, seed)
        gap = (cost - 218) / outside.X_OPTIMUM - 1
        print(f"X-n219-k73 in 10 s, seed {seed}: {gap:.3%} above its optimum")


def capped():
    instances = [proved(instance.replace(max_delay=10)) for instance in BUNDLED]
    race("a 10-minute cap", instances, [("solve", 1, 1), ("pyvrp", 1, 1)])


def proofs():
    bundled = [i for i in map(taxinb.load, taxinb.instance_names()) if i.passengers <= 70]
    instances = [*bundled, *(i for i, _ in outside.authors())]
    taxinb.prove(instances[0])
    seconds, found = zip(*(timed(taxinb.prove, i, 30, workers=1) for i in instances), strict=True)
    right = sum(p.optimal and abs(p.plan.cost - p.plan.instance.optimum) < 0.005 for p in found)
    print(
        f"{right} of {len(found)} proved; "
        f"median {np.median(seconds):.2f} s, longest {max(seconds):.1f} s"
    )


def memory():
    instance = new_york(PENN_STATION, 2000)
    for solver in (taxinb.solve, taxinb.prove):
        taken, _ = timed(solver, instance, 5)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
        print(f"2,000 passengers, {solver.__name__} for 5 s: took {taken:.1f} s, peak {peak} MB")


if __name__ == "__main__":
    run_chosen(
        {
            part.__name__: part
            for part in (memory, tenth, small, large, bounds, capped, vehicles, proofs)
        },
        sys.argv[1:],
    )
