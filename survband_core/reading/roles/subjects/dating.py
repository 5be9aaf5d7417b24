"""From dated rows to what was known of each subject at the start, and what came later."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from survband_core.cohort import FEWEST_KNOWN, with_tolerance
from survband_core.messages import counted, in_rows, listed, quoted
from survband_core.reading.roles.chance import all_within
from survband_core.reading.roles.outcome import FollowUp, in_days
from survband_core.reading.roles.subjects.intervals import Interval, find_interval
from survband_core.reading.roles.subjects.merging import at_baseline
from survband_core.reading.roles.subjects.steps import Steps
from survband_core.reading.roles.subjects.visit_times import choose_visit_time, visit_times
from survband_core.reading.table import Column, Table, typed_by

# A first visit counts as the start if it comes within this share of the median follow-up.
_SOON = 0.02
ONLY_LATER = "recorded only at later visits"
_VISIT_TIME = "the time of the visit"


@dataclass(frozen=True, eq=False)
class Dated:
    """The columns whose values belong to a visit, in order of subject and time.

    They are dated ``by`` a column. ``began`` is as in ``Visits``, and ``reasons`` says why
    some columns are no measurements.
    """

    by: str
    table: Table
    subject: np.ndarray
    time: np.ndarray
    began: np.ndarray
    reasons: dict[str, str]
    in_words: str
    notes: list[str]


def read_visits(
    table: Table, written: Table, codes: np.ndarray, follow_up: FollowUp, rows: np.ndarray
) -> tuple[Table, dict[str, str], Dated | None]:
    """These rows with only what was known at the start, why some columns have nothing of that,
    and all that has a date. ``written`` is the table before its rows shared their follow-up."""
    roles, every = follow_up.roles, codes
    codes = pd.factorize(codes[rows])[0]
    entry = None if follow_up.entry is None else follow_up.entry[rows]
    follow_up = replace(
        follow_up, time=follow_up.time[rows], code=follow_up.code[rows], entry=entry
    )
    table, own, steps = table.take(rows), written.take(rows), Steps(codes)
    if roles.visit_time is None and len(steps.later):
        roles = replace(roles, visit_time=choose_visit_time(table, steps, follow_up))
    baseline = at_baseline(written, every, roles)
    baseline = None if baseline is None else baseline[rows]
    if roles.visit_time:
        interval = find_interval(own, steps, roles.time)
        table, dated = _date_rows(
            table, own[roles.visit_time], codes, follow_up, interval, baseline
        )
        return table, {}, dated
    if baseline is None:
        return table, {}, None
    columns, later = dict(table.columns), {}
    for name, column in table.columns.items():
        if name in (*roles.outcome_columns, roles.label):
            continue
        if column.present[baseline].any():
            columns[name] = column.take(np.where(baseline, np.arange(len(table)), -1))
        else:
            later[name] = ONLY_LATER
    return replace(table, columns=columns), later, None


def _date_rows(
    table: Table,
    when: Column,
    codes: np.ndarray,
    follow_up: FollowUp,
    interval: Interval | None,
    baseline: np.ndarray | None,
) -> tuple[Table, Dated]:
    """``baseline`` has the rows that describe the start even if they have no date."""
    roles = follow_up.roles
    stepwise = when.name == roles.time or (
        interval is not None and interval.stop.name == roles.time
    )
    times, used, notes = visit_times(table, when, Steps(codes), follow_up, stepwise)
    entry = np.zeros(len(table)) if follow_up.entry is None else follow_up.entry
    if baseline is not None:
        times = np.where(baseline & np.isnan(times), entry, times)
    steps = Steps(codes, times)
    began = _began(steps, times, entry, follow_up, notes)
    at_start = times <= with_tolerance(began)[codes]

    reasons = {column.name: _VISIT_TIME for column in used}
    if interval:
        reasons[interval.stop.name] = "the end of an interval"
    aside = {*roles.outcome_columns, roles.label, *reasons}
    # Whatever the order of the file's rows, a subject's own time is that of their first visit.
    known = {
        name: table[name].take(steps.first(table[name].present)[codes])
        for name in reasons
        if name not in roles.outcome_columns
    }
    dated = {}
    for name, column in table.columns.items():
        if name in aside or steps.repeats(column):
            continue
        column = typed_by(column, _earliest(column, times, at_start))
        dated[name] = column = _as_first_spelt(column, times)
        source = steps.last(at_start & column.present)
        known[name] = column.take(source[codes])
        if why := _no_measurement(column, known[name], steps, interval is not None):
            reasons[name] = why

    filled = np.logical_or.reduce(
        [np.zeros(len(table), bool), *(c.present for c in dated.values())]
    )
    if (undated := filled & np.isnan(times)).any():
        notes.append(
            f"Column {quoted(when.name)} has no time in {counted(undated.sum(), 'row')} "
            f"({in_rows(table.row_numbers[undated])}), so what was measured then is not used."
        )
    notes += _clashes(dated.values(), steps, times, table.row_numbers)
    rows = steps.order[(filled & ~undated)[steps.order]]
    columns = listed(quoted(column.name) for column in used)
    in_words = (
        f"{len(table):,} rows are {'intervals' if interval else 'visits'} of "
        f"{counted(steps.n_subjects, 'subject')}, dated by {columns}. The covariates are those "
        "known at the start; later values are used only at a landmark."
    )
    own = replace(table, columns=dated).take(rows)
    return (
        replace(table, columns=table.columns | known),
        Dated(when.name, own, codes[rows], times[rows], began, reasons, in_words, notes),
    )


def _clashes(
    columns: Iterable[Column], steps: Steps, times: np.ndarray, row_numbers: np.ndarray
) -> list[str]:
    """A note of rows that have the time of the subject's row before, but another value."""
    tied = times[steps.earlier] == times[steps.later]
    earlier, later = steps.earlier[tied], steps.later[tied]
    found, where = [], np.zeros(len(later), bool)
    for column in columns:
        first, second = column.codes[earlier], column.codes[later]
        if (differs := (first != second) & (first >= 0) & (second >= 0)).any():
            found.append(quoted(column.name))
            where |= differs
    if not found:
        return []
    return [
        f"In {counted(where.sum(), 'row')} ({in_rows(np.sort(row_numbers[later[where]]))}), a "
        f"subject has a second value of {listed(found, 3)} for the same time. The one further "
        "down the file is used."
    ]


