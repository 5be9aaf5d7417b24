"""Whether a subject could be real, what their unknown values may be, and why their curve is so."""

from survband_core.explanation.classes import MOST_CODES
from survband_core.explanation.likeness import Hint, alike, hint, spread_by
from survband_core.explanation.reasons import Reasons, find_reasons, whole_points
from survband_core.explanation.similar import Similar, similar_patients
from survband_core.explanation.ties import Clash, Ties

__all__ = [
    "MOST_CODES",
    "Clash",
    "Hint",
    "Reasons",
    "Similar",
    "Ties",
    "alike",
    "find_reasons",
    "hint",
    "similar_patients",
    "spread_by",
    "whole_points",
]
