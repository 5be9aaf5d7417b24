"""Choose the covariates, and make each numeric or categorical."""

from collections.abc import Container

import numpy as np
import pandas as pd

from survband_core.cohort import Visits, as_years
from survband_core.messages import Question, Refusal, counted, in_rows, listed, quoted
from survband_core.reading.roles.exclusions import FOR_LANDMARKS
from survband_core.reading.roles.patients import Patients
from survband_core.reading.roles.placeholders import placeholder_note
from survband_core.reading.roles.roles import TYPES, Roles
from survband_core.reading.roles.serials import is_group_code
from survband_core.reading.table import Column, usual_unit

_STRAY = 0.05  # of the entries


def usual_type(column: Column) -> str:
    coded = column.declared == "category" or is_group_code(column)
    return "categorical" if column.kind == "text" or coded else "numeric"


def read_covariates(
    patients: Patients, reasons: dict[str, str | None], roles: Roles
) -> tuple[pd.DataFrame, Visits | None, list[str]]:
    """The covariates in the file's order, their dated values, and notes for the user."""
    table = patients.table
    types = {table[name].name: kind for name, kind in roles.types.items()}
    for name, kind in types.items():
        if kind not in TYPES:
            raise Refusal(f"The type of {quoted(name)} must be numeric or categorical.")
    if roles.covariates is None:
        chosen = {name for name, reason in reasons.items() if reason in (None, *FOR_LANDMARKS)}
    else:
        chosen = {table[name].name for name in roles.covariates}
    if taken := sorted(chosen - set(reasons)):
        raise Refusal(
            f"Column {quoted(taken[0])} gives the follow-up, the status or the label, so it "
            "cannot be a covariate too. Take it off the list."
        )

    X: dict[str, np.ndarray | pd.Categorical] = {}
    notes: list[str | None] = []
    for name in (name for name in reasons if name in chosen):
        if reasons[name] in FOR_LANDMARKS:
            continue
        column = table[name]
        if not column.present.any():
            raise Refusal(f"Column {quoted(name)} is empty, so it cannot be a covariate.")
        if reasons[name]:
            notes.append(f"Column {quoted(name)} is used as asked, despite this: {reasons[name]}.")
        if types.get(name, usual_type(column)) == "categorical":
            X[name] = column.levels.remove_unused_categories()
            notes.append(None if name in types else _mixed_note(column, table.row_numbers))
        else:
            X[name] = _numbers(column)
            notes += [*_text_notes(column, table.row_numbers), placeholder_note(column)]
    if not X:
        notes.append(
            "There are no covariates at the start, so every answer is the whole cohort's own curve."
        )
    visits = _visits(patients, chosen, X, types, notes)
    frame = pd.DataFrame(X, index=pd.RangeIndex(len(table)))
    return frame, visits, [note for note in notes if note]


def _visits(
    patients: Patients,
    chosen: set[str],
    X: Container[str],
    types: dict[str, str],
    notes: list[str | None],
) -> Visits | None:
    """A covariate that is in `X` keeps the type that it has at the start."""
    dated = patients.dated
    columns = [c for c in dated.table.columns.values() if c.name in chosen] if dated else []
    if not dated or not columns:
        return None
    values: dict[str, np.ndarray | pd.Categorical] = {}
    later = dated.time > dated.began[dated.subject]
    for column in columns:
        at_start = patients.table[column.name] if column.name in X else None
        if types.get(column.name, usual_type(at_start or column)) == "categorical":
            values[column.name] = column.levels
            if column.name not in types and at_start is None:
                notes.append(_mixed_note(column, dated.table.row_numbers))
        else:
            values[column.name] = _numbers(column)
            own = column.take(np.flatnonzero(later))
            notes += [*_text_notes(own, dated.table.row_numbers[later])]
            notes += (
                [] if placeholder_note(patients.table[column.name]) else [placeholder_note(own)]
            )
    return Visits(dated.subject, dated.time, pd.DataFrame(values), dated.began)


def _numbers(column: Column) -> np.ndarray:
    if column.doubt:
        raise column.doubt
    if column.dates is not None:
        return as_years(column.dates)
    if np.isnan(column.numbers).all():
        raise Question(
            f"Column {quoted(column.name)} holds no numbers, only text such as "
            f"{quoted(column.examples(column.present)[0])}. Make it categorical.",
            types=[{column.name: "categorical"}],
        )
    return column.measured


def _text_notes(column: Column, rows: np.ndarray) -> list[str]:
    """Point out the entries of a numeric column that are not plain numbers."""
    bounded = np.zeros(len(rows), bool) if column.bounds is None else ~np.isnan(column.bounds)
    kind = "dates" if column.kind == "date" else "numbers"
    return [
        f"Column {quoted(column.name)} holds {kind}, but {counted(where.sum(), 'entry', 'entries')}"
        f" such as {listed(map(quoted, column.examples(where)), 3)} ({in_rows(rows[where])}). "
        f"{treatment} If that is wrong, correct the file or make the column categorical."
        for where, treatment in (
            (bounded, "Each was read as its limit."),
            (column.unreadable & ~bounded, "Each was read as a gap."),
        )
        if where.any()
    ]


def _mixed_note(column: Column, rows: np.ndarray) -> str | None:
    """Point out a column of numbers that a few words, or a unit, have made categorical."""
    words, name = column.unreadable, quoted(column.name)
    # A file's own categories may well have a word among their codes, but hardly a stray one.
    if 0 < words.sum() < column.present.sum() * (_STRAY if column.declared else 0.5):
        return (
            f"Column {name} holds numbers, but also "
            f"{listed(map(quoted, column.examples(words)), 3)} ({in_rows(rows[words])}), so it was "
            "read as categories. If it is a measurement, make it numeric."
        )
    if words.any() and not column.declared and (unit := usual_unit(column.cells)):
        return (
            f"Column {name} holds numbers with {quoted(unit)} after most of them, and was read as "
            "categories. If it is a measurement, take that off in the file."
        )
    return None
