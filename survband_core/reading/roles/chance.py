"""How often chance alone would produce a pattern among the values."""

import math

import numpy as np

from survband_core.reading.table import Column

# Patterns show as well in this many rows as in a million.
_SAMPLE = 5_000


def spaced(rows: np.ndarray, most: int = _SAMPLE) -> np.ndarray:
    """At most so many of the rows, from all over the table."""
    return rows if len(rows) <= most else rows[np.linspace(0, len(rows) - 1, most).astype(int)]


def all_within(count: int, group: np.ndarray) -> float:
    """The chance that so many subjects, drawn at random, are all in the group."""
    size = int(group.sum())
    drawn = np.arange(min(count, size))
    return float(np.exp(np.log((size - drawn) / (len(group) - drawn)).sum()))


def correlation(first: np.ndarray, second: np.ndarray) -> float:
    """Pearson's, or 0 where there is none."""
    if len(first) < 3:
        return 0.0
    with np.errstate(all="ignore"):
        a, b = first - first.mean(), second - second.mean()
        found = float(a @ b / np.sqrt((a @ a) * (b @ b)))
    return found if math.isfinite(found) else 0.0


def is_whole(column: Column) -> bool:
    """Whether it holds numbers, and no fractions."""
    return column.kind == "number" and not (column.numbers % 1 > 0).any()


def never_exceeds(values: np.ndarray, time: np.ndarray) -> float:
    """The chance that values paired with times at random would keep as well within them.

    It is 1 unless they do keep within them, but for a rare slip. Gaps are passed over.
    """
    rows = spaced(np.flatnonzero(~np.isnan(values)))
    own = values[rows]
    slips = int((own > time[rows] * (1 + 1e-6)).sum())
    if len(own) < 5 or slips > len(own) / 50 or own.min() < 0:
        return 1.0
    # The largest value chooses first, among the times that are long enough.
    ordered = np.sort(own[own <= time[rows] * (1 + 1e-6)])[::-1]
    shorter = np.searchsorted(np.sort(time), ordered / (1 + 1e-6))
    if slips > shorter.sum() / len(time) / 20:
        return 1.0
    left = len(time) - np.arange(len(ordered))
    return float(np.exp(np.log(np.maximum(left - shorter, 1) / left).sum()))
