"""Every training patient's curve, from a model that did not see them."""

from dataclasses import dataclass

import numpy as np

from survband_app.study.analysis import ForestPlan
from survband_app.study.subjects import in_training
from survband_core.cohort import thin
from survband_core.estimators import BandForest, HeldOut
from survband_core.threads import Progress

MOST_CURVES = 300
_TIMES = 100
# A guided curve takes time in proportion to the cohort, so a large one is sampled.
_MOST_GUIDED, _PARTS = 1000, 20


@dataclass(frozen=True, eq=False)
class Overview:
    """``rows`` are positions in the cohort, from the lowest risk to the highest."""

    rows: np.ndarray
    times: np.ndarray
    hazards: np.ndarray  # (rows, times)
    n_ranked: int  # the patients whom these were picked from


def held_out_curves(
    forest: BandForest, plan: ForestPlan, progress: Progress | None = None
) -> Overview:
    """More patients than a chart can hold are thinned evenly by risk, keeping both extremes."""
    times = thin(forest.event_times_, _TIMES)
    rows = np.flatnonzero(in_training(plan.cohort, plan.held_out))
    if plan.is_guided and len(rows) > _MOST_GUIDED:
        sample = np.sort(np.random.default_rng(plan.seed).permutation(len(rows))[:_MOST_GUIDED])
        rows, hazards = rows[sample], _hazards_of(forest, sample, times, progress)
    else:
        hazards = forest.predict_oob_cumulative_hazard(times, progress=progress)
    shown = thin(np.argsort(hazards.sum(axis=1), kind="stable"), MOST_CURVES)
    return Overview(rows[shown], times, hazards[shown], len(rows))


def _hazards_of(
    forest: BandForest, rows: np.ndarray, times: np.ndarray, progress: Progress | None
) -> np.ndarray:
    survival = []
    for part in np.array_split(rows, _PARTS):
        survival.append(HeldOut(forest, part).survival(times))
        if progress:
            progress(len(survival), _PARTS)
    return -np.log(np.maximum(np.vstack(survival), np.finfo(float).tiny))
