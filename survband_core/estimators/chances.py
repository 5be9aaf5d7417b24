"""New subjects' chances of the event, with no band, by which the published forest is scored."""

from typing import Any

import numpy as np

from survband_core.cohort import with_tolerance
from survband_core.estimators.paired import PairedSurvivalForest
from survband_core.forest import mean_hazards

_MOST_TIED_TIMES = 100


def product_limit_chances(forest: PairedSurvivalForest, X: Any, grid: np.ndarray) -> np.ndarray:
    """By sorted times, shaped (subjects, times).

    The published curve is exp(−H). But a jump of h at one time takes the share h of the survivors,
    and not 1 − exp(−h). The two part company only where events are tied, so there this mends it.
    """
    training, steps = forest._ensemble.training, forest.event_times_
    counts = np.unique(training.time[training.event > 0], return_counts=True)[1]
    tied = np.argsort(-counts, kind="stable")[: min(_MOST_TIED_TIMES, np.sum(counts > 1))]
    times = np.unique(np.concatenate([grid, steps[tied], steps[tied[tied > 0] - 1]]))
    hazards = mean_hazards(forest._ensemble, forest._new(X), times, forest._threads)
    latest = np.searchsorted(steps, with_tolerance(times), side="right") - 1
    jumps = np.diff(hazards, prepend=0).clip(0, 1) * np.isin(latest, tied)
    survival = np.exp(-hazards) * np.cumprod((1 - jumps) * np.exp(jumps), axis=1)
    return 1 - survival[:, np.searchsorted(times, grid)]
