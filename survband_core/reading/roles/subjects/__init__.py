"""Who each row is about. The method needs independent subjects, and so one row for each."""

from survband_core.reading.roles.subjects import identifiers, redcap
from survband_core.reading.roles.subjects.dating import Dated, read_visits
from survband_core.reading.roles.subjects.intervals import check_intervals, one_ending
from survband_core.reading.roles.subjects.joining import join_tables
from survband_core.reading.roles.subjects.merging import (
    check_one_outcome,
    merge_rows,
    spread,
)
from survband_core.reading.roles.subjects.repeats import (
    check_runs,
    fill_down,
    repeated_identifier,
    repeats_note,
)
from survband_core.reading.roles.subjects.visit_times import observed_rows, suggest_with_visits

__all__ = [
    "Dated",
    "check_intervals",
    "check_one_outcome",
    "check_runs",
    "fill_down",
    "identifiers",
    "join_tables",
    "merge_rows",
    "observed_rows",
    "one_ending",
    "read_visits",
    "redcap",
    "repeated_identifier",
    "repeats_note",
    "spread",
    "suggest_with_visits",
]
