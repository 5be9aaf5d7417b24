"""Every training patient's curve, from the trees that did not see them."""

from dataclasses import dataclass

import numpy as np

from survband_app.study.analysis import ForestPlan
from survband_app.study.subjects import in_training
from survband_core.cohort import thin
from survband_core.estimators import BandForest
from survband_core.threads import Progress

MOST_CURVES = 300
_TIMES = 100


@dataclass(frozen=True, eq=False)
class Overview:
    """``rows`` are positions in the cohort, from the lowest risk to the highest."""

    rows: np.ndarray
    times: np.ndarray
    hazards: np.ndarray  # (rows, times)


def out_of_bag(forest: BandForest, plan: ForestPlan, progress: Progress | None = None) -> Overview:
    """More patients than a chart can hold are thinned evenly by risk, keeping both extremes."""
    times = thin(forest.event_times_, _TIMES)
    hazards = forest.predict_oob_cumulative_hazard(times, progress=progress)
    training = np.flatnonzero(in_training(plan.cohort, plan.held_out))
    shown = thin(np.argsort(hazards.sum(axis=1), kind="stable"), MOST_CURVES)
    return Overview(training[shown], times, hazards[shown])