def _began(
    steps: Steps, times: np.ndarray, entry: np.ndarray, follow_up: FollowUp, notes: list[str]
) -> np.ndarray:
    rows = steps.first(~np.isnan(times))
    first = np.where(rows >= 0, times[rows], np.nan)
    entered, left = entry[steps.first()], follow_up.time[steps.first()]
    limit = entered + _SOON * np.median(left - entered)
    if (landmark := follow_up.roles.landmark) is not None:
        limit = np.minimum(limit, landmark)
    after = first > with_tolerance(entered)
    soon = after & (first <= limit) & (first < left)
    if soon.any():
        unit = f" {follow_up.age_unit or follow_up.roles.time_unit or ''}".rstrip()
        notes.append(
            f"For {counted(soon.sum(), 'subject')} the first visit came just after the start, by "
            f"at most {(first - entered)[soon].max():.3g}{unit}, and counts as the start."
        )
    if late := int((after & ~soon).sum()):
        notes.append(
            f"For {counted(late, 'subject')} the first visit came well after the start, so their "
            "values at the start are gaps. A landmark can use what was measured later."
        )
    return np.where(soon, first, entered)


def _earliest(column: Column, times: np.ndarray, at_start: np.ndarray) -> np.ndarray:
    """The rows whose values may decide its type."""
    rows = np.flatnonzero(column.present & at_start)
    if len(rows):
        return rows
    rows = np.flatnonzero(column.present)
    return rows[np.argsort(times[rows], kind="stable")[:FEWEST_KNOWN]]


def _as_first_spelt(column: Column, times: np.ndarray) -> Column:
    """A level would otherwise go by its commonest spelling, which later rows could change."""
    if column.kind != "text" or not column.distinct:
        return column
    first = Steps(column.codes + 1, np.nan_to_num(times, nan=np.inf)).first()
    return column.take(first[column.codes + 1])


def _no_measurement(column: Column, known: Column, steps: Steps, intervals: bool) -> str | None:
    if known.distinct == 1 and column.distinct > 2:
        values = column.codes.astype(float) if column.kind == "text" else in_days(column)
        rises = steps.rises(np.where(column.present, values, np.nan))
        if column.kind == "text":
            # The names of visits are shared by the subjects, as free text and readings are not.
            counts = (rises != 0).all() and column.distinct <= 2 * np.bincount(steps.codes).max()
        else:
            counts = (rises > 0).all()
        if counts and len(rises) >= FEWEST_KNOWN:
            return "it only counts the visits"
    if not intervals or column.kind == "date":
        return None
    # Such a column has one value in the first row of all who go on, and others for those who end.
    first = steps.first()
    ended, codes = first == steps.last(), column.codes[first]
    usual = np.unique(codes[~ended])
    if len(usual) == 1 and all_within(int((codes != usual[0]).sum()), ended) < 1e-3:
        return "it says how an interval ended"
    return None
