"""The interactive labs, and the checks of the exercises. Each is imported when it is first used."""

from taxinb.lazy import lazy_names

_HOMES = {
    "CrossoverLab": ".step_labs",
    "FrontLab": ".explorers",
    "GenomeLab": ".genome_lab",
    "GreedyLab": ".step_labs",
    "GridLab": ".explorers",
    "HandLab": ".hand_lab",
    "OriginLab": ".explorers",
    "Planner": ".planner",
    "RepairLab": ".step_labs",
    "RingLab": ".ring_lab",
    "SliderLab": ".slider_lab",
    "SolverLab": ".explorers",
    "check": "..course.exercises",
}

__all__ = list(_HOMES)
__getattr__ = lazy_names(__name__, _HOMES)
