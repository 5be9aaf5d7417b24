"""Each row's follow-up time and event: which columns hold them, and what they say."""

from survband_core.reading.roles.outcome.candidates import partners
from survband_core.reading.roles.outcome.columns import by_presence
from survband_core.reading.roles.outcome.competing import competitor
from survband_core.reading.roles.outcome.entry import is_age
from survband_core.reading.roles.outcome.entry_column import entry_column
from survband_core.reading.roles.outcome.evidence import last_day
from survband_core.reading.roles.outcome.follow_up import Fault, FollowUp, in_days
from survband_core.reading.roles.outcome.suggestion import suggest_end_date, suggest_outcome
from survband_core.reading.roles.outcome.units import (
    DAYS_IN,
    ratio_of_units,
    required_unit,
    suggest_unit,
    with_mixed_units,
)
from survband_core.reading.roles.outcome.weighing import choose_status, choose_time
from survband_core.reading.roles.outcome.whole import read_outcomes

__all__ = [
    "DAYS_IN",
    "Fault",
    "FollowUp",
    "by_presence",
    "choose_status",
    "choose_time",
    "competitor",
    "entry_column",
    "in_days",
    "is_age",
    "last_day",
    "partners",
    "ratio_of_units",
    "read_outcomes",
    "required_unit",
    "suggest_end_date",
    "suggest_outcome",
    "suggest_unit",
    "with_mixed_units",
]
