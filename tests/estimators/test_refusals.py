"""Impossible settings and data get a message that names the cause."""

import numpy as np
import pandas as pd
import pytest
from cohorts import numeric_cohort
from forests import either_forest
from sklearn.exceptions import NotFittedError
from sksurv.util import Surv

from survband_core import GuidedSurvivalForest, PairedSurvivalForest


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"subsample_size": 21}, "more than half of the 41 training rows.*at most 20"),
        ({"subsample_size": 0.5}, "subsample_size must be a whole number"),
        ({"min_samples_leaf": 11}, "Too few rows to split.*leaves of 11.*more rows"),
        ({"min_samples_leaf": 0}, "min_samples_leaf must"),
        ({"n_pairs": 0}, "n_pairs must"),
        ({"n_pairs": True}, "n_pairs must"),
        ({"n_pairs": 10**12}, "n_pairs must be a whole number from 1 to 1,000,000"),
        ({"max_features": 5}, "max_features.*from 1 to 4"),
        ({"max_features": 1.5}, "max_features must"),
        ({"max_features": "log"}, "max_features must"),
        ({"random_state": -1}, "random_state must"),
        ({"n_jobs": 0}, "n_jobs must"),
    ],
)
@either_forest
def test_settings(Forest, settings, message):
    with pytest.raises(ValueError, match=message):
        Forest(**settings).fit(*numeric_cohort(41))


@pytest.mark.parametrize(
    ("forest", "n_rows", "message"),
    [
        (PairedSurvivalForest(subsample_size=9), 41, "Too few rows to split.*raise k to 10"),
        (PairedSurvivalForest(min_samples_split=30), 41, "min_samples_split asks for 30"),
        (GuidedSurvivalForest(min_samples_leaf="large"), 41, 'must be "auto" or a whole number'),
        (GuidedSurvivalForest(), 3, "Too few rows.*3 training rows"),
    ],
)
def test_each_forests_own_settings(forest, n_rows, message):
    with pytest.raises(ValueError, match=message):
        forest.fit(*numeric_cohort(n_rows))


def with_time(y, value):
    y["time"][[3, 16]] = value
    return y


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda y: with_time(y, -1), r"2 negative times \(rows 4, 17\)"),
        (lambda y: with_time(y, np.nan), "2 missing times"),
        (lambda y: with_time(y, np.inf), "2 infinite times"),
        (lambda y: y["time"], "structured array"),
        (lambda y: y.astype([("status", float), ("time", float)]), '"status", must be True'),
        (lambda y: y[:-1], "41 rows and y has 40"),
        (lambda y: Surv.from_arrays(np.zeros(41, bool), y["time"]), "no events"),
    ],
)
@either_forest
def test_outcomes(Forest, change, message):
    X, y = numeric_cohort(41)
    with pytest.raises(ValueError, match=message):
        Forest().fit(X, change(y))


@pytest.mark.parametrize(
    ("X", "message"),
    [
        (pd.DataFrame({"dose": [np.inf] + [1] * 40}), '"dose" has 1 infinite value'),
        (pd.DataFrame({"seen": pd.date_range("2020", periods=41)}), '"seen" holds datetime'),
        (pd.DataFrame({"psa": ["<0.1"] + [1.0] * 40}), '"psa" holds a mixture'),
        (np.zeros(41), "X must be a table"),
        (np.zeros((41, 0)), "no covariates"),
        # These take no memory unless they are copied.
        (np.broadcast_to(0.0, (10**10, 2)), "10,000,000,000 rows, and the limit is 1,000,000"),
        (np.broadcast_to(0.0, (41, 10**9)), "covariates, and the limit is 20,000"),
        (np.broadcast_to(0.0, (10**6, 10**4)), "values.*the limit is 50,000,000"),
    ],
)
@either_forest
def test_covariates(Forest, X, message):
    with pytest.raises(ValueError, match=message):
        Forest().fit(X, numeric_cohort(41)[1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"alpha": 0}, "alpha must"),
        ({"alpha": 95}, "alpha must"),
        ({"alpha": np.nan}, "alpha must"),
        ({"method": "smooth"}, "method must"),
        ({"n_draws": 10**9}, "n_draws must"),
        ({"alpha": 0.0001}, "too few.*at least 10,000"),
        ({"times": []}, "at least one"),
        ({"times": [1, -2]}, "include -2"),
        ({"times": [np.nan]}, "include nan"),
        ({"times": ["soon"]}, "must be numbers"),
        ({"times": np.arange(2001)}, "the limit is 2,000"),
    ],
)
@either_forest
def test_band_options(Forest, options, message):
    X, y = numeric_cohort(41)
    forest = Forest(2).fit(X, y)
    with pytest.raises(ValueError, match=message):
        forest.predict_band(X[:1], **options)
    with pytest.raises(ValueError, match=message):
        forest.predict_difference(X[0], X[1], **options)


@either_forest
def test_other_calls(Forest):
    X, y = numeric_cohort(200)
    with pytest.raises(NotFittedError):
        Forest().predict_band(X)
    with pytest.raises(NotFittedError):
        Forest().predict(X)
    forest = Forest(2).fit(X, y)
    with pytest.raises(ValueError, match="b must be a whole number from 0 to 1"):
        forest.subsamples(2)
    with pytest.raises(ValueError, match="one subject each"):
        forest.predict_difference(X[:2], X[2])


def test_calls_that_one_forest_refuses():
    X, y = numeric_cohort(200)
    paired, guided = PairedSurvivalForest(2).fit(X, y), GuidedSurvivalForest(2).fit(X, y)
    with pytest.raises(ValueError, match="fewer subjects or fewer times"):
        paired.predict_covariance(X, np.arange(2000))
    for forest, method in [(paired, "guided"), (guided, "pooled")]:
        with pytest.raises(ValueError, match="method must"):
            forest.predict_band(X[:1], method=method)
    with pytest.raises(ValueError, match='scale must be "cumulative_hazard" or "survival"'):
        guided.predict_difference(X[0], X[1], scale="risk")
