"""What the guided forest takes and gives. Its numbers, support and flags are free to improve."""

import pickle

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline

from survband_core import Band, GuidedSurvivalForest, load_sample
from survband_core.readouts import (
    Readout,
    incidence_at,
    median_survival,
    restricted_mean,
    survival_at,
    time_lost,
)

VETERAN = load_sample("veteran")
X, Y, NEW = VETERAN.X[2:], VETERAN.y[2:], VETERAN.X[:2]
TIMES = [90, 30, 180]


@pytest.fixture(scope="module")
def forest():
    return GuidedSurvivalForest(n_pairs=20).fit(X, Y)


def assert_is_band(band, scale, times=TIMES, alpha=0.05, start=0, cause=None):
    assert isinstance(band, Band) and band.times.tolist() == times
    assert (band.scale, band.method, band.alpha) == (scale, "guided", alpha)
    assert (band.start, band.cause) == (start, cause)
    assert band.estimate.shape == (len(times),) and np.shape(band.pointwise) == (2, len(times))
    assert np.all((band.lower <= band.estimate) & (band.estimate <= band.upper))
    assert band.critical_value > 0 and band.seed_shift >= 0 and band.stable in (True, False)
    assert len(band.cautions) == len(band.flags)
    assert all(isinstance(text, str) for text in [*band.flags, *band.cautions])
    frame = band.to_frame()
    assert list(frame)[:5] == ["time", "estimate", "lower", "upper", "supported"]
    assert frame["supported"].tolist() == [time <= band.supported_until for time in times]


def assert_is_readout(readout):
    assert isinstance(readout, Readout) and readout.supported in (True, False)
    assert readout.lower <= readout.estimate <= readout.upper


def test_bands_and_their_read_outs(forest):
    band, _ = forest.predict_band(NEW, TIMES, 0.1, "guided", 500)
    assert_is_band(band, "cumulative_hazard", alpha=0.1)
    assert_is_band(band.survival(), "survival", alpha=0.1)
    np.testing.assert_allclose(band.survival().lower, np.exp(-band.upper))
    for readout in [survival_at(band, 90), median_survival(band), restricted_mean(band, 90)]:
        assert_is_readout(readout)
    with pytest.raises(ValueError, match="guided"):
        forest.predict_band(NEW, method="pooled")


def test_differences_are_the_first_less_the_second(forest):
    a, b = forest.predict_band(NEW, TIMES)
    for options, scale, expected in [
        ({}, "difference", a.estimate - b.estimate),
        ({"scale": "cumulative_hazard"}, "difference", a.estimate - b.estimate),
        ({"scale": "survival"}, "survival_difference", np.exp(-a.estimate) - np.exp(-b.estimate)),
    ]:
        band = forest.predict_difference(NEW.iloc[0], NEW.iloc[1], TIMES, **options)
        assert_is_band(band, scale)
        np.testing.assert_allclose(band.estimate, expected, atol=1e-9)
        assert len(band.excludes_zero) == np.sum((band.lower > 0) | (band.upper < 0))


def test_a_value_may_be_unknown_but_not_absent(forest):
    patient = NEW.iloc[0].to_dict()
    (band,) = forest.predict_band(patient | {"Age": None, "Cell type": None}, TIMES)
    assert_is_band(band, "cumulative_hazard")
    with pytest.raises(ValueError, match="Age"):
        forest.predict_band(NEW.drop(columns="Age"))
    with pytest.raises(ValueError, match="unheard-of"):
        forest.predict_band(patient | {"Cell type": "unheard-of"})


def test_what_a_fitted_forest_has(forest):
    assert list(forest.feature_names_in_) == list(X) and forest.n_features_in_ == 6
    assert (forest.subsample_size_, forest.max_features_) == (67, 3)
    assert forest.converged_ and forest.min_samples_leaf_ >= 1
    assert (list(forest.causes_), forest.start_, len(forest.left_out_)) == ([1], 0, 0)
    assert forest.event_times_.tolist() == sorted(set(Y["time"][Y["event"]]))
    first, second = forest.subsamples(19)
    assert len(first) == len(second) == 67 and not set(first) & set(second)


