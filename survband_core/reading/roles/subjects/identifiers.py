"""The column that identifies subjects, and the rows that each of them has."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from survband_core.messages import Refusal, quoted
from survband_core.reading.roles.events import choices
from survband_core.reading.roles.roles import NONE, Roles
from survband_core.reading.roles.serials import is_gene
from survband_core.reading.roles.subjects import redcap
from survband_core.reading.roles.subjects.repeats import first_row_identifier, is_continued
from survband_core.reading.table import Column, Table, names

_MOST_KINDS = 30


def suggest_label(table: Table) -> str:
    """The column that identifies subjects, or ``NONE``."""
    if table.joined:
        return table.joined.label
    ranked = []
    for column in table.columns.values():
        rank = None if is_gene(column, table) else names.subject_rank(column.name)
        if rank is None or (column.present.mean() < 0.5 and not is_continued(table, column)):
            continue
        size = column.present.sum()
        # "Case" may be 0 or 1, and "study ID" may name one of a few trials.
        if column.distinct >= min(size, 3 if rank < 2 else max(3, size / 20)):
            length = len(column.cells.drop_null()[0].as_py())
            ranked.append((rank, length, column.name))
    if ranked:
        return min(ranked, key=lambda entry: entry[:2])[2]
    first = next(iter(table.columns.values()))
    if redcap.is_export(table) and first.present.all() and not redcap.is_bookkeeping(first):
        return first.name
    return first_row_identifier(table) or NONE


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


def first_rows(table: Table, label: str | None) -> Table:
    return table.take(np.unique(subject_codes(table, label), return_index=True)[1])


def subject_labels(table: Table, label: str | None) -> tuple[str, ...]:
    if not label:
        return tuple(map(str, table.rows.tolist()))
    written = table[label].cells.to_pylist()
    return tuple(text or f"(row {row})" for text, row in zip(written, table.rows, strict=True))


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
