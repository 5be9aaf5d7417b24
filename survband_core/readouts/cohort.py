"""What happened to the whole cohort, to set beside one subject's curve."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survband_core.capacity import MAX_TIMES
from survband_core.cohort import (
    SAME_TIME,
    Outcomes,
    check_outcomes,
    check_start,
    check_times,
    match_times,
    thin_around_events,
    with_tolerance,
)


def at_risk_table(y: np.ndarray, times: ArrayLike, entry: ArrayLike | None = None) -> pd.DataFrame:
    """At each time: those being followed, and those censored or with any event before it.

    Someone whose follow-up ends at that very time is still at risk, and someone who enters then,
    unless at 0, is not yet. Given `entry`, a last column counts those yet to enter. So each row
    adds up to the number who were ever at risk.
    """
    outcomes = check_outcomes(y, entry)
    outcomes = outcomes[outcomes.ever_at_risk]
    event, time, asked = outcomes.event, outcomes.time, check_times(times)
    before = match_times(asked, np.unique(time)) * (1 - SAME_TIME)
    censored, events = (np.searchsorted(np.sort(time[group]), before) for group in (~event, event))
    at_risk = len(time) - censored - events
    table = pd.DataFrame(
        {"time": asked, "at_risk": at_risk, "censored": censored, "events": events}
    )
    if outcomes.entry is not None:
        late = np.sort(outcomes.entry[outcomes.entry > 0])
        table["yet_to_enter"] = len(late) - np.searchsorted(late, before)
        table["at_risk"] -= table["yet_to_enter"]
    return table


def kaplan_meier(
    y: np.ndarray,
    entry: ArrayLike | None = None,
    *,
    start: float = 0,
    times: ArrayLike | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Times, and the chance of being free of every event at each, for those free at `start`.

    Unless `times` are given they run from `start`, thinned to as many as a chart can show.
    """
    steps = _Steps(check_outcomes(y, entry), check_start(start))
    return steps.read(steps.survival, times)


def aalen_johansen(
    y: np.ndarray,
    cause: int,
    entry: ArrayLike | None = None,
    *,
    start: float = 0,
    times: ArrayLike | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """As :func:`kaplan_meier`, but the chance of having had this cause's event first."""
    steps = _Steps(check_outcomes(y, entry), check_start(start))
    jumps = steps.survival[:-1] * steps.hazard(steps.outcomes.code == _code(cause))
    return steps.read(np.append(0, np.cumsum(jumps)), times)


def _code(cause: object) -> int:
    if isinstance(cause, bool) or not isinstance(cause, int | np.integer) or cause < 1:
        raise ValueError(f"cause must be an event's code, such as 1 or 2, not {cause!r}.")
    return int(cause)


class _Steps:
    """The product-limit estimate. A curve has its value at the start, then one for each time."""

    def __init__(self, outcomes: Outcomes, start: float) -> None:
        self.outcomes, self.start = outcomes[outcomes.at_risk_after(start)], start
        self.times, self._place = np.unique(self.outcomes.time, return_inverse=True)
        self._at_risk = self.outcomes.n_at_risk(self.times)
        self.survival = np.append(1, np.cumprod(1 - self.hazard(self.outcomes.event)))

    def hazard(self, happened: np.ndarray) -> np.ndarray:
        return np.bincount(self._place[happened], minlength=len(self.times)) / self._at_risk

    def read(self, curve: np.ndarray, times: ArrayLike | None) -> tuple[np.ndarray, np.ndarray]:
        if times is not None:
            asked = check_times(times)
            matched = match_times(asked, np.append(self.start, self.times))
            return asked, curve[np.searchsorted(self.times, with_tolerance(matched), side="right")]
        events = self.outcomes.time[self.outcomes.event]
        shown = np.isin(self.times, thin_around_events(self.times, MAX_TIMES, events))
        return np.append(self.start, self.times[shown]), curve[np.append(True, shown)]
