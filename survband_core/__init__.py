"""Random survival forests with simultaneous confidence bands."""

from .bands.band import Band
from .data import Cohort, load_sample, read_cohort
from .forest.estimator import PairedSurvivalForest

__all__ = ["Band", "Cohort", "PairedSurvivalForest", "load_sample", "read_cohort"]
