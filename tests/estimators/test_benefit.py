"""A treatment's benefit, against Cox, Kaplan–Meier, the arms' own curves, and real trials."""

import pickle

import numpy as np
import pandas as pd
import pytest
from cohorts import shared_table
from sklearn.base import clone
from sksurv.linear_model import CoxPHSurvivalAnalysis
from sksurv.nonparametric import kaplan_meier_estimator

from survband_core import NOT_ASKED, GuidedSurvivalForest, load_sample
from survband_core.cohort import outcome_array
from survband_core.estimators import Insight
from survband_core.guide import terms
from survband_core.readouts import (
    benefit_at,
    for_one_time,
    restricted_mean,
    time_gained,
    time_lost,
)

TIMES = [0.3, 0.7, 1.2]


def trial(n=500, effect=lambda X: -0.5, seed=0, p=3):
    rng = np.random.default_rng(seed)
    X = pd.DataFrame(rng.standard_normal((n, p)), columns=[f"x{j}" for j in range(p)])
    X.insert(1, "arm", rng.choice(["placebo", "drug"], n))
    failure = rng.exponential(np.exp(-0.7 * X["x0"] - effect(X) * (X["arm"] == "drug")))
    end = rng.exponential(4, n)
    return X, outcome_array(failure <= end, np.minimum(failure, end))


def fitted(X, y, entry=None, **settings):
    settings = {"treatment": "arm", "n_pairs": 20, "n_jobs": 1} | settings
    return GuidedSurvivalForest(**settings).fit(X, y, entry=entry)


def limits(band):
    return np.array([band.estimate, band.lower, band.upper, *band.pointwise])


def log_ratio(forest, patients):
    drug, placebo = (forest.predict_chance(patients.assign(arm=arm), [0.7]) for arm in forest.arms_)
    return np.log(np.log1p(-drug) / np.log1p(-placebo))[:, 0]


X, Y = trial()
NEW = trial(4, seed=1)[0]
NEW.loc[1, "x0"], NEW.loc[2, ["x0", "x1", "x2"]] = np.nan, np.nan


@pytest.fixture(scope="module")
def forest():
    return fitted(X, Y)


def test_with_no_treatment_named_the_digits_are_those_from_before_there_were_any():
    cohort = load_sample("gbsg2")
    forest = GuidedSurvivalForest(n_pairs=20).fit(cohort.X[2:], cohort.y[2:])
    (band,) = forest.predict_band(cohort.X[:1], [365, 1826])
    before = [
        [0.031245124756490158, 0.7391412483554853],
        [0.0, 0.3863344494624191],
        [0.075955276088, 1.3422453219191999],
    ]
    np.testing.assert_allclose(limits(band)[:3], before, rtol=1e-6)
    assert forest.arms_ == ()


@pytest.mark.parametrize("start", [None, 0.2])
def test_the_benefit_is_the_difference_of_the_arms_own_curves(forest, start):
    bands = forest.predict_benefit(NEW, "drug", "placebo", start=start)
    arms = [forest.predict_band(NEW.assign(arm=arm), start=start) for arm in forest.arms_]
    for band, drug, placebo in zip(bands, *arms, strict=True):
        assert band.scale == "survival_difference"
        assert np.array_equal(band.estimate, drug.survival().estimate - placebo.survival().estimate)
        nested = limits(band)[[1, 3, 0, 4, 2]]
        assert (np.diff(nested, axis=0) >= 0).all()
        means = [restricted_mean(own, 1.5).estimate for own in (drug, placebo)]
        assert time_gained(band, 1.5).estimate == pytest.approx(means[0] - means[1])


def test_a_difference_between_arms_is_the_benefit_and_swapping_them_turns_it(forest):
    (band,) = forest.predict_benefit(NEW[1:2], "drug", "placebo", TIMES)
    rows = [NEW[1:2].assign(arm=arm) for arm in forest.arms_]
    assert np.array_equal(
        limits(forest.predict_difference(*rows, TIMES, scale="survival")), limits(band)
    )
    (turned,) = forest.predict_benefit(NEW[1:2], "placebo", "drug", TIMES)
    np.testing.assert_allclose(-limits(turned)[[0, 2, 1, 4, 3]], limits(band), atol=1e-9)
    assert np.array_equal(forest.predict_difference(*rows, TIMES).upper < 0, band.lower > 0)


