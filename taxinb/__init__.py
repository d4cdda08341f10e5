"""Share taxis from one origin to many destinations. `taxinb lab` opens the course."""

from . import old_paths
from .data import instance_names, load, load_traffic, save
from .problem import (
    Driving,
    InfeasibleError,
    InputError,
    InputWarning,
    Instance,
    Place,
    Plan,
    Tariff,
    Traffic,
    Vehicle,
)
from .solvers import (
    SEQUENTIAL,
    ClusterError,
    Evolution,
    History,
    OperatorWarning,
    Proof,
    Run,
    Settings,
    evolve,
    greedy,
    load_run,
    local_cluster,
    pareto,
    prove,
    solve,
)
from .version import __version__
from .views.exporting import export

old_paths.install()

__all__ = [
    "SEQUENTIAL",
    "ClusterError",
    "Driving",
    "Evolution",
    "History",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "Instance",
    "OperatorWarning",
    "Place",
    "Plan",
    "Proof",
    "Run",
    "Settings",
    "Tariff",
    "Traffic",
    "Vehicle",
    "__version__",
    "evolve",
    "export",
    "greedy",
    "instance_names",
    "load",
    "load_run",
    "load_traffic",
    "local_cluster",
    "pareto",
    "prove",
    "save",
    "solve",
]
