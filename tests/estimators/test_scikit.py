"""The estimator among scikit-learn's and scikit-survival's tools."""

import numpy as np
import pytest
from cohorts import mixed_cohort, numeric_cohort
from forests import either_forest
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sksurv.functions import StepFunction
from sksurv.metrics import as_integrated_brier_score_scorer, concordance_index_censored
from trees import tree_curves

from survband_core import GuidedSurvivalForest, PairedSurvivalForest


@either_forest
def test_clone_and_parameters(Forest):
    forest = Forest(7, max_features="sqrt").fit(*mixed_cohort())
    assert list(forest.feature_names_in_) == ["age", "score", "site", "stage", "smoker"]
    twin = clone(forest)
    assert twin.get_params() == forest.get_params()
    assert not hasattr(twin, "event_times_")
    assert not hasattr(forest.fit(*numeric_cohort()), "feature_names_in_")


@pytest.mark.parametrize(
    ("asked", "used"),
    [("half", 6), ("sqrt", 3), (None, 11), (4, 4), (0.3, 3), (0.01, 1), (1.0, 11)],
)
def test_max_features(asked, used):
    forest = PairedSurvivalForest(1, max_features=asked).fit(*numeric_cohort(41, 11))
    assert (forest.max_features_, forest.subsample_size_) == (used, 20)


@either_forest
def test_pipeline(Forest):
    X, y = numeric_cohort()
    pipeline = make_pipeline(StandardScaler(), Forest(20)).fit(X, y)
    alone = Forest(20).fit(X, y)
    np.testing.assert_array_equal(pipeline.predict(X), alone.predict(X))
    np.testing.assert_array_equal(
        pipeline.predict_survival_function(X, return_array=True),
        alone.predict_survival_function(X, return_array=True),
    )


def test_grid_search_prefers_trees_that_split():
    X, y = mixed_cohort(300)
    grid = {"min_samples_leaf": [50, 5]}
    search = GridSearchCV(PairedSurvivalForest(30), grid, cv=3, error_score="raise").fit(X, y)
    assert search.best_params_ == {"min_samples_leaf": 5}
    assert search.best_score_ > 0.6


def test_grid_search_over_a_guided_forest():
    grid = {"min_samples_leaf": ["auto", 10]}
    search = GridSearchCV(GuidedSurvivalForest(5), grid, cv=2, error_score="raise")
    scores = search.fit(*mixed_cohort(200)).cv_results_["mean_test_score"]
    assert 0.6 < scores.min() < scores.max()


@either_forest
def test_scikit_survivals_brier_scorer(Forest):
    X, y = numeric_cohort()
    times = np.linspace(0.05, 0.6, 8)
    scorer = as_integrated_brier_score_scorer(Forest(30), times).fit(X, y)
    assert -0.25 < scorer.score(X, y) < -0.05


def test_functions_risks_and_score_agree_with_the_leaves():
    X, y = mixed_cohort()
    new, new_y = mixed_cohort(15, seed=2)
    forest = PairedSurvivalForest(8).fit(X, y)
    times = np.array([0, 0.5, 1, 7.5, 30, 1e6])
    hazards = forest.predict_cumulative_hazard_function(new)
    survivals = forest.predict_survival_function(new)
    risks = []
    for i, (_, row) in enumerate(new.iterrows()):
        expected = tree_curves(forest, row, y, times).mean(axis=(0, 1))
        assert isinstance(hazards[i], StepFunction)
        np.testing.assert_allclose(hazards[i](times), expected)
        np.testing.assert_allclose(survivals[i](times), np.exp(-expected))
        assert hazards[i](7.5) == pytest.approx(expected[3])
        risks.append(tree_curves(forest, row, y, forest.event_times_).mean(axis=(0, 1)).sum())
    np.testing.assert_allclose(forest.predict(new), risks)
    concordance = concordance_index_censored(new_y["event"], new_y["time"], risks)[0]
    assert forest.score(new, new_y) == concordance


@pytest.mark.parametrize("k", [20, 40])
def test_out_of_bag_predictions_use_the_trees_that_did_not_see_the_row(k):
    X, y = mixed_cohort(80)
    forest = PairedSurvivalForest(6, subsample_size=k).fit(X, y)
    times = forest.event_times_[::-1]
    curves, risks = forest.predict_oob_cumulative_hazard(times), forest.predict_oob()
    for row in range(0, 80, 7):
        unseen = [[row not in rows for rows in forest.subsamples(b)] for b in range(6)]
        expected = tree_curves(forest, X.iloc[row], y, times)[np.array(unseen)].mean(axis=0)
        np.testing.assert_allclose(curves[row], expected)
        assert risks[row] == pytest.approx(expected.sum())
