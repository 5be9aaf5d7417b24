"""Who each row is about. The method needs independent subjects, and so one row for each."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from survband_core.messages import Question, Refusal, counted, in_rows, listed, quoted
from survband_core.reading.roles.events import choices
from survband_core.reading.roles.follow_up import FollowUp
from survband_core.reading.roles.roles import NONE, Roles
from survband_core.reading.table import Column, Table, names

_MOST_KINDS = 30
_INTERVALS = [
    *(("start", "stop"), ("tstart", "tstop"), ("start", "end"), ("entry", "exit")),
    *(("starttime", "stoptime"), ("starttime", "endtime"), ("timestart", "timestop")),
    *(("entrytime", "exittime"), ("t0", "t"), ("t0", "t1"), ("time0", "time")),
]
# These may as well be two endpoints, so only rows that follow on from each other count.
_NUMBERED_INTERVALS = [("time1", "time2"), ("t1", "t2"), ("time", "time2")]


def suggest_label(table: Table) -> str:
    """The column that identifies subjects, or ``NONE``."""
    ranked = []
    for column in table.columns.values():
        rank = names.subject_rank(column.name)
        if rank is None or column.present.mean() < 0.5:
            continue
        # "Case" may be 0 or 1, and "study ID" may name one of a few trials.
        if column.distinct >= min(len(table), 3 if rank < 2 else max(3, len(table) / 20)):
            length = len(column.cells.drop_null()[0].as_py())
            ranked.append((rank, length, column.name))
    return min(ranked, key=lambda entry: entry[:2])[2] if ranked else NONE


def keep_rows(table: Table, keep: Mapping[str, object]) -> Table:
    """The rows that have, in each column named, its value or one of its list of values."""
    for name, wanted in keep.items():
        column, kept = table[name], np.zeros(len(table), bool)
        for value in wanted if isinstance(wanted, list | tuple | set) and wanted else [wanted]:
            level = column.find_level(value)
            if level is None:
                raise Refusal(
                    f"No row has {quoted(value)} in column {quoted(column.name)}. "
                    f"Choose among {choices(column)}."
                )
            kept |= np.asarray(column.levels == level)
        table = table.take(np.flatnonzero(kept))
    return table


def subject_codes(table: Table, label: str | None) -> np.ndarray:
    """A number for each subject, in order of appearance. A row with no label stands alone."""
    if not label:
        return np.arange(len(table))
    # As written, since 1.1 and 1.10 are different identifiers.
    codes = pd.factorize(table[label].cells.to_pandas().str.casefold())[0]
    return pd.factorize(np.where(codes < 0, -1 - np.arange(len(table)), codes))[0]


def subject_labels(table: Table, label: str | None) -> tuple[str, ...]:
    if not label:
        return tuple(map(str, table.rows.tolist()))
    written = table[label].cells.to_pylist()
    return tuple(text or f"(row {row})" for text, row in zip(written, table.rows, strict=True))


def refuse_intervals(table: Table, roles: Roles) -> None:
    """Refuse start/stop rows, and delayed entry."""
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
    if roles.start and roles.time:
        pairs.append((table[roles.start], table[roles.time], False))
    label = roles.label or suggest_label(table)
    for start, stop, surely in pairs:
        codes = subject_codes(table, label)
        both = f"{quoted(start.name)} and {quoted(stop.name)}"
        if _follow_on(codes, start, stop):
            raise Refusal(
                f"These are start/stop data: {len(table):,} rows for {codes.max() + 1:,} "
                f"subjects, each row an interval of follow-up between {both}. A subject's rows "
                "are not independent, and the bands need independent subjects. Make one row a "
                "subject, with the covariates known at the start, the last stop time and the "
                "final status."
            )
        late = (start.numbers > 0).any() and not (start.numbers > stop.numbers).any()
        if surely and late and not roles.start and roles.time in (None, stop.name):
            raise Question(
                f"Columns {both} look like start/stop data or delayed entry, which the method "
                "does not cover: it needs independent subjects, each followed from time 0. If "
                "each row is a different subject, follow-up can be counted from its start.",
                start=[start.name],
            )


def _follow_on(codes: np.ndarray, start: Column, stop: Column) -> bool:
    """Whether most of a subject's further rows start where another stops."""
    further = len(codes) - codes.max() - 1
    if not further or start.kind != stop.kind:
        return False
    first, last = (c.numbers if c.dates is None else c.dates for c in (start, stop))
    order = np.lexsort((first, codes))
    earlier, later = order[:-1], order[1:]
    chained = (first[later] == last[earlier]) & (first[later] != first[earlier])
    return bool((chained & (codes[earlier] == codes[later])).sum() > further / 2)


