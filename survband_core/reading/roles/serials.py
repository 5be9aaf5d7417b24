"""Numbers that only count rows or subjects."""

import re

import numpy as np

from survband_core.reading.roles.chance import is_whole
from survband_core.reading.table import Column, Table, names

_MOST_GROUPS = 100
_MOST_BY_HAND = 500


def is_row_number(column: Column, rows: np.ndarray) -> bool:
    if column.distinct < 0.9 * len(rows):
        return False
    if names.is_row_number(column.name) and (column.kind == "text" or is_whole(column)):
        return True
    return len(rows) > 5 and any((column.numbers == rows - first).mean() > 0.9 for first in (0, 1))


def is_serial(column: Column) -> bool:
    """Whether whole numbers run in order, or avoid each other as no measurements would."""
    size = len(column.numbers)
    if size < 12 or column.distinct < 0.98 * size or not is_whole(column):
        return False
    numbers = column.numbers[~np.isnan(column.numbers)]
    steps = np.diff(numbers)
    if (steps > 0).mean() > 0.95 or (steps == 1).mean() > 0.5:
        return True
    # Measurements as close together as these would have about this many ties.
    ties = size / 2 * np.log(2) / max(np.median(np.diff(np.sort(numbers))) - 0.5, 0.5)
    return bool(ties > 10 + 5 * (len(numbers) - column.distinct))


def is_group_code(column: Column) -> bool:
    """Whether it is named as a code, and many share each value, as a centre's patients do."""
    found = names.words(column.name)
    centre = names.WHOLE["centre"]
    # "Number of sites" is a count, and the rows of one "patient ID" are no group.
    if found & {"n", "of"} or not 2 < column.distinct <= min(
        _MOST_GROUPS, column.present.sum() / 5
    ):
        return False
    if names.subject_rank(column.name) in (0, 1) or not (column.kind == "text" or is_whole(column)):
        return False
    if found & centre and found <= centre | names.WHOLE["numbered"]:
        return True
    return "code" in found or names.is_identifier(column.name)


def is_gene(column: Column, table: Table) -> bool:
    """Among thousands of measurements, the symbols ID1, EFS and FPC mean nothing else."""
    return bool(
        len(table.columns) > _MOST_BY_HAND
        and column.kind == "number"
        and re.fullmatch(r"[A-Z][A-Z\d-]+", column.name)
        and (column.name[-1].isdigit() or not is_whole(column))
    )