def test_the_arms_share_their_neighbours_and_their_donors(forest):
    rows = [NEW[1:2].assign(arm=arm) for arm in forest.arms_]
    assert np.array_equal(*(Insight(forest).weights(row) for row in rows))
    gaps, own = forest._model.gaps, forest._model.guide.terms.kinds < terms.ARM
    encoded = forest._encode(pd.concat(rows))
    drug, placebo = (each.columns for each in gaps.fillings(encoded, gaps.unknown(encoded)))
    assert len(drug) > 1 and np.array_equal(drug[:, own], placebo[:, own])


@pytest.mark.parametrize("unknown", [None, NOT_ASKED])
def test_an_unknown_arm_is_averaged_over(forest, unknown):
    drug, placebo, either = (
        forest.predict_chance(NEW[:1].assign(arm=[arm]), TIMES) for arm in (*forest.arms_, unknown)
    )
    np.testing.assert_allclose((either - drug) / (placebo - drug), 0.5, atol=0.15)


def test_the_treatment_column_is_ignored_and_may_be_absent(forest):
    row = NEW.iloc[0]
    expected = limits(forest.predict_benefit(NEW[:1], "drug", "placebo", TIMES)[0])
    others = row.drop("arm")
    for given in [others, dict(others), NEW[:1].assign(arm="?"), row.to_numpy(), list(others)]:
        (band,) = forest.predict_benefit(given, "drug", "placebo", TIMES)
        assert np.array_equal(limits(band), expected)


@pytest.mark.parametrize(
    ("column", "arms"),
    [
        (X["arm"] == "drug", (True, False)),
        ((X["arm"] == "drug") * 20, (20, 0)),
        (pd.Categorical(X["arm"], ["placebo", "none", "drug"], ordered=True), ("drug", "placebo")),
        (X["arm"].replace("drug", "z"), ("z", "placebo")),
    ],
)
def test_how_the_arms_are_coded_does_not_change_the_guide(forest, column, arms):
    other = fitted(X.assign(arm=column), Y)
    np.testing.assert_allclose(abs(other._model.guide.beta), abs(forest._model.guide.beta), 1e-6)
    (band,), (expected,) = (
        own.predict_benefit(NEW[:1], *pair, TIMES)
        for own, pair in [(other, arms), (forest, forest.arms_)]
    )
    np.testing.assert_allclose(limits(band), limits(expected), atol=0.01)


def test_an_array_names_the_treatment_by_position():
    coded = X.assign(arm=1.0 * (X["arm"] == "drug"))
    by_name = fitted(coded, Y, modifiers="x1").predict_benefit(coded[:1], 1, 0, TIMES)
    forest = fitted(coded.to_numpy(), Y, treatment=1, modifiers=[2])
    by_place = forest.predict_benefit(coded.to_numpy()[:1], 1, 0, TIMES)
    assert np.array_equal(limits(by_name[0]), limits(by_place[0]))


def test_a_weak_effect_is_not_shrunk():
    X, y = trial(300, lambda X: -0.15, seed=3)
    forest = fitted(X, y)
    cox = CoxPHSurvivalAnalysis().fit(X.assign(arm=X["arm"] == "drug").astype(float), y)
    assert abs(cox.coef_[1]) > 0.1
    assert log_ratio(forest, X[y["event"]]).mean() == pytest.approx(cox.coef_[1], abs=0.03)


def test_with_no_other_covariate_it_is_near_kaplan_meier_and_greenwood():
    X, y = trial(2000)
    (band,) = fitted(X[["arm"]], y).predict_benefit({"arm": None}, "drug", "placebo", [0.7])
    chances, variance = [], 0
    for own in (y[X["arm"] == "drug"], y[X["arm"] == "placebo"]):
        times, survival = kaplan_meier_estimator(own["event"], own["time"])
        chances.append(survival[times <= 0.7][-1])
        ended = own["time"][own["event"] & (own["time"] <= 0.7)]
        at_risk = (own["time"] >= ended[:, None]).sum(axis=1)
        variance += chances[-1] ** 2 * np.sum(1 / (at_risk * (at_risk - 1)))
    assert band.estimate[0] == pytest.approx(chances[0] - chances[1], abs=0.015)
    assert np.ptp(band.pointwise) == pytest.approx(2 * 1.96 * np.sqrt(variance), rel=0.12)


