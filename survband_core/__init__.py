"""Random survival forests with simultaneous confidence bands."""

from survband_core.bands.band import Band
from survband_core.cohort.cohort import Cohort
from survband_core.cohort.samples import load_sample
from survband_core.estimators.paired import PairedSurvivalForest
from survband_core.reading.interpretation import read_cohort

__all__ = ["Band", "Cohort", "PairedSurvivalForest", "load_sample", "read_cohort"]
