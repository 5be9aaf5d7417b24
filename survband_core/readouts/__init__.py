"""Answers read from a band: survival at a time, median survival and restricted mean survival."""

from survband_core.readouts.cohort import at_risk_table, kaplan_meier
from survband_core.readouts.curve import Readout, median_survival, restricted_mean, survival_at
from survband_core.readouts.periods import Period, periods_apart

__all__ = [
    "Period",
    "Readout",
    "at_risk_table",
    "kaplan_meier",
    "median_survival",
    "periods_apart",
    "restricted_mean",
    "survival_at",
]