def test_the_effect_follows_risk_and_named_modifiers_and_nothing_else():
    patients = pd.DataFrame({"x0": [0, 0, -1, 1], "arm": None, "x1": [-1, 1, 0, 0], "x2": 0})
    X, y = trial(3000, lambda X: -0.6 * X["x1"])
    assert log_ratio(fitted(X, y, modifiers=["x1"]), patients)[:2] == pytest.approx(
        [0.6, -0.6], abs=0.15
    )
    unnamed = fitted(X, y)
    assert abs(log_ratio(unnamed, patients)[:2]).max() < 0.3
    assert all(score.covariate != 1 for score in unnamed._model.guide.terms.scores)
    by_risk = log_ratio(fitted(*trial(3000, lambda X: -0.4 * X["x0"])), patients)
    assert by_risk[2:] == pytest.approx([0.4, -0.4], abs=0.15)


def test_three_arms_add_up():
    forest = fitted(X.assign(arm=X["arm"].mask(X.index % 3 == 0, "other")), Y)
    pairs = ("drug", "other"), ("other", "placebo"), ("drug", "placebo")
    a, b, c = (forest.predict_benefit(NEW[:1], *pair, TIMES)[0].estimate for pair in pairs)
    np.testing.assert_allclose(a + b, c)


def test_competing_events_with_delayed_entry():
    rng = np.random.default_rng(0)
    y = outcome_array(Y["event"] * rng.integers(1, 3, len(Y)), Y["time"])
    forest = fitted(X, y, entry=Y["time"] * rng.random(len(Y)) * (X.index % 3 == 0))
    total = 0
    for cause in (1, 2):
        (band,) = forest.predict_benefit(NEW[1:2], "drug", "placebo", cause=cause, start=0.1)
        drug, placebo = (
            forest.predict_incidence(NEW[1:2].assign(arm=arm), cause, start=0.1)[0]
            for arm in forest.arms_
        )
        assert (band.scale, band.cause) == ("incidence_difference", cause)
        np.testing.assert_allclose(band.estimate, drug.estimate - placebo.estimate, atol=1e-12)
        spared = time_lost(placebo, 1).estimate - time_lost(drug, 1).estimate
        assert time_gained(band, 1).estimate == pytest.approx(spared)
        total += benefit_at(band, 1).estimate
    (any_event,) = forest.predict_benefit(NEW[1:2], "drug", "placebo", start=0.1)
    assert total == pytest.approx(benefit_at(any_event, 1).estimate) and total > 0


def test_pooled_covariates_leave_the_treatment_and_its_modifier_their_own_terms():
    X, y = trial(200, lambda X: -1 - X["x5"], p=150)
    forest, patients = fitted(X, y, modifiers=["x5"]), X[:2].assign(x5=[-1, 1])
    low, high = forest.predict_benefit(patients, "drug", "placebo", [0.7])
    assert "many_covariates" in high.flags and "no_overlap" not in high.flags
    assert low.pointwise[0] < 0 < high.pointwise[0]


def test_it_is_cloned_pickled_extended_and_cross_validated(forest):
    def benefit(own):
        return limits(own.predict_benefit(NEW[:1], "drug", "placebo", TIMES)[0])

    grown = clone(forest).set_params(n_pairs=8).fit(X, Y).add_pairs(12)
    for own in (grown, pickle.loads(pickle.dumps(forest))):
        assert np.array_equal(benefit(own), benefit(forest))
    risks = forest.predict_oob()
    assert risks[X["arm"] == "placebo"].mean() > risks[X["arm"] == "drug"].mean() + 0.05


def test_rows_whose_arm_is_unknown_are_left_out_and_told():
    gappy = X.assign(arm=X["arm"].mask(X.index < 3))
    with pytest.warns(UserWarning, match=r"treatment is not known: 3 subjects \(rows 1, 2, 3\)"):
        forest = fitted(gappy, Y)
    assert forest.left_out_.tolist() == [0, 1, 2]
    assert np.array_equal(forest.predict(NEW), fitted(X[3:], Y[3:]).predict(NEW))
    assert np.isfinite(forest.predict_oob()).sum() == len(X)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"treatment": "rx"}, "treatment 'rx' is not a column of X. Give one of \"x0\""),
        ({"treatment": ["arm"]}, "is not a column"),
        ({"treatment": "x0"}, "has 500 different values"),
        ({"treatment": "same"}, 'has only "a" in the training rows'),
        ({"modifiers": ["er"]}, "modifier 'er' is not a column"),
        ({"modifiers": ["arm"]}, "cannot modify itself"),
        ({"modifiers": ["x0"], "treatment": None}, "none is named"),
    ],
)
def test_what_cannot_be_a_treatment_is_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        fitted(X.assign(same="a"), Y, **settings)


