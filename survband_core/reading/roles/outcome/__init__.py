"""Each row's follow-up time and event: which columns hold them, and what they say."""

from survband_core.reading.roles.outcome.columns import by_presence
from survband_core.reading.roles.outcome.entry import entry_column, entry_note
from survband_core.reading.roles.outcome.follow_up import Fault, FollowUp, read_follow_up
from survband_core.reading.roles.outcome.offers import endpoints, partners
from survband_core.reading.roles.outcome.suggestion import suggest_end_date, suggest_outcome
from survband_core.reading.roles.outcome.units import DAYS_IN, suggest_unit, with_mixed_units

__all__ = [
    "DAYS_IN",
    "Fault",
    "FollowUp",
    "by_presence",
    "endpoints",
    "entry_column",
    "entry_note",
    "partners",
    "read_follow_up",
    "suggest_end_date",
    "suggest_outcome",
    "suggest_unit",
    "with_mixed_units",
]
