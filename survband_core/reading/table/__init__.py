"""From cells to named columns of numbers, dates or levels."""

from survband_core.reading.table import names
from survband_core.reading.table.column import Column
from survband_core.reading.table.dates import ORDERS, read_date
from survband_core.reading.table.names import subject_rank
from survband_core.reading.table.numbers import BOUND, read_bounds, usual_unit
from survband_core.reading.table.recognition import typed_by
from survband_core.reading.table.table import Joined, Table, read_table

__all__ = [
    "BOUND",
    "ORDERS",
    "Column",
    "Joined",
    "Table",
    "names",
    "read_bounds",
    "read_date",
    "read_table",
    "subject_rank",
    "typed_by",
    "usual_unit",
]