def test_what_cannot_be_compared_is_refused(forest):
    for arm in ("pill", None, 1, ["drug"]):
        with pytest.raises(ValueError, match=r'not an arm .* "drug", "placebo"'):
            forest.predict_benefit(NEW, arm, "placebo")
    with pytest.raises(ValueError, match="two different arms"):
        forest.predict_benefit(NEW, "drug", "drug")
    with pytest.raises(ValueError, match="no treatment named"):
        fitted(X, Y, treatment=None).predict_benefit(NEW, "drug", "placebo")
    with pytest.raises(ValueError, match=r"no training subject had\. Use one of 0, 1"):
        fitted(X.assign(arm=X.index % 2), Y).predict_band(NEW.assign(arm=0.5))


def gbsg2():
    cohort = load_sample("gbsg2")
    return cohort.X, cohort.y, "Hormone therapy", ("yes", "no")


def colon():
    rows = shared_table("colon.csv").query("etype == 2")
    X = rows.drop(columns=["id", "study", "status", "time", "etype"]).loc[:, "rx":]
    return X, outcome_array(rows["status"] == 1, rows["time"]), "rx", ("Lev+5FU", "Obs")


@pytest.mark.parametrize("load", [gbsg2, colon])
def test_most_patients_of_a_positive_trial_are_shown_a_benefit_and_none_is_flagged(load):
    X, y, treatment, arms = load()
    new = np.arange(len(X)) % 17 == 0
    forest = GuidedSurvivalForest(treatment=treatment).fit(X[~new], y[~new])
    bands = forest.predict_benefit(X[new], *arms, [1826])
    found = [benefit_at(for_one_time(band), 1826) for band in bands]
    assert np.mean([own.lower > 0 and own.supported for own in found]) > 0.5
    assert not any("no_overlap" in band.flags for band in bands)


@pytest.mark.parametrize("treatment", ["chemo", "hormon"])
def test_no_node_negative_woman_of_rotterdam_was_treated(treatment):
    rows = shared_table("rotterdam.csv")
    X, y = rows.loc[:, "year":"chemo"], outcome_array(rows["death"] == 1, rows["dtime"])
    forest = fitted(X, y, treatment=treatment)
    negative = pd.concat([X[X["nodes"] == 0][::150], pd.DataFrame({"nodes": [0]})])
    for band in forest.predict_benefit(negative, 1, 0, [0, 1826]):
        assert "no_overlap" in band.flags and not band.to_frame()["supported"].any()
        assert not benefit_at(band, 1826).supported and not time_gained(band, 1826).supported
    treated, untreated = forest.predict_band(negative[:2].assign(**{treatment: [1, 0]}))
    assert "no_overlap" in treated.flags and treated.supported_until == 0
    assert "no_overlap" not in untreated.flags
    had_it = forest.predict_benefit(X[X[treatment] == 1][::15], 1, 0, [1826])
    assert np.mean([band.supported_until > 1826 for band in had_it]) > 0.9
    found = Insight(fitted(X, y, treatment=None)).one_sided(negative[-1:], treatment, 0, 1)
    assert (found.value, found.because, found.n_like, found.n_had) == (1, ("nodes",), 1436, 0)


def test_shrinking_many_confounders_does_not_pass_for_a_benefit():
    found = []
    for seed in range(6):
        rng = np.random.default_rng(seed)
        X = pd.DataFrame(rng.standard_normal((400, 50))).add_prefix("x")
        risk = 0.13 * X.sum(axis=1)
        X["arm"] = np.where(rng.logistic(size=400) > 1.5 * risk, "drug", "placebo")
        y = outcome_array(rng.random(400) < 0.6, rng.exponential(np.exp(-risk)))
        found.append(log_ratio(fitted(X, y, n_pairs=2), X[:20]).mean())
    assert abs(np.mean(found)) < 0.12
