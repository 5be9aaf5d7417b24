"""What a cohort is: covariates and their encoding, outcomes and times, and the samples."""

from survband_core.cohort.cohort import (
    Cohort,
    Doubt,
    Landmark,
    changeable,
    enters_late,
    measured_again,
)
from survband_core.cohort.dates import as_date, as_years
from survband_core.cohort.encoding import NOT_ASKED, Covariate, Encoding, learn_encoding
from survband_core.cohort.named import as_named
from survband_core.cohort.outcomes import (
    Outcomes,
    check_cause,
    check_outcomes,
    outcome_array,
    split_outcomes,
)
from survband_core.cohort.samples import ALL_SAMPLES, SAMPLES, load_sample, sample_of
from survband_core.cohort.start import check_start, usual_start
from survband_core.cohort.summary import describe_covariate
from survband_core.cohort.times import (
    SAME_TIME,
    check_times,
    comes_after,
    default_grid,
    match_times,
    skipped_times,
    thin,
    thin_around_events,
    with_tolerance,
)
from survband_core.cohort.visits import FEWEST_KNOWN, Visits, change_name, latest_rows

__all__ = [
    "ALL_SAMPLES",
    "FEWEST_KNOWN",
    "NOT_ASKED",
    "SAME_TIME",
    "SAMPLES",
    "Cohort",
    "Covariate",
    "Doubt",
    "Encoding",
    "Landmark",
    "Outcomes",
    "Visits",
    "as_date",
    "as_named",
    "as_years",
    "change_name",
    "changeable",
    "check_cause",
    "check_outcomes",
    "check_start",
    "check_times",
    "comes_after",
    "default_grid",
    "describe_covariate",
    "enters_late",
    "latest_rows",
    "learn_encoding",
    "load_sample",
    "match_times",
    "measured_again",
    "outcome_array",
    "sample_of",
    "skipped_times",
    "split_outcomes",
    "thin",
    "thin_around_events",
    "usual_start",
    "with_tolerance",
]
