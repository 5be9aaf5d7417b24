"""Tell from the values that rows repeat a subject, or continue the one above."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from survband_core.messages import Question, in_rows, quoted
from survband_core.reading.formats import matching
from survband_core.reading.roles.chance import correlation, is_whole, spaced
from survband_core.reading.roles.roles import Roles
from survband_core.reading.table import Column, Table, names

_PAIRS = 300
_BEYOND_CHANCE = np.log(1e-6)


def _copied(column: Column, heads: np.ndarray, further: np.ndarray, own: np.ndarray) -> float:
    """The log of the chance that the ``further`` rows repeat their ``own`` heads; 0 if they do not.

    ``heads`` are the subjects' first rows. The chance for one row is how often neighbours among
    them agree, so a column that merely changes slowly counts for little.
    """
    first, second = column.codes[own], column.codes[further]
    both = (first >= 0) & (second >= 0)
    if not both.any() or (first == second)[both].mean() < 0.95:
        return 0.0
    values = column.codes[heads][column.codes[heads] >= 0]
    if len(values) < 3:
        return 0.0
    at_random = ((np.bincount(values) / len(values)) ** 2).sum()
    return float(both.sum() * np.log(max(at_random, (values[1:] == values[:-1]).mean())))


def _rows_above(column: Column) -> np.ndarray:
    """For each row, the last one up to it that has an entry."""
    return np.maximum.accumulate(np.where(column.present, np.arange(len(column.present)), 0))


def is_continued(table: Table, column: Column, named: bool = True) -> bool:
    """Whether the rows that leave this column blank belong to the subject above."""
    if not column.present[0] or column.present.all():
        return False
    heads, blank = np.flatnonzero(column.present), spaced(np.flatnonzero(~column.present), _PAIRS)
    others = [c for c in table.columns.values() if c is not column and c.distinct > 1]
    own = _rows_above(column)[blank]
    if sum(_copied(c, heads, blank, own) for c in others) < _BEYOND_CHANCE / (2 if named else 1):
        return True
    # Or all that describes the subject is written once, beside the identifier.
    once = sum(not c.present[blank].any() and c.present[heads].mean() > 0.8 for c in others)
    leading = named or column is next(iter(table.columns.values()))
    return leading and once >= 2 and len(np.unique(own)) >= min(_PAIRS, len(heads)) / 4


def first_row_identifier(table: Table) -> str | None:
    """The column, under any name, that has an entry of its own on each subject's first row."""
    for column in table.columns.values():
        if (
            3 <= column.distinct == column.present.sum() < len(table)
            and (column.kind == "text" or is_whole(column))
            and is_continued(table, column, named=False)
        ):
            return column.name
    return None


def fill_down(table: Table, label: str | None) -> Table:
    """Write the label on the rows that continue a subject."""
    if not label or not is_continued(table, table[label]):
        return table
    column = table[label]
    return replace(table, columns={**table.columns, column.name: column.take(_rows_above(column))})


def _witnesses(
    table: Table, key: Column, groups: np.ndarray, besides: Collection[str], as_runs: bool = False
) -> dict[str, float]:
    """The columns that hold one value for each group of rows, with the log of its chance."""
    rows = np.flatnonzero(groups >= 0)
    heads = rows[np.unique(groups[rows], return_index=True)[1]]
    further = spaced(rows[heads[groups[rows]] != rows], _PAIRS)
    own, sizes = heads[groups[further]], np.bincount(groups[rows])
    # In a sorted file the rows of a run agree, but so do those on either side of it.
    if key.kind == "number" and not as_runs:
        heads = heads[np.argsort(key.numbers[heads])]
    found = {}
    for column in table.columns.values():
        if column is key or column.name in besides or column.distinct < 2:
            continue
        if chance := _copied(column, heads, further, own):
            # An age group follows from the age, and a hospital's name from its code.
            known = spaced(heads[~np.isnan(column.numbers[heads] + key.numbers[heads])])
            ranks = [pd.Series(c.numbers[known]).rank().to_numpy() for c in (column, key)]
            twin = column.kind == "text" and column.distinct == key.distinct
            if not twin and abs(correlation(*ranks)) < 0.9:
                found[column.name] = chance
        elif not column.present[further][column.present[own]].any():
            entries = np.bincount(groups[rows], column.present[rows])[sizes > 1]
            if len(entries) and entries.max() == 1 and entries.mean() > 0.9:
                found[column.name] = len(entries) * np.log(0.5)
    return found


def _could_be_assigned(column: Column) -> bool:
    """Whether whole numbers lie close together or have one length, unlike most measurements."""
    if not is_whole(column):
        return False
    values = np.unique(column.numbers[~np.isnan(column.numbers)])
    return values[0] >= 0 and (np.median(np.diff(values)) <= 10 or values[-1] < 10 * values[0])


def repeated_identifier(table: Table, roles: Roles) -> str | None:
    """The column, under any name, whose repeated values are one subject's rows."""
    size = len(table)
    described = sum(
        1 < c.distinct < size and c.name not in roles.outcome_columns
        for c in table.columns.values()
    )
    for column in table.columns.values():
        if column.name in roles.outcome_columns or not max(8, size / 100) <= column.distinct < size:
            continue
        coded = column.kind == "text" and (
            column.distinct > size / 3 or matching(column.cells, r"\d").mean() > 0.9
        )
        if column.present.mean() < 0.95 or not (coded or _could_be_assigned(column)):
            continue
        found = _witnesses(table, column, column.codes, {roles.event or ""})
        runs = 1 + (np.diff(column.codes) != 0).sum()
        # Many rows to a value, all over the table, are more likely a hospital's or a diagnosis's.
        personal = column.distinct > size / 5 or runs == column.distinct
        alike = roles.time in found or (personal and len(found) >= max(1.5, (described - 1) / 3))
        if alike and sum(found.values()) < _BEYOND_CHANCE:
            return column.name
    return None


def check_runs(table: Table, roles: Roles) -> None:
    """With no identifier at all, ask about rows that have the follow-up and traits of the last."""
    time = table[roles.time or ""]
    repeated = np.append(False, np.diff(time.codes) == 0) & time.present
    if repeated.mean() < 0.1 or time.kind != "number":
        return
    found = _witnesses(table, time, np.cumsum(~repeated) - 1, roles.outcome_columns, as_runs=True)
    if len(found) >= 2 and sum(found.values()) < _BEYOND_CHANCE:
        raise Question(
            f"{repeated.sum():,} of the {len(table):,} rows repeat the row above in "
            f"{quoted(time.name)}, {' and '.join(map(quoted, list(found)[:2]))} "
            f"({in_rows(table.row_numbers[repeated])}), as if they were further rows of one "
            "subject. The bands need one row for each: add a column of identifiers or, if these "
            "rows are different people, say so.",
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
