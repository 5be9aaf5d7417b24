"""Answers read from a band: a chance at a time, a median, a mean time, a treatment's benefit."""

from survband_core.readouts.benefit import (
    benefit_at,
    number_needed_to_treat,
    time_gained,
)
from survband_core.readouts.cohort import aalen_johansen, at_risk_table, kaplan_meier
from survband_core.readouts.curve import (
    Readout,
    for_one_time,
    incidence_at,
    median_survival,
    restricted_mean,
    survival_at,
    time_lost,
)
from survband_core.readouts.periods import Period, difference_at, periods_apart

__all__ = [
    "Period",
    "Readout",
    "aalen_johansen",
    "at_risk_table",
    "benefit_at",
    "difference_at",
    "for_one_time",
    "incidence_at",
    "kaplan_meier",
    "median_survival",
    "number_needed_to_treat",
    "periods_apart",
    "restricted_mean",
    "survival_at",
    "time_gained",
    "time_lost",
]
