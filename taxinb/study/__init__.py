"""The paper's experiments and their statistics, for any instances and operators."""

from .analysis import (
    differences,
    gaps,
    improvement_over_greedy,
    initialisation_table,
    normality_table,
    paper_tables,
    scaling_table,
    time_to_reach,
    tuning_grid,
)
from .claims import verdicts
from .design import Study
from .folders import load_results
from .presets import RECORDED, preset
from .statistics import compare
from .table_files import save_table

__all__ = [
    "RECORDED",
    "Study",
    "compare",
    "differences",
    "gaps",
    "improvement_over_greedy",
    "initialisation_table",
    "load_results",
    "normality_table",
    "paper_tables",
    "preset",
    "save_table",
    "scaling_table",
    "time_to_reach",
    "tuning_grid",
    "verdicts",
]
