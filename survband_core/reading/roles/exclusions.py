"""Why a column should not be a covariate."""

import re

import numpy as np
import pandas as pd

from survband_core.reading.roles.patients import Patients
from survband_core.reading.table import Column, names

EMPTY = "empty"
CONSTANT = "the same for everyone"
ROW_NUMBER = "a row number"
IDENTIFIER = "an identifier"
# Nobody would miss these.
OBVIOUS = (EMPTY, CONSTANT, ROW_NUMBER, IDENTIFIER)

LEAK = "gives the outcome away"
_MOST_LEVELS = 100
_SAMPLE = 5_000
# A pattern counts as a leak only if chance would produce it less often than this.
_CHANCE = 1e-6


def reason_to_leave_out(column: Column, patients: Patients) -> str | None:
    if not column.present.any():
        return EMPTY
    if column.distinct == 1 and not (column.kind != "text" and column.unreadable.any()):
        return CONSTANT if column.present.all() else "only one value, apart from gaps"
    if _is_row_number(column, patients.table.rows):
        return ROW_NUMBER
    if names.is_identifier(column.name) or (
        names.subject_rank(column.name) is not None and column.distinct > len(column.cells) / 2
    ):
        return IDENTIFIER
    if leak := _leak_by_name(column) or _leak_by_values(column, patients.y):
        return f"{LEAK}: {leak}"
    if column.name in patients.varying:
        return "differs between a subject's rows"
    if column.kind == "date" and names.words(column.name) & names.BIRTH:
        return "a date of birth: age at the start says more"
    if column.kind == "date":
        return "a date, which may lie after the start of follow-up"
    if column.kind == "text":
        present = column.present.sum()
        if column.distinct > min(_MOST_LEVELS, max(8, present / 2), max(20, present / 4)):
            return f"an identifier or free text: {column.distinct:,} different values"
    return None


def _is_row_number(column: Column, rows: np.ndarray) -> bool:
    if column.distinct < 0.9 * len(rows):
        return False
    whole = column.kind == "text" or not (column.numbers % 1 > 0).any()
    if names.is_row_number(column.name) and whole:
        return True
    return len(rows) > 5 and any((column.numbers == rows - first).mean() > 0.9 for first in (0, 1))


def _leak_by_name(column: Column) -> str | None:
    found = names.words(column.name)
    if found & names.BEFORE:
        return None
    if found & names.DEATH and not found & {"space", "receptor", "ligand"}:
        return "it is about death"
    outcome = names.STATUS | names.TIME | names.UNIT | names.DATE
    # Alone, these also name free T4, specific gravity and progesterone.
    endpoint = found & names.OTHER_ENDPOINT - {"free", "specific", "prog"}
    if (
        endpoint
        or found
        & (names.SURVIVAL - {"overall"} | names.ALIVE - {"living"} | names.CENSOR | {"event"})
        or ("outcome" in found or {"vital", "status"} <= found)
        or (found & {"free", "prog"} and found & outcome)
        or (names.made_of(column.name, names.STATUS, names.FOLLOW) and found & {"status", "stat"})
    ):
        return "another endpoint"
    if (
        found & {"follow", "followup", "fup"}
        or ("fu" in found and "5" not in found)  # 5-FU is a drug
        or ("last" in found and found & {"contact", "seen", "known", "visit"})
        # TCGA's name for the state of the disease at last contact.
        or found in ({"tumor", "status"}, {"person", "neoplasm", "cancer", "status"})
    ):
        return "it is known only after follow-up"
    return None


def _leak_by_values(column: Column, y: np.ndarray) -> str | None:
    event = y["event"]
    for group, who in ((event, "with"), (~event, "without")):
        filled = column.present
        if not (filled & ~group).any() and _beyond_chance(filled.sum(), group):
            return f"only those {who} the event have it"
    if column.distinct <= min(_MOST_LEVELS, len(y) / 5) and 0 < event.sum() < len(y):
        codes = column.codes + 1
        sizes, happened = np.bincount(codes), np.bincount(codes, event)
        if ((happened == 0) | (happened == sizes)).all() and len(y) >= 20:
            return "it tells who had the event"
        # Such as the status at discharge: whoever died in hospital has died.
        at_discharge = re.search(r"discharge|^.stat(us)?$", column.name.lower())
        if at_discharge and _beyond_chance(sizes[happened == sizes].max(initial=0), event):
            return "one of its values always means the event"
    if column.kind == "number" and column.distinct > 5:
        return _repeats_time(column.numbers, y)
    return None


def _beyond_chance(count: int, group: np.ndarray) -> bool:
    """Whether so many subjects drawn at random would hardly ever all be in the group."""
    size = int(group.sum())
    drawn = np.arange(min(count, size))
    return bool(np.log((size - drawn) / (len(group) - drawn)).sum() < np.log(_CHANCE))


def _repeats_time(numbers: np.ndarray, y: np.ndarray) -> str | None:
    rows = np.flatnonzero(~np.isnan(numbers))
    rows = rows[:: len(rows) // _SAMPLE + 1]
    values, time = numbers[rows], y["time"][rows]
    if len(rows) < 10 or len(np.unique(time)) <= 5:
        return None
    ranks = pd.DataFrame({"values": values, "time": time}).rank()
    # Whole years are too coarse to correlate so well with days, but never go out of step.
    in_step = ranks.groupby("values")["time"].agg(["min", "max"]).to_numpy().ravel()
    if ranks.corr().iloc[0, 1] > 0.995 or (np.diff(in_step) >= 0).all():
        return "it is the follow-up time, or the same in another unit"
    equal = values == time
    by_chance = max((np.roll(values, shift) == time).mean() for shift in (3, len(rows) // 2))
    if equal.mean() > 0.15 + 2 * by_chance and len(np.unique(time[equal])) >= 10:
        return "it often equals the follow-up time"
    return None
