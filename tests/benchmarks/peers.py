"""Other solvers, each in a process of its own: OR-Tools and highspy cannot share one.

Run as a script, this answers pickled requests on standard input with routes on standard output.
"""

import pickle
import sys
import time

import numpy as np


def whole_legs(costs, minimum_fare):
    """Cents, with the minimum fare on the way out, and a free way back."""
    legs = np.array(costs)
    legs[0] += minimum_fare
    legs[:, 0] = 0
    np.fill_diagonal(legs, 0)
    return np.ascontiguousarray(np.round(100 * legs), np.int64)


def pyvrp(legs, capacity, seconds, seed, minutes=None, cap=None):
    import pyvrp
    from pyvrp.stop import MaxRuntime

    size = len(legs)
    tenths = np.zeros_like(legs) if cap is None else np.round(10 * minutes).astype(np.int64)
    tenths[:, 0] = 0
    windows = [
        {} if cap is None else {"tw_late": int(tenths[0, p] + 10 * cap)} for p in range(size)
    ]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in range(size)],
        clients=[pyvrp.Client(p, delivery=[1], **windows[p]) for p in range(1, size)],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(size - 1, [capacity])],
        distance_matrices=[legs],
        duration_matrices=[tenths],
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    return [[stop.idx + 1 for stop in route if stop.is_client()] for route in best.routes()]


def pyvrp_fleet(legs, vehicles, seconds, seed):
    """`legs` have no minimum fare. Costs are in tenths of a cent, so that a rate is whole."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    size = len(legs)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in range(size)],
        clients=[pyvrp.Client(p, delivery=[1]) for p in range(1, size)],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[
            pyvrp.VehicleType(
                count or size - 1,
                [seats],
                fixed_cost=round(1000 * minimum_fare),
                unit_distance_cost=round(10 * rate),
            )
            for seats, minimum_fare, rate, count in vehicles
        ],
        distance_matrices=[legs],
        duration_matrices=[np.zeros_like(legs)],
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    return [[stop.idx + 1 for stop in route if stop.is_client()] for route in best.routes()]


def vroom(legs, capacity, seconds, seed):
    """It has no seed, and stops by itself at its deepest level of search."""
    import vroom

    problem = vroom.Input()
    problem.set_durations_matrix("car", np.ascontiguousarray(legs, np.uint32))
    problem.add_vehicle(
        [vroom.Vehicle(v, start=0, capacity=[capacity]) for v in range(len(legs) // 2 + 1)]
    )
    problem.add_job([vroom.Job(p, location=p, delivery=[1]) for p in range(1, len(legs))])
    steps = problem.solve(exploration_level=5, nb_threads=1).routes.query("type == 'job'")
    return [taxi.location_index.tolist() for _, taxi in steps.groupby("vehicle_id")]


def ortools(legs, capacity, seconds, seed):
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    fleet = len(legs) // 2 + 1
    manager = pywrapcp.RoutingIndexManager(len(legs), fleet, 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(legs.tolist()))
    model.AddDimension(
        model.RegisterUnaryTransitVector([0] + [1] * (len(legs) - 1)), 0, capacity, True, "seats"
    )
    options = pywrapcp.DefaultRoutingSearchParameters()
    options.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    options.time_limit.FromMilliseconds(int(1000 * seconds))
    solution, taxis = model.SolveWithParameters(options), []
    for vehicle in range(fleet):
        taxis.append([])
        index = solution.Value(model.NextVar(model.Start(vehicle)))
        while not model.IsEnd(index):
            taxis[-1].append(manager.IndexToNode(index))
            index = solution.Value(model.NextVar(index))
    return taxis


if __name__ == "__main__":
    while sys.stdin.buffer.peek():
        name, costs, minimum_fare, *rest = pickle.load(sys.stdin.buffer)
        began = time.perf_counter()
        routes = globals()[name](whole_legs(costs, minimum_fare), *rest)
        pickle.dump((time.perf_counter() - began, routes), sys.stdout.buffer)
        sys.stdout.buffer.flush()
