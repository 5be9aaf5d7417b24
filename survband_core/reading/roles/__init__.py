"""From columns to patients, each with a time, an event and covariates."""

from survband_core.reading.roles import events, identifiers
from survband_core.reading.roles.covariates import read_covariates, review_columns, usual_type
from survband_core.reading.roles.event_name import suggest_event_name
from survband_core.reading.roles.exclusions import EMPTY, LEAK, OBVIOUS
from survband_core.reading.roles.follow_up import DAYS_IN
from survband_core.reading.roles.outcome_columns import by_presence
from survband_core.reading.roles.patients import Patients, read_patients, suggest_roles
from survband_core.reading.roles.roles import NONE, TYPES, Roles
from survband_core.reading.roles.suggestion import suggest_end_date, suggest_unit

__all__ = [
    "DAYS_IN",
    "EMPTY",
    "LEAK",
    "NONE",
    "OBVIOUS",
    "TYPES",
    "Patients",
    "Roles",
    "by_presence",
    "events",
    "identifiers",
    "read_covariates",
    "read_patients",
    "review_columns",
    "suggest_end_date",
    "suggest_event_name",
    "suggest_roles",
    "suggest_unit",
    "usual_type",
]
