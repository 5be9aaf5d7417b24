"""Populations with known curves, and the study of how often the bands hold them."""

from survband_core.simulation.designs import DESIGNS, GROUPS, Design, Paper, paper_design
from survband_core.simulation.paper.comparison import (
    LEVEL,
    PAPER_REPEATS,
    Comparison,
    compare_by_pairs,
    compare_coverage,
)
from survband_core.simulation.paper.published import BY_PAIRS, COVERAGE
from survband_core.simulation.paper.stored import RESULTS, TARGETS, Stored, load_results
from survband_core.simulation.populations.population import Source, proportional
from survband_core.simulation.populations.scenarios import N_TARGETS, SCENARIOS
from survband_core.simulation.populations.survset import cohorts, load_cohort
from survband_core.simulation.repeat import draw_case
from survband_core.simulation.resuming import saved_repeats
from survband_core.simulation.runner import run_design, write_summary

__all__ = [
    "BY_PAIRS",
    "COVERAGE",
    "DESIGNS",
    "GROUPS",
    "LEVEL",
    "N_TARGETS",
    "PAPER_REPEATS",
    "RESULTS",
    "SCENARIOS",
    "TARGETS",
    "Comparison",
    "Design",
    "Paper",
    "Source",
    "Stored",
    "cohorts",
    "compare_by_pairs",
    "compare_coverage",
    "draw_case",
    "load_cohort",
    "load_results",
    "paper_design",
    "proportional",
    "run_design",
    "saved_repeats",
    "write_summary",
]
