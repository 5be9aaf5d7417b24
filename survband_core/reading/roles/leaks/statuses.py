"""Columns that repeat the status, or hold that of another time."""

import re

import numpy as np
import pandas as pd

from survband_core.messages import quoted
from survband_core.reading.roles import events
from survband_core.reading.roles.chance import all_within, correlation, spaced
from survband_core.reading.roles.outcome import partners
from survband_core.reading.table import Column

_MOST_LEVELS = 100
_MOST_CODES = 8
# A pattern counts by itself only if chance would produce it less often than this.
_CHANCE = 1e-6


def _by_level(column: Column, weights: np.ndarray | None = None) -> np.ndarray:
    """The sum for each level, with that for the gaps first."""
    return np.bincount(column.codes + 1, weights)


def tells_status(column: Column, y: np.ndarray) -> str | None:
    event, filled = y["event"], column.present
    for group, who in ((event, "with"), (~event, "without")):
        if not (filled & ~group).any() and all_within(filled.sum(), group) < _CHANCE:
            return f"only those {who} the event have it"
    if column.distinct <= min(_MOST_LEVELS, len(y) / 5) and 0 < event.sum() < len(y):
        sizes, happened = _by_level(column), _by_level(column, event)
        if ((happened == 0) | (happened == sizes)).all() and len(y) >= 20:
            return "it tells who had the event"
        # Such as the status at discharge: whoever died in hospital has died.
        at_discharge = re.search(r"discharge|^.stat(us)?$", column.name.lower())
        if at_discharge and all_within(sizes[happened == sizes].max(initial=0), event) < _CHANCE:
            return "one of its values always means the event"
    return None


def censoring_hazard(y: np.ndarray) -> np.ndarray:
    """Nelson and Aalen's cumulative hazard of being censored, at each subject's own time."""
    place = np.unique(y["time"], return_inverse=True)[1]
    at_risk = np.bincount(place)[::-1].cumsum()[::-1]
    steps = np.bincount(place, ~y["event"]) / at_risk
    return (steps.cumsum() - steps)[place]


def one_sided_level(
    column: Column, y: np.ndarray, censoring: np.ndarray, tries: float
) -> str | None:
    """A level found only among those with the event, when it is no mere sign of high risk.

    High risk makes events come early, before anyone can be censored. A level that records the
    outcome has events at all times, and lacks the censoring that so much follow-up would bring.
    """
    event = y["event"]
    most = events.MOST_CODES if column.kind == "text" else _MOST_CODES
    if column.kind == "date" or column.distinct > most or event.all():
        return None
    sizes, happened = _by_level(column), _by_level(column, event)
    spared = all_within(sizes[happened == 0].sum(), ~event)
    for code in np.flatnonzero((sizes >= 3) & ((happened == sizes) | (happened == 0))):
        if not code:
            continue
        rows, with_event = column.codes == code - 1, bool(happened[code])
        level = column.cells[int(rows.argmax())].as_py()
        why = (
            f"{quoted(level)} is found only among those with{'' if with_event else 'out'} the event"
        )
        chance = all_within(sizes[code], event if with_event else ~event)
        if chance < 0.05 and (
            events.says_death(level) or (not with_event and events.says_censored(level))
        ):
            return why
        if with_event and chance < 0.01:
            early = pd.Series(y["time"][event]).rank(pct=True)[rows[event]].mean() < 0.35
            uncensored = np.exp(-censoring[rows].sum())
            alone = max(uncensored, chance) * column.distinct * tries < 1e-3
            if not early and (alone or (uncensored < 0.05 and chance * spared < _CHANCE)):
                return why
    return None


def going_with(
    dropped: Column, duration: np.ndarray, columns: list[Column], y: np.ndarray
) -> dict[str, str]:
    """The columns that say whether a time that was left out came before the end of follow-up."""
    rows = spaced(np.arange(len(y)))
    sooner = (duration < y["time"])[rows]
    signs = [sooner, dropped.present[rows], sooner | y["event"][rows]]
    few = [column for column in columns if 2 <= column.distinct <= 3]
    named = partners(few, dropped.name)
    found = {}
    for column in columns:
        codes = column.codes[rows]
        if column in named or (
            column in few
            and any(
                _agree(codes[codes >= 0] == code, sign[codes >= 0], least)
                for code in range(column.distinct)
                for sign, least in zip(signs, (0.7, 0.7, 0.9), strict=True)
            )
        ):
            found[column.name] = f"it is the status of {quoted(dropped.name)}"
        elif _agree(codes >= 0, signs[1], 0.8, same_way=True) and (duration > 0).any():
            found[column.name] = f"only those with {quoted(dropped.name)} have it"
    return found


def _agree(first: np.ndarray, second: np.ndarray, least: float, same_way: bool = False) -> bool:
    if min(first.sum(), (~first).sum(), second.sum(), (~second).sum()) < 4:
        return False
    phi = correlation(first, second)
    return (phi if same_way else abs(phi)) > max(least, 4 / np.sqrt(len(first)))
