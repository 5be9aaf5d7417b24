"""Whether subjects given a 70% chance do survive about 70% of the time."""

from dataclasses import dataclass

import numpy as np
from sksurv.nonparametric import kaplan_meier_estimator

from survband_core.cohort import with_tolerance

MOST_GROUPS = 10
SUBJECTS_PER_GROUP = 25


@dataclass(frozen=True)
class Group:
    """`observed` is Kaplan–Meier's, with 95% limits; NaN if follow-up ended before the horizon."""

    size: int
    predicted: float
    observed: float
    lower: float
    upper: float


def calibrate(
    y: np.ndarray, predicted: np.ndarray, horizon: float, most: int = MOST_GROUPS
) -> list[Group]:
    """Groups of about equal size, by predicted survival. Equal predictions stay together."""
    count = min(max(len(y) // SUBJECTS_PER_GROUP, 2), most)
    edges = np.quantile(predicted, np.arange(1, count) / count)
    group = np.searchsorted(edges, predicted)
    members = (group == number for number in np.unique(group))
    return [
        Group(int(own.sum()), float(predicted[own].mean()), *_observed(y[own], horizon))
        for own in members
    ]


def _observed(y: np.ndarray, horizon: float) -> tuple[float, float, float]:
    time, until = y["time"], with_tolerance(np.array(horizon))
    if not (y["event"] & (time <= until)).any():
        return (1.0, 1.0, 1.0) if time.max() >= horizon else (np.nan,) * 3
    steps, survival, limits = kaplan_meier_estimator(y["event"], time, conf_type="log-log")
    step = np.searchsorted(steps, until, side="right") - 1
    if horizon > time.max() and survival[step] > 0:
        return (np.nan,) * 3
    return float(survival[step]), float(limits[0, step]), float(limits[1, step])
