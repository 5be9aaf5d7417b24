"""Random survival forests with simultaneous confidence bands."""

from survband_core.bands.band import Band
from survband_core.data import Cohort, load_sample, read_cohort
from survband_core.forest.estimator import PairedSurvivalForest

__all__ = ["Band", "Cohort", "PairedSurvivalForest", "load_sample", "read_cohort"]
