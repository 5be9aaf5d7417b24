"""The cautions that go with every answer from a cohort: which way it errs, and the remedy."""

from survband_core.cohort import Cohort, Doubt
from survband_core.messages import listed, quoted

_NAMED_COLUMNS = 3
# Each has the error, and then the remedy in the app and at the command line.
_WORDS = {
    "delayed_entry": (
        "Delayed entry is not allowed for. If {columns} is when patients came under observation, "
        "survival here is too high.",
        "Allow for it on the Data page.",
        "Allow for it with --entry.",
    ),
    "competing_status": (
        "Several values of {columns} count as censored. If one is a competing event, the chance "
        "of the event here is too high.",
        "Mark it as competing on the Data page.",
        "Mark it with --competing-value.",
    ),
    "competing_event": (
        "The event in {columns} counts as censoring. If it rules out the one counted, the chance "
        "of that here is too high.",
        "Count it as competing on the Data page.",
        "Count it with --competing-event.",
    ),
    "uncounted_deaths": (
        "Only the event in {columns} is counted. If some died without it and count as censored, "
        "its chance here is too high.",
        *["Read the original file again, with death as a competing event."] * 2,
    ),
    "survey_weights": (
        "Survey weights ({columns}) are not applied, so answers lean towards the groups that were "
        "oversampled.",
        *["For the whole population, use survey software."] * 2,
    ),
    "outcome_sample": (
        "This looks like a case-cohort or two-phase sample ({columns}), which favours those with "
        "the event. No weights are applied, so it makes the event look too likely.",
        *["Use the whole cohort, without the columns that only the sample has."] * 2,
    ),
    "leak": (
        "The outcome is given away by {columns}, so predictions look better and surer than they "
        "would be for a new patient.",
        "Untick it under Covariates on the Data page.",
        "Leave it out of --covariates.",
    ),
}
DOUBTS = tuple(_WORDS)


def standing_cautions(cohort: Cohort, by_flags: bool = False) -> list[str]:
    """A line for each. ``by_flags`` gives the remedy for a table read at the command line."""
    return [doubt_line(doubt, by_flags) for doubt in cohort.doubts]


def doubt_line(doubt: Doubt, by_flags: bool = False) -> str:
    return f"{doubt_error(doubt)} {_WORDS[doubt.kind][1 + by_flags]}"


def doubt_error(doubt: Doubt) -> str:
    return _WORDS[doubt.kind][0].format(columns=listed(map(quoted, doubt.columns), _NAMED_COLUMNS))
