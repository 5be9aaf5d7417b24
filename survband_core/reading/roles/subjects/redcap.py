"""The columns that REDCap adds to an export, under their raw names or their labels."""

import numpy as np

from survband_core.reading.table import Column, Table, names

EVENT, INSTRUMENT, INSTANCE = "event name", "repeat instrument", "repeat instance"


def _part(column: Column) -> str:
    return " ".join(names.tokens(column.name)).removeprefix("redcap ")


def find(table: Table, part: str) -> Column | None:
    return next((column for column in table.columns.values() if _part(column) == part), None)


def is_export(table: Table) -> bool:
    """Whether it has several rows for a record, whose identifier is then the first column."""
    return any(name.startswith(("redcap_event", "redcap_repeat")) for name in table.columns)


def is_bookkeeping(column: Column) -> bool:
    """Whether it says which form a row is, or how far that was filled in."""
    if _part(column) in (INSTRUMENT, INSTANCE) or column.name == "redcap_event_name":
        return True
    if column.name.endswith("_complete") and column.kind == "number":
        numbers = column.numbers[column.present]
        return bool(np.isin(numbers, (0, 1, 2)).all() and (numbers == 2).any())
    return column.name.startswith("Complete?")
