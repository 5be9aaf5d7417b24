"""Random survival forests with simultaneous confidence bands."""

from survband_core.assessment import check_model
from survband_core.bands import Band
from survband_core.cohort import NOT_ASKED, Cohort, load_sample
from survband_core.estimators import GuidedSurvivalForest, PairedSurvivalForest
from survband_core.formula import Formula
from survband_core.reading import read_cohort

__all__ = [
    "NOT_ASKED",
    "Band",
    "Cohort",
    "Formula",
    "GuidedSurvivalForest",
    "PairedSurvivalForest",
    "check_model",
    "load_sample",
    "read_cohort",
]
