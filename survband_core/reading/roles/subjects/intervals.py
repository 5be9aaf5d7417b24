"""Rows that are intervals of follow-up, and not subjects."""

import numpy as np

from survband_core.messages import Question, Refusal, quoted
from survband_core.reading.roles.roles import Roles
from survband_core.reading.roles.subjects.identifiers import subject_codes, suggest_label
from survband_core.reading.table import Column, Table

_INTERVALS = [
    *(("start", "stop"), ("tstart", "tstop"), ("start", "end"), ("entry", "exit")),
    *(("starttime", "stoptime"), ("starttime", "endtime"), ("timestart", "timestop")),
    *(("entrytime", "exittime"), ("t0", "t"), ("t0", "t1"), ("time0", "time")),
]
# These may as well be two endpoints, so only rows that follow on from each other count.
_NUMBERED_INTERVALS = [("time1", "time2"), ("t1", "t2"), ("time", "time2")]


def refuse_intervals(table: Table, roles: Roles) -> None:
    """Refuse start/stop rows. Ask about an interval for each subject."""
    numeric = {
        "".join(filter(str.isalnum, column.name.lower())): column
        for column in table.columns.values()
        if column.kind == "number"
    }
    pairs = [
        (numeric[first], numeric[second], (first, second) in _INTERVALS)
        for first, second in _INTERVALS + _NUMBERED_INTERVALS
        if first in numeric and second in numeric
    ]
    if roles.time:
        # Under any name, the column in which each row takes up where the last one stopped.
        time = table[roles.time]
        others = (c for c in table.columns.values() if c is not time and c.kind != "text")
        pairs += [(column, time, False) for column in others]
    label = roles.label or suggest_label(table)
    codes = subject_codes(table, label)
    for start, stop, surely in pairs:
        both = f"{quoted(start.name)} and {quoted(stop.name)}"
        if _follow_on(codes, start, stop):
            raise Refusal(
                f"These are start/stop data: {len(table):,} rows for {codes.max() + 1:,} "
                f"subjects, each row an interval of follow-up between {both}. A subject's rows "
                "are not independent, and the bands need independent subjects. Make one row a "
                "subject, with the covariates known at the start, the last stop time and the "
                "final status."
            )
        if (
            not surely
            or roles.start
            or roles.entry is not None
            or roles.time not in (None, stop.name)
        ):
            continue
        if (start.numbers > 0).any() and not (start.numbers > stop.numbers).any():
            raise Question(
                f"Columns {both} look like delayed entry, if each row is a different subject. "
                f"Say whether {quoted(start.name)} is when they entered, on the same time scale, "
                "or follow-up is to be counted from it.",
                entry=[start.name],
                start=[start.name],
            )


def _follow_on(codes: np.ndarray, start: Column, stop: Column) -> bool:
    """Whether most of a subject's further rows start where another stops."""
    further = len(codes) - codes.max() - 1
    if not further or start.kind != stop.kind:
        return False
    first, last = (c.numbers if c.dates is None else c.dates for c in (start, stop))
    if (first > last).mean() > 0.05:
        return False
    order = np.lexsort((first, codes))
    earlier, later = order[:-1], order[1:]
    chained = (first[later] == last[earlier]) & (first[later] != first[earlier])
    return bool((chained & (codes[earlier] == codes[later])).sum() > further / 2)
