"""Value labels and missing codes: which cells are gaps, and which columns are categories."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from survband_core.messages import counted, listed, quoted
from survband_core.reading.formats import Heading
from survband_core.reading.formats import cells as text
from survband_core.reading.table import non_answers
from survband_core.reading.table.column import Column
from survband_core.reading.table.dates import read_dates
from survband_core.reading.table.numbers import read_numbers

# The codes that people choose for "no value": 98, 99, 888, 9997 and the like.
_SENTINEL = re.compile(r"9+\d|7{2,}|8{2,}|6{3,}|9+\.9+")
# "90 or older" and "< 5" are values, whatever their codes.
_LIMIT = re.compile(r"[\d<>≤≥+]")


def apply_labels(column: Column, heading: Heading, notes: list[str]) -> tuple[Column, bool]:
    """Make gaps of the codes that stand for no value, and put labels in place of the others.

    Labels that only annotate a measurement leave it one. The flag says if the result is categories.
    """
    counts = {row["values"]: row["counts"] for row in pc.value_counts(column.cells).to_pylist()}
    counts.pop(None, None)
    labels = {
        text.tidy(code): text.tidy(label) or text.tidy(code)
        for code, label in heading.value_labels.items()
    }
    declared = {text.tidy(code) for code in heading.missing}.intersection(counts)
    kept = [code for code in counts if code not in declared]
    used = {code: labels[code] for code in kept if code in labels}
    bare = pa.array([code for code in kept if code not in labels], pa.string())
    values = read_numbers(bare).values(".")
    dated = bool(np.isnan(values).all() and len(bare) and read_dates(bare))
    absent = {code for code, label in used.items() if _no_measurement(code, label, values)}
    measured = len(bare) >= max(1, len(used) - len(absent)) and (dated or np.isfinite(values).all())
    if not measured:
        absent = _no_category(used, labels)
    gaps = declared | absent
    if gaps:
        shown = [
            f"{code} ({quoted(labels[code])})" if labels.get(code, code) != code else code
            for code in counts
            if code in gaps
        ]
        notes.append(
            f"Column {quoted(column.name)} has {listed(shown, 4)} in "
            f"{counted(sum(counts[code] for code in gaps), 'row')}. The file "
            f"{'labels' if absent else 'declares'} this as no value, so it was read as a gap."
        )

    spelling: dict[str, str | None] = {} if measured else dict(used)
    for code in gaps:
        # A date of death that is not known still says that there was a death.
        unknown = dated and non_answers.mentions_not_known(labels.get(code, ""))
        spelling[code] = "unknown" if unknown else None
    column = _respelled(column, spelling)
    if not measured:
        return replace(column, order=tuple(labels.values()) if heading.ordered else ()), bool(used)
    if len(counts) - len(gaps) == 2 and len(used) - len(absent) == 1:
        # With one code of two labelled, that label is all that tells which is the event.
        (code,) = used.keys() - absent
        column = replace(
            column, description=f"{column.description} ({code} = {used[code]})".strip()
        )
    return column, False


def _number(code: str) -> float:
    try:
        return float(code)
    except ValueError:
        return np.nan


def _no_measurement(code: str, label: str, others: np.ndarray) -> bool:
    """Whether the label says so or, in any language, the code lies where no value could."""
    if label.lower() in text.MISSING | text.UNKNOWN or non_answers.mentions_not_known(label):
        return True
    if non_answers.mentions_no_value(label):
        # Beside a bare 0 and 1, "Lost to follow-up" is a third status.
        return len(others) > 2 or not np.isfinite(others).all()
    if len(others) < 5 or _LIMIT.search(label):
        return False
    number = _number(code)
    return bool(number < 0 <= others.min() or (_SENTINEL.fullmatch(code) and number > others.max()))


def _no_category(used: dict[str, str], labels: dict[str, str]) -> set[str]:
    """The non-answers that are coded apart from the answers.

    In "1 given, 2 withheld, 3 refused", a refusal is something that happened to the patient.
    """
    silent = {code for code, label in labels.items() if non_answers.says_not_known(label)}
    answers = np.array([_number(code) for code in labels if code not in silent])
    answers = answers[~np.isnan(answers)]
    return {
        code
        for code, label in used.items()
        if code != label
        and (
            label.lower() in text.MISSING
            or (
                code in silent
                and (_number(code) < 0 or not (abs(answers - _number(code)) <= 1).any())
            )
        )
    }


def _respelled(column: Column, spelling: dict[str, str | None]) -> Column:
    positions = pc.index_in(column.cells, pa.array(list(spelling), pa.string()))
    new = pa.array(list(spelling.values()), pa.string()).take(positions)
    cells = pc.if_else(positions.is_valid(), new, column.cells)
    numbers = np.where(cells.is_valid().to_numpy(False), column.numbers, np.nan)
    return replace(column, cells=cells, numbers=numbers)
