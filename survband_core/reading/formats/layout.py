"""Find the table in a grid of cells: its column names, and which rows are data."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from survband_core.messages import Refusal, counted, quoted
from survband_core.reading.formats import headers
from survband_core.reading.formats.cells import MISSING, UNKNOWN, tidy
from survband_core.reading.formats.file_sizes import MAX_PREAMBLE
from survband_core.reading.formats.raw import Heading, RawTable

SAMPLE_ROWS = 3 * MAX_PREAMBLE
_SAMPLE_COLUMNS = 500

# A number or a date in any spelling: digits, signs and separators, perhaps with a month's name.
_VALUE = re.compile(
    r"[<>≤≥=~$€£ ]*[-+.,]?\d[\d.,:/'’ TZ+-]*(e[-+]?\d+|%| ?[ap]m)?"
    r"|(\d\d?[-/. ]*[^\W\d]{3,9}|[^\W\d]{3,9}\.? \d\d?,)[-/. ]*\d{2,4}([ :].*)?",
    re.IGNORECASE,
)
_SUMMARY = re.compile(r"((grand|sub) ?)?totals?:?|(sum|mean|average|median|summe|gesamt):?", re.I)


def _top_rows(grid: list[pa.Array]) -> list[list[str]]:
    count = min(SAMPLE_ROWS, max(20 if len(grid) <= 5_000 else 10, 100_000 // len(grid)))
    columns = [[tidy(text) for text in cells[:count].to_pylist()] for cells in grid]
    return [list(row) for row in zip(*columns, strict=True)]


def _is_value(text: str) -> bool:
    return len(text) < 50 and _VALUE.fullmatch(text) is not None


def _is_word(text: str) -> bool:
    return text.lower() not in MISSING and text.lower() not in UNKNOWN and not _is_value(text)


def _value_columns(rows: list[list[str]]) -> list[int]:
    """The columns of numbers or dates, judged by the lower rows, which are clear of any titles."""
    full = [row for row in rows if sum(map(bool, row)) > 1]
    lower = full[len(full) // 2 :][-30:]
    return [
        index
        for index, cells in enumerate(zip(*lower, strict=True))
        if sum(map(_is_value, cells)) > sum(map(_is_word, cells))
    ]


def find_header(grid: list[pa.Array], header_row: int | None = None) -> int:
    """The position of the row of column names; ``header_row`` gives it, counted from 1.

    Names stand as words above columns of numbers. Titles, group names and units do too, but
    have fewer different words, and comments begin with #.
    """
    if header_row is not None:
        if not 1 <= header_row <= len(grid[0]):
            raise Refusal(
                f"The column names cannot be in row {header_row}: the file has rows 1 to "
                f"{len(grid[0]):,}."
            )
        return header_row - 1
    rows = _top_rows(grid[:_SAMPLE_COLUMNS])
    valued = _value_columns(rows)
    scores = {}
    for position, row in enumerate(rows[: MAX_PREAMBLE + 1]):
        words = sum(_is_word(row[index]) for index in valued)
        values = sum(_is_value(row[index]) for index in valued)
        if words or not valued:
            scores[position] = (words > values or not valued, len(set(row) - {""}))
    widest = max(sum(map(bool, row)) for row in rows)
    # Columns may be named by numbers, as years and genes are; but then only the first row will do.
    wide = [position for position, row in enumerate(rows) if sum(map(bool, row)) > widest / 2]
    candidates = {
        position: size
        for position, (wordy, size) in scores.items()
        if size > max(1, widest / 3) and (wordy or position in wide[:1])
    }
    if not candidates:
        raise Refusal(
            "No row of column names was found. The file must be a table, with names such as "
            '"time" and "status" above the values.'
        )
    good = [row for row, size in candidates.items() if size >= 0.75 * max(candidates.values())]
    return next((row for row in good if not rows[row][0].startswith("#")), good[0])


def cut_out_table(raw: RawTable, header_row: int | None = None) -> RawTable:
    """Take the names out of the grid, with every row that is not a subject's."""
    header = find_header(raw.cells, header_row)
    notes = list(raw.notes)
    rows = _top_rows([cells[header:] for cells in raw.cells])
    names, top, groups = rows[0], header, [""] * len(rows[0])
    if header_row is None:
        names, groups, top, last = _stacked_names(raw, header, rows)
        rows, header = rows[last - header :], last
    if top < header:
        notes.append(f"The column names were joined from rows {top + 1} to {header + 1}.")
    elif any(pc.any(pc.not_equal(cells[:header], "")).as_py() for cells in raw.cells):
        notes.append(f"The column names are in row {header + 1}; what is above them was skipped.")

    first = 1 + _describing_rows(rows)
    descriptions = rows[1] if first > 1 else groups
    if first > 1:
        notes.append(
            f"Skipped {counted(first - 1, 'row')} of units or descriptions under the names."
        )
    body = [pc.utf8_trim_whitespace(cells[header + first :]) for cells in raw.cells]
    keep = _data_rows(body, rows[0], notes)
    merged = _fill_merged(body, raw.merged, header + first, keep)
    if not keep.all():
        body = [cells.filter(keep) for cells in body]
    names[0] = re.sub(r"^# ?(?=.)", "", names[0]) if not names[0].startswith("# of") else names[0]
    headings = [Heading(*pair) for pair in zip(names, descriptions, strict=True)]
    numbers = np.flatnonzero(keep) + header + first + 1
    return replace(
        raw, cells=body, headings=headings, notes=notes, row_numbers=numbers, filled_down=merged
    )


