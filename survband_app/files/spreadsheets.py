"""Tables as CSV, in which users' text stays text."""

import re

import pandas as pd

from survband_app.files.characters import without_forbidden

_FORMULA = re.compile(r"[\t\r]|\s*[-+=@＝＋－＠]")
_PLAIN_NUMBER = re.compile(r"-\d+(\.\d+)?")


def escape_cell(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if not isinstance(value, str):
        return value
    text = without_forbidden(value)
    return f"'{text}" if _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text


def csv_bytes(table: pd.DataFrame) -> bytes:
    """A table as CSV with its header and cells escaped, and without its index."""
    safe = table.apply(
        lambda column: column if pd.api.types.is_numeric_dtype(column) else column.map(escape_cell)
    ).rename(columns=escape_cell)
    text = safe.to_csv(index=False, lineterminator="\r\n")
    # Excel reads accents wrongly without a byte-order mark; other readers are happier without it.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
