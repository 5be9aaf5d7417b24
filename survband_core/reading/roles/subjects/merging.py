"""From several rows of a subject to one."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from survband_core.messages import Question, counted, in_rows, listed, quoted
from survband_core.reading.roles.outcome import FollowUp
from survband_core.reading.roles.roles import Roles
from survband_core.reading.roles.subjects import redcap
from survband_core.reading.roles.subjects.identifiers import row_kinds, suggest_label
from survband_core.reading.table import Column, Table, names

AT_THE_START = {
    "baseline",
    "screening",
    "enrolment",
    "enrollment",
    "randomisation",
    "randomization",
}


def _first_entries(column: Column, codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each subject, the first row with an entry (or -1), and whether another row differs."""
    filled = np.flatnonzero(column.present)
    subjects, earliest = np.unique(codes[filled], return_index=True)
    source = np.full(codes.max() + 1, -1)
    source[subjects] = filled[earliest]
    differs = column.codes[filled] != column.codes[source[codes[filled]]]
    return source, np.bincount(codes[filled][differs], minlength=len(source)) > 0


def spread(table: Table, codes: np.ndarray, chosen: Iterable[str]) -> Table:
    """Fill these columns' gaps from the subject's other rows, where those agree."""
    if codes.max() + 1 == len(table):
        return table
    columns = dict(table.columns)
    for name in chosen:
        column = columns[name]
        if column.present.any() and not column.present.all():
            source, torn = _first_entries(column, codes)
            own = column.present | (torn | (source < 0))[codes]
            columns[name] = column.take(np.where(own, np.arange(len(table)), source[codes]))
    return replace(table, columns=columns)


def at_baseline(table: Table, codes: np.ndarray, roles: Roles) -> np.ndarray | None:
    """Which rows describe the start, if a subject's rows are visits or forms.

    They are when a column numbers them as visits, or when the status and the time are filled in
    on only some of a subject's rows.
    """
    if codes.max() + 1 == len(table):
        return None
    first = np.zeros(len(table), bool)
    first[np.unique(codes, return_index=True)[1]] = True
    ends = [table[name].present for name in roles.outcome_columns if name not in roles.beginnings]
    stated = np.logical_or.reduce(ends)
    silent = ~stated & (np.bincount(codes, stated) > 0)[codes]
    kinds = row_kinds(table, codes, roles)
    named = (column for column in kinds if "visit" in names.words(column.name))
    numbered = None if roles.visit_time else next(named, None)
    if numbered is not None and numbered.kind == "number":
        return numbered.numbers == numbered.numbers.min()
    if silent.sum() <= (~first).sum() / 4 and not redcap.is_export(table) and numbered is None:
        return None
    instrument = redcap.find(table, redcap.INSTRUMENT)
    visit = redcap.find(table, redcap.EVENT) or numbered or next(iter(kinds), None)
    if instrument is not None and instrument.present.any():
        baseline = ~instrument.present
    else:
        baseline = first if visit is None else np.ones(len(table), bool)
    if visit is None:
        return baseline
    # Some subjects lack the first visit, and each arm of a trial may have its own.
    opening = (
        (~pd.Series(codes[baseline]).duplicated())
        .groupby(np.asarray(visit.levels)[baseline])
        .mean()
    )
    starts = [
        level
        for level, share in opening.items()
        if share > 0.5 or names.words(str(level)) & AT_THE_START
    ]
    return baseline & np.asarray(visit.levels.isin(starts)) if starts else first


def check_one_outcome(table: Table, codes: np.ndarray, follow_up: FollowUp, stepwise: bool) -> None:
    """A subject's rows can be merged only if they agree on what happened. They are ``stepwise``
    if they may be visits that lead up to it."""
    if len(np.unique(codes)) == len(codes):
        return
    usable = follow_up.usable
    parts = {"time": follow_up.time, "code": follow_up.code, "entry": follow_up.entry}
    patients = pd.DataFrame(parts).where(pd.Series(usable), axis=0).assign(who=codes)
    distinct = patients.drop_duplicates()["who"]
    torn = distinct[distinct.duplicated()].unique()
    if not len(torn):
        return
    label = table[follow_up.roles.label or ""]
    rows = np.flatnonzero(codes == torn[0])
    problem = (
        f"Column {quoted(label.name)} shows {codes.max() + 1:,} subjects in {len(table):,} rows, "
        f"and for {counted(len(torn), 'subject')} the rows disagree on follow-up (such as "
        f"{quoted(label.cells[rows[0]].as_py())}, in {in_rows(table.row_numbers[rows])}). "
        "The bands need independent subjects, with one row each."
    )
    roles = follow_up.roles
    if stepwise:
        raise Question(
            f"{problem} If each row is a visit at its time in {quoted(roles.time)}, and the last "
            "ends the follow-up, say so.",
            visit_time=[roles.time],
            first_row=[True],
        )
    if endings := _dated_endings(table, codes, roles):
        raise Question(
            f"{problem} It is {quoted(roles.event)} that changes, with no time of its own. Choose "
            "an endpoint that has a date.",
            event=endings,
        )
    if kinds := row_kinds(table, codes, roles):
        raise Question(
            f"{problem} Keep one kind of row, by {listed((quoted(c.name) for c in kinds), 3)}.",
            keep=[{column.name: level} for column in kinds for level in column.counts()],
            first_row=[True],
        )
    own = suggest_label(table)
    raise Question(
        f"{problem} Keep each subject's first row or, if these rows are different people, say so.",
        first_row=[True],
        label=[own if own and table[own].distinct == len(table) else False],
    )


def _dated_endings(table: Table, codes: np.ndarray, roles: Roles) -> list[str]:
    """If only the status differs between rows, the dates that only some subjects have."""
    if _first_entries(table[roles.time or ""], codes)[1].any():
        return []
    dates = {
        column.name: _first_entries(column, codes)
        for column in table.columns.values()
        if column.kind == "date" and column.distinct and column.name not in roles.beginnings
    }
    return [name for name, (rows, torn) in dates.items() if (rows < 0).any() and not torn.any()]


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
        source, torn = _first_entries(column, codes)
        if torn.any():
            varying.append(name)
        columns[name] = column.take(source)
    numbers = table.row_numbers[first]
    return Table(columns, table.rows[first], table.format, row_numbers=numbers), varying