def _stacked_names(
    raw: RawTable, header: int, rows: list[list[str]]
) -> tuple[list[str], list[str], int, int]:
    """The names, their groups, and the first and last of the rows that they take.

    A row beside the names is a part of them only if it tells apart columns that they do not.
    """
    used = [any(cells) for cells in zip(*rows[1:], strict=True)] or [False] * len(rows[0])
    names, groups, top, last = rows[0], [""] * len(used), header, header
    for below in rows[1 : 1 + _describing_rows(rows)]:
        upper = headers.spread(names, last, raw.merged, below)
        both = headers.joined(upper, below)
        # A row of units also has words, but none where the names have a hole.
        holes = headers.unclear(names, used)
        if not any(map(str.isalpha, "".join(below))) or headers.unclear(both, used) >= holes:
            break
        names, groups, last = both, upper, last + 1
    while top > max(0, header - 2):
        holes = headers.unclear(names, used)
        above = [tidy(cells[top - 1].as_py()) for cells in raw.cells]
        upper = headers.spread(above, top - 1, raw.merged, names)
        both = headers.joined(upper, names)
        # A title is one cell, and a comment begins with #.
        if sum(map(bool, above)) < 2 or above[0].startswith("#"):
            break
        if headers.unclear(both, used) >= holes:
            if top == last and any(cells[0] == top - 1 for cells in raw.merged):
                groups = upper
            break
        names, groups, top = both, upper, top - 1
    groups = ["" if group in name else group for group, name in zip(groups, names, strict=True)]
    return names, groups, top, last


def _fill_merged(
    body: list[pa.Array], merged: headers.Merged, offset: int, keep: np.ndarray
) -> dict[int, np.ndarray]:
    """Give a cell that is merged down a column to each of its rows, and say where that was done."""
    sources: dict[int, np.ndarray] = {}
    rows = np.arange(len(keep))
    for top, left, bottom, _ in merged:
        if offset <= top < bottom and keep[top - offset] and body[left][top - offset].as_py():
            if left not in sources:
                sources[left] = rows.copy()
            sources[left][top - offset : bottom - offset + 1] = top - offset
    for column, source in sources.items():
        body[column] = body[column].take(source)
    return {column: (source != rows)[keep] for column, source in sources.items()}


def _describing_rows(rows: list[list[str]]) -> int:
    """How many rows under the names have only words or dashes where the numbers should be."""
    valued = _value_columns([row[:_SAMPLE_COLUMNS] for row in rows])
    count = 0
    for row in rows[1:4]:
        words = sum(_is_word(row[index]) for index in valued)
        ruled = any(row) and not "".join(row).strip("-–—=_")
        if any(map(_is_value, row)) or not (words or ruled) or row == rows[0]:
            break
        count += 1
    return count


def _data_rows(body: list[pa.Array], names: list[str], notes: list[str]) -> np.ndarray:
    filled = np.zeros(len(body[0]), dtype=int)
    echoes = np.zeros(len(body[0]), dtype=int)
    for cells, name in zip(body, names, strict=True):
        filled += pc.not_equal(cells, "").to_numpy(False)
        if name:
            echoes += pc.equal(pc.utf8_lower(cells), name.lower()).to_numpy(False)
    repeated = (echoes > 1) & (echoes > filled / 2)
    if repeated.any():
        notes.append(f"Skipped {counted(repeated.sum(), 'row')} repeating the column names.")
    comments = pc.match_substring_regex(body[0], r"^(#($|[^\d])|```)").to_numpy(False)
    keep = (filled > 0) & ~repeated & ~(comments & (filled <= max(1, len(body) // 3)))

    for position in np.flatnonzero(keep)[::-1][:MAX_PREAMBLE]:
        lead = next(text for cells in body if (text := cells[position].as_py()))
        footnote = filled[position] == 1 and _is_word(lead) and " " in lead
        if not footnote and not _SUMMARY.fullmatch(lead):
            break
        keep[position] = False
        notes.append(f"Skipped a row under the table that begins with {quoted(lead)}.")
    return keep
