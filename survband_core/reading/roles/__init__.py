"""From columns to patients, each with a time, an event and covariates."""

from survband_core.reading.roles import events
from survband_core.reading.roles.covariates import read_covariates, usual_type
from survband_core.reading.roles.event_name import name_events
from survband_core.reading.roles.exclusions import (
    EMPTY,
    FOR_LANDMARKS,
    LEAK,
    OBVIOUS,
    column_doubts,
    review_columns,
    sample_notes,
)
from survband_core.reading.roles.leaks import strongest
from survband_core.reading.roles.outcome import (
    DAYS_IN,
    by_presence,
    entry_column,
    suggest_end_date,
    suggest_unit,
)
from survband_core.reading.roles.patients import Patients, read_patients, suggest_roles
from survband_core.reading.roles.roles import NONE, TYPES, Roles
from survband_core.reading.roles.subjects import identifiers, join_tables

__all__ = [
    "DAYS_IN",
    "EMPTY",
    "FOR_LANDMARKS",
    "LEAK",
    "NONE",
    "OBVIOUS",
    "TYPES",
    "Patients",
    "Roles",
    "by_presence",
    "column_doubts",
    "entry_column",
    "events",
    "identifiers",
    "join_tables",
    "name_events",
    "read_covariates",
    "read_patients",
    "review_columns",
    "sample_notes",
    "strongest",
    "suggest_end_date",
    "suggest_roles",
    "suggest_unit",
    "usual_type",
]
