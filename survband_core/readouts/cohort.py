"""What happened to the whole cohort, to set beside one subject's curve."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sksurv.nonparametric import kaplan_meier_estimator

from survband_core.capacity import MAX_TIMES
from survband_core.cohort import (
    SAME_TIME,
    check_times,
    match_times,
    split_outcomes,
    thin_around_events,
)


def at_risk_table(y: np.ndarray, times: ArrayLike) -> pd.DataFrame:
    """At each time: those still followed, and those censored or with the event before it.

    Someone whose follow-up ends at that very time is still at risk, so each row adds up to the
    size of the cohort.
    """
    event, time = split_outcomes(y)
    asked = check_times(times)
    before = match_times(asked, np.unique(time)) * (1 - SAME_TIME)
    censored, events = (np.searchsorted(np.sort(time[group]), before) for group in (~event, event))
    at_risk = len(time) - censored - events
    return pd.DataFrame({"time": asked, "at_risk": at_risk, "censored": censored, "events": events})


def kaplan_meier(y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Times from 0 and the survival from each on, thinned to as many as a chart can show."""
    event, time = split_outcomes(y)
    times, survival = kaplan_meier_estimator(event, time)
    shown = np.isin(times, thin_around_events(times, MAX_TIMES, time[event]))
    return np.r_[0, times[shown]], np.r_[1, survival[shown]]
