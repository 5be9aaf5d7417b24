import numpy as np
import pandas as pd
import pytest
from cohorts import mixed_cohort, numeric_cohort
from sksurv.linear_model import CoxPHSurvivalAnalysis
from sksurv.metrics import concordance_index_censored, integrated_brier_score
from sksurv.util import Surv

from survband_core import GuidedSurvivalForest, PairedSurvivalForest
from survband_core.assessment import check as check_module
from survband_core.assessment.calibration import calibrate
from survband_core.assessment.check import check_model
from survband_core.assessment.rivals import deal_folds
from survband_core.assessment.scoring import advantage

pytestmark = pytest.mark.filterwarnings("error", "ignore:Many events share")
X, Y = numeric_cohort(300, 3)


@pytest.fixture(scope="module")
def check():
    return check_model(PairedSurvivalForest(40), X, Y)


@pytest.mark.parametrize("leaf", [5, 20])
def test_the_forests_scores_are_scikit_survivals_of_its_out_of_bag_curves(check, leaf):
    forest = PairedSurvivalForest(40, min_samples_leaf=leaf).fit(X, Y)
    survival = np.exp(-forest.predict_oob_cumulative_hazard(check.times))
    concordance = concordance_index_censored(Y["event"], Y["time"], forest.predict_oob())[0]
    scores = check.by_node_size[leaf]
    assert scores.concordance == concordance
    assert scores.mean_brier == pytest.approx(integrated_brier_score(Y, Y, survival, check.times))
    assert scores.by_subject.mean() == pytest.approx(scores.mean_brier)
    assert list(check.by_node_size) == [3, 5, 10, 20, 40]


def test_the_guided_forest_is_cross_validated_at_its_own_node_size(monkeypatch):
    monkeypatch.setattr(check_module, "SAMPLE_SIZE", 600)
    monkeypatch.setattr(check_module, "SAMPLE_EVENTS", 100)
    forest = GuidedSurvivalForest(20)
    check = check_model(forest, X, Y)
    survival = np.exp(-forest.fit(X, Y).predict_oob_cumulative_hazard(check.times))
    brier = integrated_brier_score(Y, Y, survival, check.times)
    assert check.scores["forest"].mean_brier == pytest.approx(brier)
    assert check.cross_validated and list(check.by_node_size) == [forest.min_samples_leaf_]
    assert (len(check.y), check.n_shuffled) == (300, 150)
    assert check.importance[0].mean() > 0.08
    assert max(abs(check.importance[j].mean()) for j in (1, 2)) < 0.03


def test_the_rivals_never_see_the_subject(check):
    test = deal_folds(Y, 0) == 2
    scaled = (X - X[~test].mean(axis=0)) / X[~test].std(axis=0)
    cox = CoxPHSurvivalAnalysis(alpha=1).fit(scaled[~test], Y[~test])
    expected = [curve(check.times[5:]) for curve in cox.predict_survival_function(scaled[test])]
    np.testing.assert_allclose(check.predictions["cox"].survival(check.times[5:])[test], expected)

    time, event = Y["time"][~test], Y["event"][~test]
    product = np.prod([1 - 1 / np.sum(time >= t) for t in time[event & (time <= 0.3)]])
    baseline = check.predictions["baseline"].survival(np.array([0, 0.3]))
    np.testing.assert_allclose(baseline[test], [[1, product]] * test.sum())
    assert check.scores["baseline"].concordance == 0.5


def test_signal_is_found_and_put_down_to_the_right_covariate(check):
    assert advantage(check.scores["forest"], check.scores["baseline"]) == 1
    assert advantage(check.scores["baseline"], check.scores["cox"]) == -1
    assert check.importance[0].mean() > 0.08
    assert max(abs(check.importance[j].mean()) for j in (1, 2)) < 0.03


def test_noise_is_no_better_than_the_baseline():
    check = check_model(PairedSurvivalForest(40), X[:, 1:], Y)
    assert advantage(check.scores["forest"], check.scores["baseline"]) < 1


def test_calibration_worked_on_paper():
    # The first group: one of four dies at 1, one is censored, then one of two dies at 3.
    y = Surv.from_arrays([1, 0, 1, 0, 0, 0, 0, 1], [1, 2, 3, 9, 1, 2, 3, 4])
    predicted = np.array([0.1, 0.2, 0.3, 0.4, 0.8, 0.8, 0.9, 0.9])
    low, high = calibrate(y, predicted, 3)
    assert (low.size, low.predicted, low.observed) == pytest.approx((4, 0.25, 0.375))
    assert 0 < low.lower < low.observed < low.upper < 1
    assert (high.predicted, high.observed) == pytest.approx((0.85, 1))
    # Past the end of follow-up, survival is known only where everyone has had the event.
    low, high = calibrate(y, predicted, 10)
    assert np.isnan(low.observed)
    assert high.observed == 0
    assert len(calibrate(y, np.full(8, 0.5), 3)) == 1


def test_gaps_categories_and_follow_up_that_outlasts_every_fold():
    X, y = mixed_cohort()
    y["time"][0], y["event"][0] = 1e6, True
    X["rare"] = ["x"] + ["y"] * (len(X) - 1)
    X["empty"], X["again"] = np.nan, X["age"]
    calls = []
    check = check_model(PairedSurvivalForest(20), X, y, lambda *call: calls.append(call))
    assert check.cox_failure is None
    assert all(0 < scores.mean_brier < 0.25 for scores in check.scores.values())
    assert list(check.importance) == list(X)
    assert not check.importance["empty"].any()
    for horizon in (0, 10, 1e9):
        groups = check.calibration(horizon)
        assert [sum(group.size for group in own) for own in groups.values()] == [len(y)] * 3
    shares = [done / total for done, total in calls]
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.parametrize(
    ("covariates", "reason"),
    [
        (X * [1, 1e200, 1], "fit failed"),
        (pd.DataFrame({"id": [f"p{i}" for i in range(300)]}), "300 columns"),
    ],
)
def test_a_cox_model_that_fails_leaves_the_rest(covariates, reason):
    check = check_model(PairedSurvivalForest(10), covariates, Y)
    assert reason in check.cox_failure
    assert list(check.scores) == list(check.calibration(0.3)) == ["forest", "baseline"]


def test_too_few_events():
    y = Y.copy()
    y["event"] = np.arange(300) < 9
    with pytest.raises(ValueError, match="too few events to check the model: 9"):
        check_model(PairedSurvivalForest(10), X, y)


def test_events_at_a_single_time():
    dies = X[:, 0] > 0.3
    check = check_model(PairedSurvivalForest(10), X, Surv.from_arrays(dies, 2.0 - dies))
    # Where everyone dies at once the hazard is 1, so survival is exp(−1) and not 0.
    assert check.scores["forest"].mean_brier == pytest.approx(dies.mean() * np.exp(-2), abs=0.01)
    with pytest.raises(ValueError, match="very end of follow-up"):
        check_model(PairedSurvivalForest(10), X, Surv.from_arrays(dies, 1.0 + dies))


def test_large_data_are_sampled(monkeypatch):
    for name, value in [("SAMPLE_SIZE", 100), ("SAMPLE_EVENTS", 50), ("MOST_SHUFFLED", 1)]:
        monkeypatch.setattr(check_module, name, value)
    check = check_model(PairedSurvivalForest(40, min_samples_leaf=40), X, Y)
    assert (len(check.y), check.n_training, list(check.importance)) == (100, 300, [0])
    assert check.scores["forest"].concordance > 0.58
