"""What a subject's unknown values do to their curve."""

import numpy as np
import pandas as pd
import pytest
from guided_by_the_book import product_limit
from sksurv.util import Surv

from survband_core import NOT_ASKED, GuidedSurvivalForest

N, TIMES = 2000, np.array([0.1, 0.3, 1, 2])


def cohort(seed=0):
    """The hazard is exp(1.2 a), and b is a with noise: their correlation is 0.7."""
    rng = np.random.default_rng(seed)
    a, noise = rng.normal(size=(2, N))
    X = pd.DataFrame({"a": a, "b": 0.7 * a + np.sqrt(0.51) * noise})
    failure, end = rng.exponential(np.exp(-1.2 * a)), rng.exponential(8, N)
    return X, Surv.from_arrays(failure <= end, np.minimum(failure, end)), rng


def true_survival(mean, spread):
    points, weights = np.polynomial.hermite_e.hermegauss(30)
    hazards = np.exp(1.2 * (mean + spread * points))
    return np.exp(-np.outer(TIMES, hazards)) @ weights / weights.sum()


def survival(forest, **subject):
    return forest.predict_band(subject, TIMES)[0].survival()


@pytest.fixture(scope="module")
def forest():
    return GuidedSurvivalForest(20).fit(*cohort()[:2])


@pytest.mark.parametrize("gaps", ["none", "at random", "telling"])
def test_a_subject_of_whom_nothing_is_known_gets_the_cohorts_curve(forest, gaps):
    X, y, rng = cohort()
    if gaps != "none":
        chance = 0.3 if gaps == "at random" else 0.6 * (X[["a"]].to_numpy() > 0)
        forest = GuidedSurvivalForest(20).fit(X.mask(rng.random((N, 2)) < chance), y)
    expected = product_limit(y["event"], y["time"], TIMES)
    assert abs(true_survival(0, 0) - expected).max() > 0.07  # a typical subject's is far from it
    band = survival(forest, a=None, b=None)
    np.testing.assert_allclose(band.estimate, expected, atol=0.015)
    assert ((band.lower < expected) & (expected < band.upper)).all()


@pytest.mark.parametrize("b", [-1.2, 0, 1.2])
def test_an_unknown_value_is_averaged_over_what_the_known_ones_suggest(forest, b):
    expected, band = true_survival(0.7 * b, np.sqrt(0.51)), survival(forest, a=None, b=b)
    np.testing.assert_allclose(band.estimate, expected, atol=0.05)
    assert ((band.lower < expected) & (expected < band.upper)).all()


def test_not_knowing_an_idle_covariate_changes_little(forest):
    band = survival(forest, a=1, b=None)
    np.testing.assert_allclose(band.estimate, true_survival(1, 0), atol=0.05)


@pytest.mark.parametrize("as_levels", [False, True])
def test_a_gap_that_tells_of_the_outcome_counts_as_a_value(as_levels):
    X, y, rng = cohort()
    lacking = (X["a"] > 0.8).to_numpy()
    test = pd.Series(rng.choice(["x", "y"], N) if as_levels else rng.random(N)).mask(lacking)
    forest = GuidedSurvivalForest(20).fit(pd.DataFrame({"test": test, "c": rng.random(N)}), y)
    expected = product_limit(y["event"][lacking], y["time"][lacking], TIMES)
    np.testing.assert_allclose(survival(forest, test=None, c=0.5).estimate, expected, atol=0.06)
    everyone = product_limit(y["event"], y["time"], TIMES)
    assert abs(everyone - expected).max() > 0.3
    unasked = survival(forest, test=NOT_ASKED, c=0.5)
    np.testing.assert_allclose(unasked.estimate, everyone, atol=0.04)


def test_a_gap_and_a_value_not_asked_stay_apart_among_competing_events():
    X, y, rng = cohort()
    y = np.rec.fromarrays([y["event"] * rng.integers(1, 3, N), y["time"]], names="event,time")
    X = pd.DataFrame({"test": pd.Series(rng.random(N)).mask(X["a"] > 0.8), "c": rng.random(N)})
    forest = GuidedSurvivalForest(10).fit(X, y)
    unasked, gap = (survival(forest, test=x, c=0.5).estimate[2] for x in (NOT_ASKED, None))
    assert unasked > gap + 0.25


def test_knowing_only_a_level_gives_that_groups_curve():
    """The level does nothing itself, but tells of a, whose spread is skewed within each group."""
    X, y, rng = cohort()
    group = np.digitize(X["a"] + 0.3 * rng.normal(size=N), [-0.3, 1.3])
    X["stage"] = pd.Categorical.from_codes(group, ["I", "II", "III"])
    # This test was left out for those who were worst, so a gap in it tells of the outcome.
    X["test"] = pd.Series(rng.random(N)).mask(X["a"] > 0.5)
    forest = GuidedSurvivalForest(20).fit(X, y)
    for code, level in enumerate(X["stage"].cat.categories):
        expected = product_limit(y["event"][group == code], y["time"][group == code], TIMES)
        band = survival(forest, a=None, b=None, stage=level, test=None)
        np.testing.assert_allclose(band.estimate, expected, atol=0.035)
