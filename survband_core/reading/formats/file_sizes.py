"""How much the reader takes on. Each limit is checked before the work that it bounds."""

from survband_core.messages import Refusal

MEGABYTE = 2**20

MAX_FILE_BYTES = 200 * MEGABYTE
MAX_UNPACKED_BYTES = 500 * MEGABYTE
MAX_ROWS = 1_000_000
MAX_COLUMNS = 25_000  # a forest takes 20,000 covariates, which may be chosen from more
MAX_CELLS = 20_000_000

# For the separate process that reads binary formats.
MAX_READER_BYTES = 4096 * MEGABYTE
MAX_READER_SECONDS = 120

# Titles and comments may fill this many lines above the column names.
MAX_PREAMBLE = 100

_REMEDY = "Save only the rows and columns that you need, and try again."


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise Refusal(
            f"The file is larger than the limit of {MAX_FILE_BYTES // MEGABYTE} MB. {_REMEDY}"
        )


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise Refusal(
            f"The file unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB. "
            f"{_REMEDY}"
        )


def check_shape(rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    """Refuse a table known to have at least so many rows, columns or cells."""
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (max(cells, rows * columns), MAX_CELLS, "cells (rows × columns)"),
    ):
        if count > limit:
            raise Refusal(f"The table has more than the limit of {limit:,} {what}. {_REMEDY}")
