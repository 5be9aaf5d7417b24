"""Every training patient's curve, from a model that did not see them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from survband_app.study.analysis import ForestPlan
from survband_app.study.subjects import in_training
from survband_core.cohort import thin, with_tolerance
from survband_core.estimators import BandForest, HeldOut
from survband_core.threads import Progress

MOST_CURVES = 300
_TIMES = 100
# A guided curve takes time in proportion to the cohort, so a large one is sampled.
_MOST_GUIDED, _AT_ONCE = 1000, 50


@dataclass(frozen=True, eq=False)
class Overview:
    """``rows`` are positions in the cohort, from the lowest risk to the highest."""

    rows: np.ndarray
    times: np.ndarray
    hazards: np.ndarray  # (rows, times); for one cause, −log(1 − its incidence)
    n_ranked: int  # the patients whom these were picked from
    n_followed: int  # and those whom they were sampled from
    start: float = 0.0
    cause: int | None = None


def held_out_curves(
    forest: BandForest,
    plan: ForestPlan,
    progress: Progress | None = None,
    *,
    cause: int | None = None,
    start: float = 0.0,
) -> Overview:
    """Of those followed beyond the start. More patients than a chart can hold are thinned evenly
    by risk, keeping both extremes."""
    rows = np.flatnonzero(in_training(plan.cohort, plan.held_out))
    times, chosen = forest.event_times_, np.arange(len(rows))
    if start:
        times = times[times > with_tolerance(start)]
        chosen = chosen[plan.cohort.y["time"][rows] > with_tolerance(start)]
    times, n_followed = thin(times, _TIMES), len(chosen)
    if not plan.is_guided:
        hazards = forest.predict_oob_cumulative_hazard(times, progress=progress)
    else:
        if n_followed > _MOST_GUIDED:
            chosen = np.sort(np.random.default_rng(plan.seed).permutation(chosen)[:_MOST_GUIDED])
        hazards = _hazards_of(HeldOut(forest, chosen, cause, start), times, progress)
    shown = thin(np.argsort(hazards.sum(axis=1), kind="stable"), MOST_CURVES)
    return Overview(
        rows[chosen[shown]], times, hazards[shown], len(chosen), n_followed, start, cause
    )


def _hazards_of(held_out: HeldOut, times: np.ndarray, progress: Progress | None) -> np.ndarray:
    survival = []
    parts = np.array_split(held_out.rows, math.ceil(len(held_out.rows) / _AT_ONCE))
    for part in parts:
        survival.append(replace(held_out, rows=part).survival(times))
        if progress:
            progress(len(survival), len(parts))
    return -np.log(np.maximum(np.vstack(survival), np.finfo(float).tiny))
