"""Who each row is about. The method needs independent subjects, and so one row for each."""

from survband_core.reading.roles.subjects import identifiers, redcap
from survband_core.reading.roles.subjects.intervals import refuse_intervals
from survband_core.reading.roles.subjects.merging import (
    at_baseline,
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

__all__ = [
    "at_baseline",
    "check_one_outcome",
    "check_runs",
    "fill_down",
    "identifiers",
    "merge_rows",
    "redcap",
    "refuse_intervals",
    "repeated_identifier",
    "repeats_note",
    "spread",
]
