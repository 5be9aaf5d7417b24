"""The kernel's weighted jumps, against Efron's sum."""

import numpy as np
import pytest
from guided_by_the_book import effective_ties, efron_jumps

from survband_core.forest import risk_sets
from survband_core.guide.timeline import make_timeline


def jumps_of(event, time, weights, hazards=None):
    line = make_timeline(event, time)
    hazards = np.ones((8, len(time))) if hazards is None else hazards
    found = risk_sets.weighted_jumps(weights, hazards, line.first, line.count, line.periods)
    return found, np.repeat(hazards[: len(line.shapes)], np.diff(line.periods), axis=0)


@pytest.mark.parametrize("n", [3, 29, 31, 500])
def test_with_equal_weights_tied_events_leave_one_by_one(n):
    for d in [1, 2, n // 2, n]:
        found, _ = jumps_of(np.arange(n) < d, np.ones(n), np.full(n, 0.3))
        assert found[0, 0] == pytest.approx(sum(1 / (n - gone) for gone in range(d)), rel=1e-9)


@pytest.mark.parametrize("n_times", [4, 40, 10**6])
def test_uneven_weights_and_hazards(n_times):
    rng = np.random.default_rng(0)
    event, time = rng.random(120) < 0.7, rng.integers(n_times, size=120).astype(float)
    order = np.lexsort((~event, time))
    event, time = event[order], time[order]
    weights = rng.exponential(size=120) * (rng.random(120) < 0.7) * (np.arange(120) < 110)
    found, hazards = jumps_of(event, time, weights, rng.lognormal(size=(20, 120)))
    expected = efron_jumps(event, time, weights, hazards, effective_ties(event, time, weights))
    np.testing.assert_allclose(found[0], expected, rtol=1e-8)
    exposure = (time >= np.unique(time[event])[:, None]) * weights * hazards
    np.testing.assert_allclose(found[3] * exposure.sum(axis=1) ** 2, exposure @ weights)
