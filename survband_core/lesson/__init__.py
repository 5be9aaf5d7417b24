"""The band's intermediate steps, laid open for teaching. Not part of the public interface."""

from survband_core.lesson.case import hold_out
from survband_core.lesson.lab import Coverage, Experiment, Tally, tally
from survband_core.lesson.pair import Branch, Tree, open_pair
from survband_core.lesson.steps import N_DRAWS, Draws, Lesson, Terms, correlations

__all__ = [
    "N_DRAWS",
    "Branch",
    "Coverage",
    "Draws",
    "Experiment",
    "Lesson",
    "Tally",
    "Terms",
    "Tree",
    "correlations",
    "hold_out",
    "open_pair",
    "tally",
]
