"""Reads a file of new patients, whose covariates must be those that the forest learnt from."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from survband_app.study.subjects import MAX_NEW, Subject, Value, levels_of
from survband_app.study.wording import NO_NAMING, Naming
from survband_core.cohort import Cohort
from survband_core.messages import Refusal, counted, in_rows, listed, quoted
from survband_core.reading import (
    BOUND,
    UNKNOWN,
    Column,
    Table,
    key,
    matching,
    number_text,
    read_bounds,
    read_table,
    subject_rank,
)


@dataclass(frozen=True)
class PatientList:
    """A patient whom the file does not name has the label "". Labels may repeat."""

    patients: tuple[Subject, ...]
    notes: tuple[str, ...]


def template(cohort: Cohort) -> pd.DataFrame:
    """The columns to fill in, with one made-up patient of typical values to type over."""
    typical = {
        name: column.median() if levels_of(column) is None else column.mode().iloc[0]
        for name, column in cohort.X.items()
    }
    taken = set(map(key, typical))
    heading = next((name for name in ("Patient ID", "Subject ID") if key(name) not in taken), "ID")
    return pd.DataFrame([{heading: "example", **typical}])


def read_patient_list(
    data: bytes, cohort: Cohort, naming: Naming = NO_NAMING, **spelling: Any
) -> PatientList:
    """``spelling`` holds arguments of ``read_table``. Columns are matched by name, in any order.

    A column or a value may go by its label, but the data's own names come first.
    """
    table = read_table(data, **spelling)
    if len(table) > MAX_NEW:
        raise Refusal(
            f"The list has {len(table):,} patients, and the limit is {MAX_NEW:,}. Split it, or "
            "use the Python library."
        )
    columns = _match_columns(table, cohort, naming)
    values = [
        _values(column, table.rows, levels_of(trained), naming.labelled(str(name)))
        for column, (name, trained) in zip(columns, cohort.X.items(), strict=True)
    ]
    others = [name for name in table.columns if name not in {column.name for column in columns}]
    ranks = {name: rank for name in others if (rank := subject_rank(name)) is not None}
    by = min(ranks, key=ranks.__getitem__, default=None)
    labels = table[by].cells.fill_null("").to_pylist() if by else [""] * len(table)
    patients = tuple(map(Subject, labels, zip(*values, strict=True)))
    if blank := [row for row, each in zip(table.rows, patients, strict=True) if each.is_blank]:
        raise Refusal(
            f"No covariate has a value in {in_rows(blank)}. Fill in what is known, or delete "
            "such rows."
        )

    notes = list(table.notes)
    if unused := [quoted(name) for name in others if name != by]:
        notes.append(f"Not used, as the forest did not learn from them: {listed(unused)}.")
    bounded = [
        quoted(column.name)
        for column, (_, trained) in zip(columns, cohort.X.items(), strict=True)
        if levels_of(trained) is None and matching(column.cells, BOUND).any()
    ]
    if bounded:
        notes.append(f'Entries such as "<1" were read as their limit in {listed(bounded)}.')
    gaps = [
        f"{quoted(column.name)} ({own.count(None):,})"
        for column, own in zip(columns, values, strict=True)
        if None in own
    ]
    if gaps:
        notes.append(f"Values read as unknown: {listed(gaps)}.")
    return PatientList(patients, tuple(notes))


def _match_columns(table: Table, cohort: Cohort, naming: Naming) -> list[Column]:
    # The template guards a name such as "=x" with an apostrophe.
    by_key = {key(name.removeprefix("'")): column for name, column in table.columns.items()}
    found = {name: table.columns.get(name) or by_key.get(key(name)) for name in cohort.X.columns}
    for column in filter(None, found.values()):
        by_key.pop(key(column.name.removeprefix("'")), None)
    for name in [name for name, column in found.items() if column is None]:
        titles = key(naming.title(name)), key(naming.heading(name))
        found[name] = next((by_key.pop(title) for title in titles if title in by_key), None)
    if lacking := [quoted(name) for name, column in found.items() if column is None]:
        raise Refusal(
            f"The list lacks {counted(len(lacking), 'column')} that the forest learnt from: "
            f"{listed(lacking)}. It has {listed(map(quoted, table.columns))}. Rename or add "
            "columns; their values may be empty. The template has them all."
        )
    return [column for column in found.values() if column is not None]


def _values(
    column: Column, rows: np.ndarray, levels: list[str] | None, labels: dict[str, str]
) -> list[Value]:
    uses = Counter(map(key, labels.values()))
    meant = {key(label): value for value, label in labels.items() if uses[key(label)] == 1}
    return _numbers(column, rows, meant) if levels is None else _levels(column, rows, levels, meant)


def _numbers(column: Column, rows: np.ndarray, meant: dict[str, str]) -> list[Value]:
    if column.doubt and column.dates is None:
        raise column.doubt
    known = np.array([not _is_unknown(cell) for cell in column.cells.to_pylist()])
    numbers = column.measured
    if column.kind == "text":
        # A short list may have nothing in a column but entries such as "<1".
        limits = read_bounds(column.cells)
        numbers = np.where(np.isnan(numbers) & ~limits.two_way, limits.values("."), numbers)
    if meant:
        codes = np.array([meant.get(key(x or ""), "nan") for x in column.cells.to_pylist()], float)
        numbers, known = np.where(np.isnan(numbers), codes, numbers), known | ~np.isnan(codes)
    if (bad := known & ~np.isfinite(numbers)).any():
        raise Refusal(
            f"Column {quoted(column.name)} must hold numbers, but has "
            f"{listed(map(quoted, column.examples(bad)), 3)} ({in_rows(rows[bad])}). Give one "
            "number in each cell, or leave it empty."
        )
    return [float(x) if is_known else None for x, is_known in zip(numbers, known, strict=True)]


def _levels(
    column: Column, rows: np.ndarray, levels: list[str], meant: dict[str, str]
) -> list[Value]:
    alike: dict[str, list[str]] = {}
    for level in levels:
        alike.setdefault(key(level), []).append(level)
    meaning = meant | {spelling: same[0] for spelling, same in alike.items() if len(same) == 1}
    meaning |= {spelling: level for level in levels for spelling in (level, f"'{level}")}

    cells = column.cells.to_pylist()
    values: list[Value] = [
        cell and (meaning.get(cell) or meaning.get(key(cell)) or meaning.get(number_text(number)))
        for cell, number in zip(cells, column.numbers, strict=True)
    ]
    bad = np.array([not (x or _is_unknown(cell)) for x, cell in zip(values, cells, strict=True)])
    if bad.any():
        raise Refusal(
            f"Column {quoted(column.name)} has {listed(map(quoted, column.examples(bad)), 3)} "
            f"({in_rows(rows[bad])}), which the data do not have. Use one of "
            f"{listed(map(quoted, levels), 12)}, or leave the cell empty."
        )
    return values


def _is_unknown(cell: str | None) -> bool:
    return cell is None or cell.lower() in UNKNOWN
