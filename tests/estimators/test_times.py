"""Which times a curve is worked out at, and when two times are one."""

import numpy as np
import pytest

from survband_core import GuidedSurvivalForest, PairedSurvivalForest
from survband_core.cohort import default_grid, outcome_array, skipped_times, split_outcomes, thin
from survband_core.readouts import (
    at_risk_table,
    kaplan_meier,
    median_survival,
    restricted_mean,
    survival_at,
)

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
both_forests = pytest.mark.parametrize("kind", [PairedSurvivalForest, GuidedSurvivalForest])


def outcomes(time, dtype):
    y = np.ones(len(time), [("event", bool), ("time", dtype)])
    y["time"] = time
    return y


def covariates(n):
    return np.random.default_rng(0).normal(size=(n, 1))


@both_forests
def test_a_time_with_many_events_is_never_skipped(kind):
    time = np.random.default_rng(1).uniform(1, 2000, 3000)
    time[:750], time[750:820] = 91, 700
    distinct = np.unique(time)
    assert not np.isin([91, 700], thin(distinct, 200)).any()
    y = outcome_array(np.ones(3000), time)
    forest = kind(n_pairs=8, min_samples_leaf=200).fit(covariates(3000), y)
    (band,) = forest.predict_band([[0]])
    assert len(band.times) <= 200 and band.times[[0, -1]].tolist() == distinct[[0, -1]].tolist()
    assert np.isin([91, 700], forest.unique_times_).all()
    for day in (91, 700):
        own = forest.predict_band([[0]], [day])[0].survival().estimate[0]
        assert survival_at(band, day).estimate == pytest.approx(own)
        assert own == pytest.approx(np.mean(time > day), abs=0.07)
    times, survival = kaplan_meier(y)
    assert survival[times == 91] == pytest.approx([np.mean(time > 91)])


def test_only_times_that_lag_an_event_behind_count_as_skipped():
    events = np.arange(1.0, 400)
    assert default_grid(events).tolist() == list(range(1, 400, 2))
    assert skipped_times(events, [0.5, 3, 3.5, 4, 4.5, 999]).tolist() == [4, 4.5]


@both_forests
def test_nothing_is_supported_past_the_end_of_a_band_that_stops_early(kind):
    time = np.random.default_rng(2).exponential(50, 300)
    y = outcome_array(time < 100, np.minimum(time, 120))
    forest = kind(n_pairs=20, min_samples_leaf=40).fit(covariates(300), y)
    (short,), (whole,) = forest.predict_band([[0]], [2, 4]), forest.predict_band([[0]])
    assert short.supported_until == 120
    for band in (short, short.survival()):
        assert survival_at(band, 4).supported and restricted_mean(band, 4).supported
        assert not survival_at(band, 40).supported and not restricted_mean(band, 40).supported
        assert not median_survival(band).supported
    assert whole.times[-1] < 110 and survival_at(whole, 110).supported
    assert median_survival(whole).supported


@both_forests
@pytest.mark.parametrize("step", [0.1, 1 / 3])
def test_32_bit_times_give_the_curve_of_64_bit_times(kind, step):
    steps = np.random.default_rng(3).integers(1, 13, 120)
    X, exact, asked = covariates(120), steps * step, np.arange(1, 13) * step
    usual = kind(n_pairs=8).fit(X, outcomes(exact, float))
    expected = usual.predict_band(X[:1], asked)[0].survival().estimate
    for y in (outcomes(exact, np.float32), outcomes(exact.astype(np.float32), float), None):
        forest = usual if y is None else kind(n_pairs=8).fit(X, y)
        (whole,), (curve,) = forest.predict_band(X[:1]), forest.predict_survival_function(X[:1])
        for times in (asked, asked.astype(np.float32), asked.astype(np.float32).tolist()):
            (band,) = forest.predict_band(X[:1], times)
            assert band.survival().estimate == pytest.approx(expected)
            assert [survival_at(whole, t).estimate for t in times] == pytest.approx(expected)
            assert curve(times) == pytest.approx(expected)
    table = at_risk_table(outcomes(exact, np.float32), asked)
    assert table["at_risk"].tolist() == [(steps >= k).sum() for k in range(1, 13)]


def test_times_are_one_only_within_the_rounding_of_their_own_precision():
    near = np.float32(0.7)
    time = [near, np.nextafter(near, np.float32(1)), 0.7001, 16_777_215, 16_777_216]
    expected = [0.7, 0.7, 0.7001, 16_777_215, 16_777_216]
    assert split_outcomes(outcomes(time, np.float32))[1].tolist() == expected
    assert split_outcomes(outcomes([float(near), 0.7], float))[1].tolist() == [0.7, 0.7]
    apart = [0.7, 0.70000001, 100.0078125, 0.5]
    assert split_outcomes(outcomes(apart, float))[1].tolist() == apart
