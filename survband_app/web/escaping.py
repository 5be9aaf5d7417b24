"""Keeps users' text as text in Markdown, in charts and in spreadsheets."""

import html
import re

import pandas as pd

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds links, emoji, icons and arrows after it has removed the backslashes, so these
# need an invisible character inside them.
_FOUND_AFTER_PARSING = re.compile(
    r"(?<=:)(?=\S)|(?<=@)(?=\S)|(?<=www)(?=\.)|(?<=[-<>~])(?=[->=])", re.IGNORECASE
)
_ZERO_WIDTH_SPACE = "\u200b"
_FORMULA = re.compile(r"[\t\r]|\s*[-+=@＝＋－＠]")
_PLAIN_NUMBER = re.compile(r"-\d+(\.\d+)?")


def escape_markdown(text: object) -> str:
    """For any Streamlit label, message, caption or help text. Line breaks become spaces."""
    one_line = " ".join(str(text).split())
    broken_up = _FOUND_AFTER_PARSING.sub(_ZERO_WIDTH_SPACE, one_line)
    return _PUNCTUATION.sub(r"\\\g<0>", broken_up)


def escape_plotly(text: object) -> str:
    """For a chart's titles, legend and hover text, which take HTML, $TeX$ and %{fields}."""
    # Streamlit swaps codes such as #000012 for its colours, wherever in a chart they stand.
    escaped = html.escape(str(text), quote=False).replace("#0", "&#35;0")
    return escaped.replace("$", "&#36;").replace("%{", "&#37;{")


def escape_cell(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(value, str) and _FORMULA.match(value) and not _PLAIN_NUMBER.fullmatch(value):
        return f"'{value}"
    return value


def csv_bytes(table: pd.DataFrame) -> bytes:
    """A table as CSV with its header and cells escaped, and without its index."""
    safe = table.apply(
        lambda column: column if pd.api.types.is_numeric_dtype(column) else column.map(escape_cell)
    ).rename(columns=escape_cell)
    text = safe.to_csv(index=False, lineterminator="\r\n")
    # Excel reads accents wrongly without a byte-order mark; other readers are happier without it.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
