"""What every format is read into: columns of text, before anything is interpreted.

One set of rules then finds the gaps, numbers and dates, whichever program wrote the file.
"""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from survband_core.messages import Question, listed, quoted
from survband_core.reading.formats import detect

DAY = 86_400.0
SECONDS_IN = {
    "seconds": 1.0,
    "minutes": 60.0,
    "hours": 3_600.0,
    "days": DAY,
    "weeks": 7 * DAY,
    "months": 365.25 / 12 * DAY,
    "years": 365.25 * DAY,
}
# The day from which each program counts its dates.
DAY_ZERO = {
    detect.EXCEL: "1899-12-30",
    **dict.fromkeys((detect.SPSS, detect.SPSS_PORTABLE), "1582-10-14"),
    **dict.fromkeys((detect.STATA, detect.SAS, detect.SAS_TRANSPORT), "1960-01-01"),
    **dict.fromkeys((detect.R, detect.PARQUET), "1970-01-01"),
}

# A category, or a part of a survival object such as R's Surv.
Declared = Literal["category", "time", "event", "entry"]


@dataclass(frozen=True)
class Heading:
    """What a file says about a column, besides its cells."""

    name: str
    description: str = ""
    value_labels: dict[str, str] = field(default_factory=dict)  # code -> label, in level order
    ordered: bool = False
    unit: str | None = None  # of a stored duration: a key of SECONDS_IN
    declared: Declared | None = None
    missing: list[str] = field(default_factory=list)  # the codes that are declared to be gaps


@dataclass(frozen=True, eq=False)
class RawTable:
    """Cells as text, with "" for an empty one."""

    format: str
    cells: list[pa.Array]
    headings: list[Heading] | None = None  # None: the names are somewhere among the cells
    sheet: str | None = None
    sheets: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    usual_decimal: str | None = "."  # the mark to expect when no number shows which is in use
    row_numbers: np.ndarray | None = None  # as a spreadsheet shows them; None: from 1
    # Merged cells: the first row and column and the last, as positions in ``cells``.
    merged: list[list[int]] = field(default_factory=list)
    filled_down: dict[int, np.ndarray] = field(default_factory=dict)  # by column: which cells
    unusable: str | None = None  # why follow-up that the file declares was not handed over


def as_text(values: pa.Array | pa.ChunkedArray) -> pa.Array:
    """Spell typed values so that they can be read back in only one way."""
    if isinstance(values, pa.ChunkedArray):
        values = values.combine_chunks()
    text = values.cast(pa.string())
    if pa.types.is_floating(values.type) or pa.types.is_decimal(values.type):
        # 1.234 could be taken for a thousand and more; 1.2340 cannot.
        text = pc.replace_substring_regex(text, r"^(-?[1-9]\d{0,2}\.\d{3})$", r"\10")
    return text.fill_null("")


def choose_sheet(wanted: str | None, names: list[str], tables: list[str]) -> str:
    """Pick among a workbook's sheets or an R file's objects, of which some look like tables."""
    if wanted is not None:
        matches = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
        if wanted in names or matches:
            return wanted if wanted in names else matches[0]
        raise Question(f"The file has no sheet or table named {quoted(wanted)}.", sheet=names)
    candidates = tables or names
    if len(candidates) > 1:
        raise Question(
            f"The file holds several tables ({listed(map(quoted, candidates))}). "
            "Choose the one with your subjects.",
            sheet=names,
        )
    return candidates[0]
