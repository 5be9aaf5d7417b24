"""Each row's follow-up time and event: which columns hold them, and what they say."""

from survband_core.reading.roles.outcome.columns import by_presence
from survband_core.reading.roles.outcome.competing import competitor
from survband_core.reading.roles.outcome.entry import is_age
from survband_core.reading.roles.outcome.entry_column import entry_column
from survband_core.reading.roles.outcome.follow_up import Fault, FollowUp
from survband_core.reading.roles.outcome.offers import endpoints, partners
from survband_core.reading.roles.outcome.suggestion import (
    event_candidates,
    suggest_end_date,
    suggest_outcome,
    time_candidates,
)
from survband_core.reading.roles.outcome.units import DAYS_IN, suggest_unit, with_mixed_units
from survband_core.reading.roles.outcome.whole import read_outcomes

__all__ = [
    "DAYS_IN",
    "Fault",
    "FollowUp",
    "by_presence",
    "competitor",
    "endpoints",
    "entry_column",
    "event_candidates",
    "is_age",
    "partners",
    "read_outcomes",
    "suggest_end_date",
    "suggest_outcome",
    "suggest_unit",
    "time_candidates",
    "with_mixed_units",
]
