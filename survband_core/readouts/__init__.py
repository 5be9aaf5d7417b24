"""Answers read from a band: survival at a time, median survival and restricted mean survival."""

from survband_core.readouts.curve import Readout, median_survival, restricted_mean, survival_at

__all__ = ["Readout", "median_survival", "restricted_mean", "survival_at"]
