"""Data at the edges: every band is finite, ordered, and has some width."""

import numpy as np
import pandas as pd
import pytest
from by_the_book import log_rank, nelson_aalen
from cohorts import numeric_cohort
from forests import either_forest, forest_for
from sksurv.util import Surv
from trees import leaves_of, nodes_of, tree_curves

from survband_core import GuidedSurvivalForest, PairedSurvivalForest

METHODS = ["smoothed", "projected", "pooled"]
X, Y = numeric_cohort(60)
EVENT, TIME = Y["event"], Y["time"]
CASES = {
    "events at time 0": (X, EVENT, np.where(np.arange(60) < 15, 0, TIME)),
    "every time 0": (X, EVENT, np.zeros(60)),
    "every time the same": (X, np.ones(60, bool), np.ones(60)),
    "two distinct times": (X, EVENT, 1.0 + (TIME > 0.2)),
    "one event": (X, np.arange(60) == 7, TIME),
    "one event, the last": (X, TIME.max() == TIME, TIME),
    "single covariate": (X[:, :1], EVENT, TIME),
    "constant covariate": (np.ones((60, 1)), EVENT, TIME),
    "empty covariate": (np.column_stack([X[:, 0], np.full(60, np.nan)]), EVENT, TIME),
    "single level": (pd.DataFrame({"a": ["x"] * 60}), EVENT, TIME),
    "empty category": (pd.DataFrame({"a": pd.Categorical([None] * 60, ["x"])}), EVENT, TIME),
    "a level each": (pd.DataFrame({"a": [f"id{i}" for i in range(60)]}), EVENT, TIME),
    "huge values": ((X - 0.5) * 1.7e308 * 2, EVENT, TIME * 1e300),
    "tiny values": (X * 1e-320, EVENT, TIME * 1e-300),
    "neighbouring floats": (1 + np.round(X * 64) * 2.0**-52, EVENT, TIME),
}
WIDE = np.random.default_rng(0).normal(size=(60, 400))
HARD_FOR_A_COX_MODEL = {
    "collinear": (X[:, [0, 0, 0, 1]] * [1, 2, -1, 1], EVENT, TIME),
    "more covariates than rows": (WIDE[:, :70], EVENT, TIME),
    "far more": (WIDE, EVENT, TIME),
    "the time as a covariate": (np.column_stack([TIME, X[:, 0]]), np.ones(60, bool), TIME),
    "the event as a covariate": (np.column_stack([EVENT, X[:, 0]]), EVENT, TIME),
    "wild outliers": (np.vstack([[1e300] * 4, [-1e300] * 4, X[2:]]), EVENT, TIME),
    "one value apart": (np.eye(60)[:, :3], EVENT, TIME),
    "mostly gaps": (np.where(WIDE[:, :4] < 1.5, np.nan, X), EVENT, TIME),
    "four rows": (X[:4], np.arange(4) != 2, TIME[:4]),
    "seven rows, one event": (X[:7], np.arange(7) == 0, TIME[:7]),
}


def check_band(band):
    assert np.isfinite([band.estimate, band.lower, band.upper]).all()
    assert np.isfinite([band.critical_value, band.supported_until, band.seed_shift]).all()
    assert (band.lower <= band.estimate).all()
    assert (band.estimate < band.upper).all()


@pytest.mark.filterwarnings(
    "error",
    "ignore:Many events share one recorded time",
    "ignore:This patient's leaves hold too few",
)
@pytest.mark.parametrize("n_pairs", [1, 2, 30])
@pytest.mark.parametrize("name", CASES)
@pytest.mark.slow
def test_bands_hold_up(name, n_pairs):
    covariates, event, time = CASES[name]
    y = Surv.from_arrays(event, time)
    forest = PairedSurvivalForest(n_pairs, min_samples_leaf=3).fit(covariates, y)
    first, second = covariates[:1], covariates[1:2]
    for method in METHODS:
        for times in [None, [0], [0, np.median(time), 2 * time.max() + 1]]:
            check_band(forest.predict_band(first, times, method=method)[0])
            check_band(forest.predict_difference(first, second, times, method=method))
            check_band(forest.predict_difference(first, first, times, method=method))
    (band,) = forest.predict_band(first)
    expected = tree_curves(forest, first, y, band.times).mean(axis=(0, 1))
    np.testing.assert_allclose(band.estimate, expected, atol=1e-12)