def row_kinds(table: Table, codes: np.ndarray, roles: Roles) -> list[Column]:
    """The columns that tell a subject's rows apart, such as the kind of endpoint."""
    if codes.max() + 1 == len(table):
        return []
    return [
        column
        for column in table.columns.values()
        if 1 < column.distinct <= min(_MOST_KINDS, len(table) / 2)
        and column.name not in roles.outcome_columns
        and column.present.all()
        and len(np.unique(codes * _MOST_KINDS + column.codes)) == len(table)
    ]


def check_one_outcome(table: Table, codes: np.ndarray, follow_up: FollowUp) -> None:
    """A subject's rows can be merged only if they agree on what happened."""
    usable = follow_up.usable
    patients = pd.DataFrame({"who": codes, "time": follow_up.time, "event": follow_up.event})
    patients.loc[~usable, ["time", "event"]] = np.nan, False
    distinct = patients.drop_duplicates()["who"]
    torn = distinct[distinct.duplicated()].unique()
    if not len(torn):
        return
    label = table[follow_up.roles.label or ""]
    rows = np.flatnonzero(codes == torn[0])
    problem = (
        f"Column {quoted(label.name)} shows {codes.max() + 1:,} subjects in {len(table):,} rows, "
        f"and for {counted(len(torn), 'subject')} the rows disagree on follow-up (such as "
        f"{quoted(label.cells[rows[0]].as_py())}, in {in_rows(table.rows[rows])}). The bands need "
        "independent subjects, with one row each."
    )
    if kinds := row_kinds(table, codes, follow_up.roles):
        raise Question(
            f"{problem} Keep one kind of row, by {listed((quoted(c.name) for c in kinds), 3)}.",
            keep=[{column.name: level} for column in kinds for level in column.counts()],
        )
    raise Question(
        f"{problem} Correct the file or, if these rows are different people, use no label.",
        label=[False],
    )


def repeats_note(table: Table) -> str | None:
    """With no label to go by, point out signs that a subject has several rows."""
    columns, size = list(table.columns.values()), len(table)
    need = "The bands need one row for each subject"
    for column in columns:
        identifying = column.kind == "text" or names.is_identifier(column.name)
        if (
            identifying
            and column.present.all()
            and max(20, size / 5) < column.distinct < size * 0.9
        ):
            return (
                f"Column {quoted(column.name)} has {column.distinct:,} values in {size:,} rows. "
                f"{need}: if it identifies subjects, make it the label."
            )
    most = max(column.distinct for column in columns)
    if size / 10 < most < size:
        distinct = size - pd.DataFrame({c.name: c.codes for c in columns}).duplicated().sum()
        # Where values are few, different subjects often agree on all of them.
        if distinct < size * 0.95 and most > max(20, distinct * 0.8):
            return (
                f"{size - distinct:,} rows are exact copies of others. {need}: unless they are "
                "different people, remove the copies."
            )
    return None


def merge_rows(table: Table, codes: np.ndarray) -> tuple[Table, list[str]]:
    """One row a subject, and the columns in which some subject's rows disagree.

    Each cell comes from the subject's first row that has it. ``codes`` count up from 0 in order
    of appearance.
    """
    first = np.unique(codes, return_index=True)[1]
    if len(first) == len(table):
        return table, []
    columns, varying = {}, []
    for name, column in table.columns.items():
        filled = np.flatnonzero(column.present)
        subjects, earliest = np.unique(codes[filled], return_index=True)
        source = np.full(len(first), -1)
        source[subjects] = filled[earliest]
        if (column.codes[filled] != column.codes[source[codes[filled]]]).any():
            varying.append(name)
        columns[name] = column.take(source)
    numbers = table.row_numbers[first]
    return Table(columns, table.rows[first], table.format, row_numbers=numbers), varying
