"""Populations with known curves, and the study of how often the bands hold them."""

from survband_core.simulation.comparison import (
    LEVEL,
    PAPER_REPEATS,
    Comparison,
    compare_by_pairs,
    compare_coverage,
)
from survband_core.simulation.designs import DESIGNS, Design
from survband_core.simulation.outcomes.populations import POPULATIONS as OUTCOME_POPULATIONS
from survband_core.simulation.outcomes.study import FULL_REPEATS as OUTCOME_REPEATS
from survband_core.simulation.outcomes.study import run_population
from survband_core.simulation.published import BY_PAIRS, COVERAGE
from survband_core.simulation.repeat import FIELDS, draw_cohort
from survband_core.simulation.resuming import write_whole
from survband_core.simulation.runner import load_repeat, run_design
from survband_core.simulation.scenarios import N_TARGETS, SCENARIOS, Source
from survband_core.simulation.stored import RESULTS, TARGETS, Stored, load_results
from survband_core.simulation.truth.population import proportional
from survband_core.simulation.truth.populations import POPULATIONS
from survband_core.simulation.truth.repeat import RIVALS
from survband_core.simulation.truth.runner import full_repeats, run_method, summarise_with_saved

__all__ = [
    "BY_PAIRS",
    "COVERAGE",
    "DESIGNS",
    "FIELDS",
    "LEVEL",
    "N_TARGETS",
    "OUTCOME_POPULATIONS",
    "OUTCOME_REPEATS",
    "PAPER_REPEATS",
    "POPULATIONS",
    "RESULTS",
    "RIVALS",
    "SCENARIOS",
    "TARGETS",
    "Comparison",
    "Design",
    "Source",
    "Stored",
    "compare_by_pairs",
    "compare_coverage",
    "draw_cohort",
    "full_repeats",
    "load_repeat",
    "load_results",
    "proportional",
    "run_design",
    "run_method",
    "run_population",
    "summarise_with_saved",
    "write_whole",
]