@pytest.mark.filterwarnings("ignore:There are too few events", "ignore:.*did not converge")
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", CASES | HARD_FOR_A_COX_MODEL)
def test_guided_bands_hold_up(name):
    covariates, event, time = (CASES | HARD_FOR_A_COX_MODEL)[name]
    forest = GuidedSurvivalForest(1 + len(name) % 4).fit(covariates, Surv.from_arrays(event, time))
    assert forest.converged_ or name == "the time as a covariate"
    if isinstance(covariates, np.ndarray):
        first, second = covariates[:2]
        subjects = np.array([first, first / 2 + second / 2, first * np.nan])
    else:
        subjects = covariates[:2].reindex(range(3))
    for times in [None, [0], [2 * time.max() + 1, 0, np.median(time)]]:
        for band in forest.predict_band(subjects, times):
            check_band(band)
            assert ("not_converged" in band.flags) != forest.converged_
    for scale, other in [("survival", subjects[1:2]), ("cumulative_hazard", subjects[2:])]:
        band = forest.predict_difference(subjects[:1], other, scale=scale)
        assert np.isfinite([band.lower, band.upper]).all()
        assert ((band.lower <= band.estimate) & (band.estimate <= band.upper)).all()
    (wide,), (narrow,) = (
        forest.predict_band(subjects[:1], alpha=alpha, n_draws=10**4) for alpha in (1e-4, 0.999)
    )
    check_band(narrow)
    assert ((wide.lower <= narrow.lower) & (narrow.upper < wide.upper)).all()
    if event.sum() < 5 or "level" in name:  # a fold may lack a level, or every event
        assert np.isfinite(forest.predict_oob()).all()


@pytest.mark.parametrize("name", ["huge values", "tiny values", "neighbouring floats"])
def test_thresholds_part_the_values_that_they_were_put_between(name):
    covariates = CASES[name][0]
    forest = PairedSurvivalForest(10).fit(covariates, Y)
    subsamples = [rows for b in range(10) for rows in forest.subsamples(b)]
    for row in range(0, 60, 3):
        for subsample, leaf in zip(subsamples, leaves_of(forest, covariates[row]), strict=True):
            assert (row in leaf) == (row in subsample)


@either_forest
def test_times_that_differ_only_by_rounding_are_one_time(Forest):
    tenths = np.ceil(TIME * 10)
    summed = np.array([sum([0.1] * int(count)) for count in tenths])
    mixed = np.where(np.arange(60) % 2, summed, tenths / 10)
    assert len(np.unique(mixed)) > len(np.unique(tenths))
    clean, rough = (Forest(20).fit(X, Surv.from_arrays(EVENT, t)) for t in (tenths, mixed))
    assert len(rough.event_times_) == len(clean.event_times_)
    (expected,) = clean.predict_band(X[:1], np.arange(12))
    for times in (np.arange(12) / 10, np.arange(12) * 0.1):
        np.testing.assert_array_equal(rough.predict_band(X[:1], times)[0].upper, expected.upper)


@pytest.mark.parametrize("method", [*METHODS, "guided"])
def test_times_in_any_order(method):
    forest = forest_for(method)(30).fit(X, Y)
    times, order = np.array([0, 0.05, 0.2, 0.5, 50, 60]), [4, 1, 1, 5, 0, 3, 2]
    (ordered,) = forest.predict_band(X[:1], times, method=method)
    (mixed,) = forest.predict_band(X[:1], times[order], method=method)
    expected = ordered.to_frame().iloc[order].reset_index(drop=True)
    pd.testing.assert_frame_equal(mixed.to_frame(), expected)
    assert ordered.estimate[0] == 0
    assert ordered.estimate[-1] == ordered.estimate[-2]
    (single,) = forest.predict_band(X[:1], 0.2, method=method)
    assert single.estimate == pytest.approx([ordered.estimate[2]])


def test_many_rows_and_distinct_times():
    # Row numbers pass 16 bits, and products of the numbers at risk pass 32.
    n = 140_000
    rng = np.random.default_rng(0)
    x = rng.random((n, 1))
    y = Surv.from_arrays(rng.random(n) < 0.7, rng.exponential(np.where(x[:, 0] < 0.3, 1, 3)))
    forest = PairedSurvivalForest(1, min_samples_leaf=15_000, min_samples_split=60_000).fit(x, y)
    thresholds = [node["threshold"] for node, _, left in nodes_of(forest) if left is not None]
    assert thresholds == pytest.approx([0.3, 0.3], abs=0.005)
    for method in METHODS:
        (band,) = forest.predict_band([[0.1]], [0.5, 1, 2], method=method)
        np.testing.assert_allclose(band.estimate, [0.35, 0.7, 1.4], rtol=0.04)
    assert len(forest.predict_band([[0.1]])[0].times) == 200
    assert forest.predict_survival_function([[0.1]], return_array=True).shape == (1, 2000)
    # What is kept grows with the rows, and not with rows times distinct times.
    assert sum(batch.nbytes for batch in forest._ensemble.kept) < 5 * n


def test_many_rows_with_heavy_ties():
    n = 140_000
    rng = np.random.default_rng(0)
    x = rng.integers(40, size=n)
    event, time = rng.random(n) < 0.9, np.ceil(rng.exponential(1 + x / 400))
    forest = PairedSurvivalForest(1, min_samples_split=70_000)
    forest.fit(x[:, None], Surv.from_arrays(event, time))
    roots = [(rows, left) for _, rows, left in nodes_of(forest) if left is not None]
    assert len(roots) == 2
    for rows, left in roots:
        statistics = [log_rank(event[rows], time[rows], x[rows] <= cut) for cut in range(39)]
        assert x[left].max() == np.argmax(statistics)
    times = np.arange(5.0)
    curves = [nelson_aalen(event[rows], time[rows], times) for _, rows in roots]
    np.testing.assert_allclose(forest.predict_band([[0]], times)[0].estimate, np.mean(curves, 0))
