"""Numbers such as -99 and 999 that may stand for "not known"."""

import numpy as np

from survband_core.messages import counted, quoted
from survband_core.reading.formats import number_text
from survband_core.reading.table import Column

_CODES = (-9999, -999, -99, -9, -1, 99, 999, 9999, 99999)


def placeholder_note(column: Column) -> str | None:
    """Point out such a code where it lies far from every other value. It is never removed."""
    values = column.numbers[~np.isnan(column.numbers)]
    if column.kind != "number" or not len(values):
        return None
    for code in {values.min(), values.max()}.intersection(_CODES):
        others = values[values != code]
        if len(others) < 5 or (code == -1 and len(np.unique(others)) < 5):
            continue
        if (others.min() >= 0) if code < 0 else (code > 3 * others.max()):
            return (
                f"Column {quoted(column.name)} has {number_text(code)} in "
                f"{counted(len(values) - len(others), 'row')}, unlike its other values. It was "
                "read as a number; if it means “not known”, list it as a missing value."
            )
    return None
