"""Columns that repeat the status, or hold that of another time."""

import re

import numpy as np
import pandas as pd
from scipy.stats import binom

from survband_core.messages import quoted
from survband_core.reading.roles import events
from survband_core.reading.roles.chance import all_within, correlation, spaced
from survband_core.reading.roles.outcome import partners
from survband_core.reading.table import Column, names

_MOST_LEVELS = 100
_MOST_CODES = 8
_MOST_TIMES = 40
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
    if column.kind == "date" or event.all():
        return None
    if column.distinct > most:
        return _beside_a_filler(column, y, censoring, tries)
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
            early, uncensored = _is_early(rows, y), np.exp(-censoring[rows].sum())
            alone = max(uncensored, chance) * column.distinct * tries < 1e-3
            if not early and (alone or (uncensored < 0.05 and chance * spared < _CHANCE)):
                return why
    return None


def _is_early(rows: np.ndarray, y: np.ndarray) -> bool:
    event = y["event"]
    return bool(pd.Series(y["time"][event]).rank(pct=True)[rows[event]].mean() < 0.35)


def _beside_a_filler(
    column: Column, y: np.ndarray, censoring: np.ndarray, tries: float
) -> str | None:
    """A number that only those with the event have, where a 0 or the like stands for a gap."""
    filler = column.codes == _by_level(column)[1:].argmax()
    rows = column.present & ~filler
    if column.kind != "number" or filler.mean() < 0.2 or not y["event"][rows].all():
        return None
    chance = max(all_within(rows.sum(), y["event"]), np.exp(-censoring[rows].sum()))
    if chance * tries > 1e-4 or _is_early(rows, y):
        return None
    value = column.cells[int(filler.argmax())].as_py()
    return f"only those with the event have a value other than {value}"


def early_event_level(column: Column, y: np.ndarray) -> str | None:
    """A level that means an event before some time, such as a score's "died within two months".

    The highest risk has the earliest events too, but does not spare the others theirs until then.
    A score may be taken at any time, whereas a stage is given at diagnosis.
    """
    if (
        column.kind == "date"
        or column.distinct > events.MOST_CODES
        or "stage" in names.words(column.name)
    ):
        return None
    event, time = y["event"], y["time"]
    sizes, happened = _by_level(column)[1:], _by_level(column, event)[1:]
    for code in np.flatnonzero((sizes >= 15) & (happened >= 0.95 * sizes)):
        rows = column.codes == code
        until = np.quantile(time[rows], 0.97, method="lower")
        others = time[event & column.present & ~rows]
        before, after = (others < until).sum(), ((others > until) & (others <= 2 * until)).sum()
        if before < sizes[code] / 10 and binom.cdf(before, before + after, 0.4) < 0.01:
            level = quoted(column.cells[int(rows.argmax())].as_py())
            return (
                f"{level} all but always means the event by time {until:g}, and no other value does"
            )
    return None


def going_with(
    dropped: dict[Column, np.ndarray], columns: list[Column], y: np.ndarray
) -> dict[str, str]:
    """The columns that say whether a time that was left out came before the end of follow-up."""
    rows = spaced(np.arange(len(y)))
    few = [column for column in columns if 2 <= column.distinct <= 3]
    gapped = [column for column in columns if not column.present.all()]
    found: dict[str, str] = {}
    for time, duration in list(dropped.items())[:_MOST_TIMES]:
        sooner, present = (duration < y["time"])[rows], time.present[rows]
        signs = [(sooner, 0.7), (present, 0.7), (sooner | y["event"][rows], 0.9)]
        # An illness between two visits has a time for each, and they differ only if it came.
        pairs = [(other[rows], duration[rows]) for other in list(dropped.values())[:_MOST_TIMES]]
        signs += [(a < b, 0.9) for a, b in pairs if 0.05 < (a == b).mean() < 1]
        named = partners(few, time.name)
        for column in few:
            codes = column.codes[rows]
            if column in named or any(
                _agree(codes[codes >= 0] == code, sign[codes >= 0], least)
                for code in range(column.distinct)
                for sign, least in signs
            ):
                how = "is named as" if column in named else "varies like"
                found.setdefault(column.name, f"it {how} the status of {quoted(time.name)}")
        for column in gapped if (duration > 0).any() else ():
            if _agree(column.codes[rows] >= 0, present, 0.8, same_way=True):
                found.setdefault(column.name, f"mostly those with {quoted(time.name)} have it")
    return found


def _agree(first: np.ndarray, second: np.ndarray, least: float, same_way: bool = False) -> bool:
    if min(first.sum(), (~first).sum(), second.sum(), (~second).sum()) < 4:
        return False
    phi = correlation(first, second)
    return (phi if same_way else abs(phi)) > max(least, 4 / np.sqrt(len(first)))
