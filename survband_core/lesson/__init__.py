"""The band's intermediate steps, laid open for teaching. Not part of the public interface."""

from survband_core.lesson.case import hold_out
from survband_core.lesson.cure import N_STUDIES, PARTS, Cure, try_cure
from survband_core.lesson.lab import LAB_METHODS, Coverage, Experiment, Tally, tally
from survband_core.lesson.pair import Branch, Tree, open_pair
from survband_core.lesson.steps import N_DRAWS, Draws, Lesson, Terms, correlations

__all__ = [
    "LAB_METHODS",
    "N_DRAWS",
    "N_STUDIES",
    "PARTS",
    "Branch",
    "Coverage",
    "Cure",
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
    "try_cure",
]
