"""The true curves at a landmark, against the outcomes that are drawn."""

import numpy as np
import pytest
from sksurv.nonparametric import kaplan_meier_estimator

from survband_core.simulation.populations.drifting import DRIFTING, LANDMARK


@pytest.mark.parametrize("population", DRIFTING.values(), ids=[name for name, _ in DRIFTING])
def test_outcomes_follow_the_true_curves(population):
    X, y, entry = population.draw(40_000, np.random.default_rng(0))
    assert (entry == LANDMARK).all()
    times = np.array([3, 5.5, 8.5])
    for low, high in [(-1.2, -1), (1.5, 1.7)]:
        rows = X["marker"].between(low, high).to_numpy()
        steps, survival = kaplan_meier_estimator(y["event"][rows], y["time"][rows])
        expected = np.exp(-population.truth(X[rows], times)).mean(axis=0)
        assert survival[np.searchsorted(steps, times) - 1] == pytest.approx(expected, abs=0.04)
