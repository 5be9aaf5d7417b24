"""From a file or a sample to a cohort."""

from survband_core.data.cohort import Cohort
from survband_core.data.reading import read_cohort
from survband_core.data.samples import load_sample

__all__ = ["Cohort", "load_sample", "read_cohort"]
