"""The models are right under ties, converge, and never see the patients whom they predict."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from checks import QUICK, as_cohort, made_up, trial_of
from scipy.optimize import minimize_scalar
from shared_files import shared
from sklearn.base import clone
from sksurv.linear_model import CoxPHSurvivalAnalysis

from survband_core import PairedSurvivalForest, read_cohort
from survband_core.assessment import ModelCheck, check_at, patients_of, try_node_sizes, verdict
from survband_core.assessment.models.cox import Cox
from survband_core.estimators import product_limit_chances

pytestmark = pytest.mark.filterwarnings("error")
BOTH = ("guided", "published")


def figure(trial, model, measure):
    return trial.scores[model].measures[measure].estimate


def test_every_model_is_right_about_whole_years():
    cohort = read_cohort(shared("whole_years.csv", "cases"))
    trial = trial_of(cohort, forests=BOTH)
    observed = np.mean((cohort.y["time"] > 1) | ~cohort.y["event"])
    assert observed == pytest.approx(0.295)
    for name, model in check_at(trial, 1).models.items():
        assert 1 - model.chance.mean() == pytest.approx(observed, abs=0.015), name
        assert trial.advantage(name, "baseline") >= 0
    assert try_node_sizes(trial).better is None


def test_rounding_times_to_years_leaves_the_verdict_as_it_was():
    cohort = made_up(400, effect=0.7)
    years = np.ceil(cohort.y["time"] / 3)
    trial = trial_of(as_cohort(cohort.X, cohort.y["event"], years), forests=BOTH)
    assert [trial.advantage(name, "baseline") for name in (*BOTH, "cox")] == [1, 1, 1]
    assert "predicts better" in verdict(trial, "published", None).first


def test_the_published_forest_is_scored_by_the_product_limit_of_its_own_hazards():
    cohort = made_up()
    y = as_cohort(cohort.X, cohort.y["event"], np.ceil(cohort.y["time"] / 3)).y
    forest = PairedSurvivalForest(20).fit(cohort.X, y)
    with pytest.warns(UserWarning, match="share one recorded time"):
        hazards = forest.predict_cumulative_hazard_function(cohort.X, return_array=True)
    survival = np.cumprod(1 - np.diff(hazards, prepend=0), axis=1)
    found = product_limit_chances(forest, cohort.X, np.array([0.5, 1, 2.5]))
    np.testing.assert_allclose(1 - found, np.c_[np.ones(300), survival[:, :2]], atol=1e-12)


def test_each_patient_is_predicted_by_models_fitted_without_their_fold():
    cohort = made_up()
    cohort = replace(cohort, X=cohort.X[["age", "idle"]])
    trial, X, y = trial_of(cohort, forests=BOTH), cohort.X, cohort.y
    test, times = trial.design.part_of_tested == 2, trial.scorer.times[5:]
    assert test.sum() == 60

    def survival(name):
        return 1 - trial.scores[name].chances[test, 5:]

    scaled = (X - X[~test].mean()) / X[~test].std(ddof=0)
    cox = CoxPHSurvivalAnalysis(alpha=1).fit(scaled[~test], y[~test])
    curves = cox.predict_survival_function(scaled[test])
    np.testing.assert_allclose(survival("cox"), [curve(times) for curve in curves], atol=1e-4)
    for name in BOTH:
        curves = clone(QUICK[name]).fit(X[~test], y[~test]).predict_survival_function(X[test])
        np.testing.assert_allclose(survival(name), [curve(times) for curve in curves])
    time, event = y["time"][~test], y["event"][~test]
    product = np.prod([1 - 1 / np.sum(time >= t) for t in time[event & (time <= times[0])]])
    np.testing.assert_allclose(survival("baseline")[:, 0], product)


def test_a_flag_on_two_who_die_very_early_does_not_derail_the_cox_model():
    cohort = made_up(500)
    early = np.argsort(cohort.y["time"] + 99 * ~cohort.y["event"])[[0, 2]]
    flagged = replace(cohort, X=cohort.X.assign(flag=np.isin(np.arange(500), early) * 1.0))
    with_flag, without = trial_of(flagged), trial_of(cohort)
    assert not with_flag.left_out
    assert figure(with_flag, "cox", "brier") == pytest.approx(
        figure(without, "cox", "brier"), abs=0.002
    )


@pytest.mark.parametrize("code", [9999, -999])
def test_a_wild_value_is_named_and_does_not_decide_the_comparison(code):
    clean = made_up(500)
    X = clean.X.copy()
    X.loc[41, "age"] = code
    trial, before = trial_of(replace(clean, X=X), forests=["guided"]), trial_of(clean)
    concordance = figure(before, "cox", "concordance")
    assert figure(trial, "cox", "concordance") == pytest.approx(concordance, abs=0.01)
    assert trial.advantage("guided", "cox") <= 0
    assert f'"age" is {code} for patient 42' in ModelCheck(trial, "guided", None).cautions[0]
    assert before.wild is None


def test_skewed_values_and_rare_flags_are_not_wild():
    cohort, rng = made_up(500), np.random.default_rng(0)
    X = cohort.X.assign(marker=rng.lognormal(0, 1, 500), rare=np.arange(500) < 5, same=1.0)
    trial = trial_of(replace(cohort, X=X))
    assert trial.wild is None and not trial.left_out


def test_a_cox_model_of_too_many_columns_is_left_out_with_the_reason():
    cohort = made_up()
    trial = trial_of(replace(cohort, X=pd.DataFrame({"id": [f"p{i}" for i in range(300)]})))
    assert list(trial.scores) == ["baseline"] and "240 columns" in trial.left_out["cox"]


def test_the_cox_model_with_late_entry_maximises_the_literal_likelihood():
    cohort = made_up(150)
    time, event, age = cohort.y["time"], cohort.y["event"], cohort.X["age"].to_numpy()
    entry, z = time * np.random.default_rng(0).uniform(0, 0.7, 150), (age - age.mean()) / age.std()
    at_risk = (entry < time[event, None]) & (time >= time[event, None])
    beta = minimize_scalar(
        lambda b: np.sum(np.log(at_risk @ np.exp(b * z)) - b * z[event]) + b**2 / 2
    ).x
    hazard = np.sum((time[event] <= 2) / (at_risk @ np.exp(beta * z))) * np.exp(beta * z)
    own = patients_of(replace(cohort, X=cohort.X[["age"]], entry=entry))
    found = Cox().fit(own.X, own.outcomes).chances(own.X, np.array([2.0]))
    np.testing.assert_allclose(found[:, 0], -np.expm1(-hazard), atol=1e-4)


def test_the_cox_models_of_competing_events_give_the_true_incidence():
    rng = np.random.default_rng(0)
    x = rng.integers(0, 2, 8000)
    own, other = 0.2 * 2.0**x, 0.6 * 0.5**x
    cause = np.where(rng.random(8000) < own / (own + other), 2, 1)
    patients = patients_of(as_cohort({"x": x}, cause, rng.exponential(1 / (own + other))), cause=2)
    found = Cox().fit(patients.X, patients.outcomes).chances(patients.X, np.array([2.0]))[:, 0]
    np.testing.assert_allclose(
        found, own / (own + other) * -np.expm1(-2 * (own + other)), atol=0.02
    )
