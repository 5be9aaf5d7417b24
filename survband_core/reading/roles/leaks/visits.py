"""Columns recorded during follow-up, which those who left sooner lack."""

import re

import numpy as np

from survband_core.reading.roles.chance import all_within
from survband_core.reading.table import Column

_WHY = "only those who were followed for long enough have it"


def recorded_later(columns: list[Column], time: np.ndarray) -> dict[str, str]:
    """In a numbered series, a few such columns speak for the others that have gaps."""
    gapped = [column for column in columns if 0 < column.present.sum() < len(time)]
    found = [column.name for column in gapped if _needs_time(column.present, time)]
    stems = [_stem(name) for name in found]
    series = {stem for stem in stems if stems.count(stem) > 1}
    others = {
        c.name: f"it is one of a series in which {_WHY}" for c in gapped if _stem(c.name) in series
    }
    return others | dict.fromkeys(found, _WHY)


def _stem(name: str) -> str:
    return re.sub(r"\d+", "#", name)


def _needs_time(present: np.ndarray, time: np.ndarray) -> bool:
    """Whether too many left before anyone who has it did, and most of those who stayed have it."""
    left_sooner = int((time < time[present].min()).sum())
    stayed = len(time) - left_sooner
    return present.sum() > 0.8 * stayed and all_within(left_sooner, ~present) < 1e-6
