"""Why a subject has their curve: against a typical patient, and among similar ones."""

from survband_core.explanation.reasons import Reasons, find_reasons, whole_points
from survband_core.explanation.similar import Similar, similar_patients
from survband_core.explanation.typical import typical_values, unseen_pair

__all__ = [
    "Reasons",
    "Similar",
    "find_reasons",
    "similar_patients",
    "typical_values",
    "unseen_pair",
    "whole_points",
]
