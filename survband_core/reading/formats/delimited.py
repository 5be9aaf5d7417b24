"""Text with commas, semicolons, tabs, bars or spaces between its cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from survband_core.formula import SCRIPT_ID
from survband_core.messages import Refusal, counted
from survband_core.reading.formats import file_sizes
from survband_core.reading.formats.decoding import decode
from survband_core.reading.formats.detect import SAVE_AS_TABLE, TEXT, not_a_table
from survband_core.reading.formats.layout import SAMPLE_ROWS, find_header
from survband_core.reading.formats.raw import RawTable

# On a tie the earlier wins: a comma may be a decimal mark, a tab is hardly ever anything else.
_SEPARATORS = "\t;|,"
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_BATCH_CELLS = 200_000


def read_delimited(data: bytes, encoding: str | None, header_row: int | None) -> RawTable:
    """Split text into a grid of cells, refusing any line that could put a value out of place."""
    text, notes = decode(data, encoding)
    text = text.replace("\0", "").removesuffix("\x1a")
    if not text or text.isspace():
        raise Refusal("The file is empty. Export the table again, and check that it has rows.")
    if re.match(r"\s*[<{]", text[:1000]) and f'"{SCRIPT_ID}"' in text:
        raise Refusal(
            "The file is a survband calculator or formula, not a table of patients. To test it, "
            "load your own patients, and then give it to the model check."
        )
    if re.match(r"\s*<(\?xml|!doctype|html|table|head|body)\b", text[:1000], re.IGNORECASE):
        raise not_a_table("a web page or XML")
    if re.match(r'\s*(\[\s*)?(\{\s*"|\[\s*\[)', text[:1000]):
        raise not_a_table("JSON")
    lines = max(text.count("\n"), text.count("\r"))
    file_sizes.check_shape(rows=lines - file_sizes.MAX_PREAMBLE)
    separator = _separator(text)
    if separator != " ":
        file_sizes.check_shape(cells=text.count(separator))

    try:
        cells, widths = _split(text, separator, strict=True)
    except csv.Error as error:
        cells, widths = _split_leniently(text, separator, error)
    grid = _to_columns(cells, widths)
    header = find_header(grid, header_row)
    grid = _check_widths(grid, widths, header, notes, ends_cleanly=text[-1] in "\r\n")
    usual_decimal = "." if separator in ", " else None
    return RawTable(TEXT, grid, notes=notes, usual_decimal=usual_decimal)


def _lines(text: str, separator: str) -> Iterator[str]:
    lines = (match.group() for match in _LINE.finditer(text))
    if separator == " ":
        return (line.strip() + "\n" for line in lines)
    # A quotation mark in a comment must not open a cell.
    return (
        line.replace('"', "") if line[0] == "#" and separator not in line else line
        for line in lines
    )


def _separator(text: str) -> str:
    """The separator that cuts the most lines into the same number of cells."""
    if declared := re.match(r'"?sep=([,;|\t])"?[\r\n]', text, re.IGNORECASE):
        return declared.group(1)
    sample = text[: 4 * file_sizes.MEGABYTE]

    def regularity(separator: str) -> float:
        lines = (line for line in _lines(sample, separator) if line.strip())
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        widths: list[int] = []
        try:
            widths.extend(len(row) for row in islice(reader, SAMPLE_ROWS))
        except csv.Error:
            widths.append(1)
        common = Counter(width for width in widths if width > 1).most_common(1)
        return common[0][1] / len(widths) if common else 0

    scores = {separator: regularity(separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    if scores[best] < 0.5 and regularity(" ") > max(0.8, scores[best]):
        return " "
    if scores[best] == 0:
        raise Refusal(
            "The file is not a table: its lines are not divided into columns by commas, "
            f"semicolons or tabs. {SAVE_AS_TABLE}"
        )
    return best


def _split(text: str, separator: str, strict: bool) -> tuple[pa.Array, np.ndarray]:
    """All cells in reading order, and how many each row has."""
    reader = csv.reader(
        _lines(text, separator), delimiter=separator, skipinitialspace=True, strict=strict
    )
    batches: list[pa.Array] = []
    batch: list[str] = []
    widths: list[int] = []
    last_line = 0
    try:
        for row in reader:
            widths.append(len(row))
            batch += row
            last_line = reader.line_num
            # Python's strings take ten times the room of Arrow's, so few are kept at once.
            if len(batch) >= _BATCH_CELLS:
                file_sizes.check_shape(len(widths) - file_sizes.MAX_PREAMBLE, len(row))
                batches.append(pa.array(batch, pa.string()))
                batch = []
    except csv.Error:
        raise csv.Error(last_line + 1) from None
    file_sizes.check_shape(len(widths) - file_sizes.MAX_PREAMBLE, max(widths))
    # The last cell is the empty one that pads short rows.
    batches.append(pa.array(chain(batch, [""]), pa.string()))
    return pa.concat_arrays(batches), np.array(widths)


def _split_leniently(text: str, separator: str, error: csv.Error) -> tuple[pa.Array, np.ndarray]:
    """Forgive a misplaced quotation mark, unless it swallows the lines after it."""
    try:
        cells, widths = _split(text, separator, strict=False)
        if not pc.any(pc.match_substring_regex(cells, r"[\r\n]")).as_py() and (
            text[-1] in "\r\n" or text.count('"') % 2 == 0
        ):
            return cells, widths
    except csv.Error:
        pass
    raise Refusal(
        f"Line {error.args[0]} has a quotation mark that is never closed, or a cell of enormous "
        "length. The file may be cut short: correct the line, or export the table again."
    )


def _to_columns(cells: pa.Array, widths: np.ndarray) -> list[pa.Array]:
    starts = np.cumsum(widths) - widths
    return [
        cells.take(np.where(column < widths, starts + column, len(cells) - 1))
        for column in range(widths.max())
    ]


def _check_widths(
    grid: list[pa.Array], widths: np.ndarray, header: int, notes: list[str], ends_cleanly: bool
) -> list[pa.Array]:
    """Make sure that each value stands under its own name."""
    if (widths[header:] == widths[header]).all():
        return grid
    filled = np.column_stack(
        [pc.not_equal(pc.utf8_trim_whitespace(cells), "").to_numpy(False) for cells in grid]
    )
    width = int(widths[header])
    # Lines of one cell are comments and footnotes, which the layout deals with.
    rows = np.flatnonzero(filled.any(axis=1) & (widths > 1))
    rows = rows[rows > header]
    rows = rows[~pc.starts_with(grid[0].take(rows), "#").to_numpy(False) | (widths[rows] == width)]

    long = rows[filled[rows, width:].any(axis=1)]
    if len(long) and (widths[rows] == width + 1).all() and _all_differ(grid[0].take(rows)):
        # R's write.table gives its column of row names no heading.
        names = [pa.array([""]), *(cells[header : header + 1] for cells in grid[:-1])]
        return [
            pa.concat_arrays([cells[:header], name, cells[header + 1 :]])
            for cells, name in zip(grid, names, strict=True)
        ]
    if len(long):
        raise Refusal(
            f"Line {long[0] + 1} has {widths[long[0]]} cells, but there are {width} column names. "
            "A value probably holds the separator, as in 1,5: put it in quotation marks, or "
            "export the table again."
        )

    named = int(np.flatnonzero(filled[header]).max(initial=0)) + 1
    short = rows[widths[rows] < named]
    last = len(widths) - 1
    if not ends_cleanly and last > header and widths[last] < named and filled[last].any():
        # A last line of one cell is a footnote if it reads like one.
        footnote = widths[last] == 1 and re.search(r"^[#`]|\S \S+ \S", grid[0][last].as_py())
        if not footnote and len(short) <= 1:
            raise Refusal(
                f"The file is cut short: its last line has {widths[last]} of {named} cells. "
                "Copy or export it again."
            )
    # Some programs leave out the empty cells at the end of a line; then no line keeps one.
    trimmed = len(short) > 1 and filled[rows, widths[rows] - 1].all()
    if len(short) and not trimmed:
        raise Refusal(
            f"Line {short[0] + 1} has {widths[short[0]]} cells, but there are {named} column "
            "names, so its values cannot be placed. The file may be cut short: correct the "
            "line, or export the table again."
        )
    if len(short):
        notes.append(f"{counted(len(short), 'line')} end early; their last cells count as empty.")
    return grid


def _all_differ(cells: pa.Array) -> bool:
    return pc.count_distinct(cells).as_py() == len(cells)