def test_curves_and_risks(forest):
    risk = forest.predict(NEW)
    assert risk.shape == (2,) and np.all((risk > 0) & (risk < 1))
    assert 0.5 < forest.score(X, Y) <= 1
    hazard = forest.predict_cumulative_hazard_function(NEW, return_array=True)
    assert hazard.shape == (2, len(forest.unique_times_))
    np.testing.assert_allclose(forest.predict_survival_function(NEW, True), np.exp(-hazard))
    steps = forest.predict_cumulative_hazard_function(NEW), forest.predict_survival_function(NEW)
    for (first, _), values in zip(steps, [hazard, np.exp(-hazard)], strict=True):
        np.testing.assert_allclose(first(forest.unique_times_), values[0])
    assert forest.predict_oob().shape == (135,)
    assert forest.predict_oob_cumulative_hazard(TIMES).shape == (135, 3)


def test_it_can_be_cloned_extended_pickled_and_searched(forest):
    calls, small = [], clone(forest).set_params(n_pairs=12, n_jobs=1)
    assert small.fit(X, Y, progress=lambda *now: calls.append(now)) is small
    assert calls[-1][0] == calls[-1][1]
    assert small.add_pairs(8) is small
    np.testing.assert_allclose(pickle.loads(pickle.dumps(small)).predict(NEW), forest.predict(NEW))
    grid = {"guidedsurvivalforest__min_samples_leaf": ["auto", 10]}
    search = GridSearchCV(
        make_pipeline(clone(forest)),
        grid,
        cv=KFold(2, shuffle=True, random_state=0),
        error_score="raise",
    )
    assert search.fit(X, Y).best_score_ > 0.5


def test_few_events_give_a_warning():
    y = Y.copy()
    y["event"][8:] = False
    with pytest.warns(UserWarning, match="events"):
        GuidedSurvivalForest(n_pairs=5).fit(X, y)


def test_competing_events():
    cohort, times = load_sample("mgus2"), [60, 120]
    forest, new = GuidedSurvivalForest(n_pairs=10).fit(cohort.X[2:], cohort.y[2:]), cohort.X[:2]
    assert list(forest.causes_) == [1, 2]
    first, other = forest.predict_incidence(new, times=times)
    second, _ = forest.predict_incidence(new, 2, times)
    assert_is_band(first, "incidence", times, cause=1)
    assert_is_band(second, "incidence", times, cause=2)
    neither = forest.predict_band(new, times)[0].survival()
    np.testing.assert_allclose(first.estimate + second.estimate + neither.estimate, 1)
    assert_is_readout(incidence_at(first, 60))
    assert_is_readout(time_lost(first, 120))

    difference = forest.predict_difference(new.iloc[0], new.iloc[1], times, cause=1)
    assert_is_band(difference, "incidence_difference", times, cause=1)
    np.testing.assert_allclose(difference.estimate, first.estimate - other.estimate, atol=1e-9)
    later, _ = forest.predict_incidence(new, 2, times, 0.2, start=24)
    assert_is_band(later, "incidence", times, alpha=0.2, start=24, cause=2)


def test_delayed_entry():
    cohort, times = load_sample("flchain"), [75, 85]
    X, y, entry = cohort.X[::10], cohort.y[::10], cohort.entry[::10].copy()
    entry[3], new = y["time"][3], cohort.X[1:3]
    with pytest.warns(UserWarning):
        forest = GuidedSurvivalForest(n_pairs=10).fit(X, y, entry=entry)
    assert list(forest.left_out_) == [3] and forest.start_ >= entry.min()
    usual, later = (forest.predict_band(new, times, start=start)[0] for start in (None, 70))
    assert_is_band(usual, "cumulative_hazard", times, start=forest.start_)
    assert_is_band(later, "cumulative_hazard", times, start=70)
    difference = forest.predict_difference(new.iloc[0], new.iloc[1], times, start=70)
    assert_is_band(difference, "difference", times, start=70)
    with pytest.raises(ValueError, match=r"[Ee]nt(ry|er)"):
        GuidedSurvivalForest(n_pairs=10).fit(X, y, entry=y["time"] + 1)
