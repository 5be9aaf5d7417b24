"""Columns that give a share both ways: 57% in one row and 0.46 in the next."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from survband_core.messages import counted, in_rows, quoted
from survband_core.reading.formats import as_text, number_text
from survband_core.reading.table.column import Column


def on_one_scale(column: Column, rows: np.ndarray, notes: list[str]) -> Column:
    """Make percentages of the bare numbers that are fractions, judging by the cells with a sign."""
    numbers = column.numbers
    signed = pc.ends_with(column.cells, "%").fill_null(False).to_numpy(False) & ~np.isnan(numbers)
    if not signed.any() and "%" not in column.name + column.description:
        return column
    size = np.minimum(np.abs(numbers), 1e6)
    # A bare 1.1 is a fraction too, among percentages that run past 100.
    limit = 2.0 if (size[signed] > 100).any() else 1.0
    small = ~signed & (size > 0) & (size <= limit)
    others = size[(size > 0) & ~small]
    if not small.any() or not len(others):
        return column
    typical, fraction = np.median(others), np.median(size[small])
    if typical < 10 * fraction or (not signed.any() and others.min() < 5):
        return column
    example = numbers[small][0]
    found = (
        f"Column {quoted(column.name)} holds percentages, but also "
        f"{counted(small.sum(), 'number')} such as {number_text(example)} ({in_rows(rows[small])})."
    )
    # With no sign in any cell, or percentages that run down to 1, 0.5 may well be half of one.
    if np.quantile(others, 0.1) <= 2 * limit or not signed.any():
        notes.append(
            f"{found} They were left as they are. If they are fractions, correct the file."
        )
        return column
    scaled = numbers.copy()
    scaled[small] = np.round(numbers[small] * 100, 10)
    notes.append(f"{found} Each was read as a fraction: {number_text(scaled[small][0])}%.")
    cells = pc.if_else(small, as_text(pa.array(scaled)), column.cells)
    return replace(column, cells=cells, numbers=scaled)
