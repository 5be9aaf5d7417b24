"""Outcomes: when each subject entered and left, and which event, if any, ended their follow-up."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from survband_core.capacity import MAX_CAUSES
from survband_core.cohort.times import comes_after, merge_rounding
from survband_core.messages import describe_rows, listed


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Checked outcomes. A subject is at risk after `entry`, up to and including `time`."""

    code: np.ndarray  # 0 for censored, or else the cause of the event
    time: np.ndarray
    entry: np.ndarray | None = None  # None if everyone is at risk from the beginning

    def __getitem__(self, rows: np.ndarray | slice) -> "Outcomes":
        entry = None if self.entry is None else self.entry[rows]
        return Outcomes(self.code[rows], self.time[rows], entry)

    @property
    def event(self) -> np.ndarray:
        """Of any cause."""
        return self.code > 0

    @cached_property
    def causes(self) -> tuple[int, ...]:
        """The codes that occur."""
        return tuple(np.unique(self.code[self.event]).tolist())

    @property
    def ever_at_risk(self) -> np.ndarray:
        return np.ones(len(self.time), bool) if self.entry is None else self.entry < self.time

    @property
    def common_entry(self) -> float | None:
        """The time at which everyone entered, as at a landmark, if there is one."""
        if self.entry is None or not len(self.entry) or np.ptp(self.entry):
            return None
        return float(self.entry[0])

    def at_risk_after(self, start: float) -> np.ndarray:
        """Who counts in a curve that starts then."""
        return self.ever_at_risk & comes_after(self.time, start)

    def n_at_risk(self, times: np.ndarray) -> np.ndarray:
        """How many could have had an event at each time."""
        gone = np.searchsorted(np.sort(self.time), times)
        if self.entry is None:
            return len(self.time) - gone
        return np.searchsorted(np.sort(self.entry), times) - gone


def outcome_array(event: ArrayLike, time: ArrayLike) -> np.ndarray:
    """Join events and times into the array that ``Cohort.y`` holds. Whole numbers that go above 1
    stay as codes for competing events; anything else becomes True or False."""
    event = np.asarray(event)
    coded = event.dtype.kind in "iu" and event.max(initial=0) > 1
    y = np.empty(len(np.asarray(time)), [("event", np.int64 if coded else bool), ("time", float)])
    y["event"], y["time"] = event, time
    return y


def split_outcomes(y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Who had an event of any cause, and the times, with near-equal ones merged."""
    outcomes = check_outcomes(y)
    return outcomes.event, outcomes.time


def check_outcomes(y: ArrayLike, entry: ArrayLike | None = None) -> Outcomes:
    """From a structured array and any times of entry. Rows with no time at risk are kept."""
    names = y.dtype.names if isinstance(y, np.ndarray) else None
    if not isinstance(y, np.ndarray) or names is None or len(names) != 2 or y.ndim != 1:
        raise ValueError(
            "y must be a structured array with the event indicator first and the time second. "
            "Make one with sksurv.util.Surv.from_arrays(event, time), or for competing events "
            'with numpy.rec.fromarrays([codes, time], names="event,time").'
        )
    code, time = _checked_codes(np.asarray(y[names[0]]), names[0]), np.asarray(y[names[1]])
    if time.dtype.kind not in "iuf":
        raise ValueError(
            f'The second field of y, "{names[1]}", must hold follow-up times as numbers, '
            f"but it holds {time.dtype} values. Convert it to days, say."
        )
    _refuse(np.isnan(time), "missing time", "Every subject needs a follow-up time")
    _refuse(np.isinf(time), "infinite time", "Follow-up must be finite")
    _refuse(time < 0, "negative time", "Follow-up cannot be negative")
    time = merge_rounding(time)
    if entry is None:
        return Outcomes(code, time)
    both = merge_rounding(np.concatenate([time, _checked_entry(entry, len(time))]))
    time, entered = both[: len(time)], both[len(time) :]
    rule = "Entry cannot come after exit, and both must be measured from the same origin"
    _refuse(entered > time, "impossible entry time", rule)
    return Outcomes(code, time, entered)


def check_cause(cause: object, causes: tuple[int, ...]) -> int:
    if isinstance(cause, int | np.integer) and not isinstance(cause, bool) and cause in causes:
        return int(cause)
    raise ValueError(
        f"cause must be the code of an event that occurs in the data ({listed(causes, 20)}), "
        f"not {cause!r}."
    )


def _checked_codes(code: np.ndarray, name: str) -> np.ndarray:
    if code.dtype.kind not in "biu":
        raise ValueError(
            f'The first field of y, "{name}", must be True where the event happened and False '
            "where follow-up was censored, or hold integers: 0 for censored and 1, 2, ... for "
            f"competing events. It holds {code.dtype} values. Convert it."
        )
    code = code.astype(np.int64)
    _refuse(code < 0, "negative event code", "Censoring is 0, and events are 1, 2, and so on")
    if code.max(initial=0) > MAX_CAUSES and (count := len(np.unique(code[code > 0]))) > MAX_CAUSES:
        raise ValueError(
            f'The first field of y, "{name}", has {count:,} kinds of event, and the limit is '
            f"{MAX_CAUSES}. If it holds times, put the event first; otherwise join rare causes."
        )
    return code


def _checked_entry(entry: ArrayLike, n_rows: int) -> np.ndarray:
    given = np.asarray(entry)
    try:
        if given.dtype.kind not in "iufO":
            raise TypeError
        given = given.astype(float) if given.dtype == object else given
    except (TypeError, ValueError):
        raise ValueError(
            "entry must hold a number for each subject, in the unit of the follow-up times and "
            f"from the same origin, but it holds {given.dtype} values. Convert it."
        ) from None
    if given.shape != (n_rows,):
        raise ValueError(
            f"entry must have one time for each of the {n_rows:,} rows of y, "
            f"but its shape is {given.shape}."
        )
    rule = "Every subject needs one, which is 0 if they were followed from the beginning"
    _refuse(np.isnan(given), "missing entry time", rule)
    _refuse(np.isinf(given), "infinite entry time", "Entry must be finite")
    _refuse(given < 0, "negative entry time", "Entry cannot be before time 0")
    return merge_rounding(given)


def _refuse(bad: np.ndarray, noun: str, rule: str) -> None:
    if bad.any():
        raise ValueError(
            f"The data have {describe_rows(bad, noun)}. {rule}: "
            "correct these rows, or leave them out."
        )
