"""The whole check, as the library gives it."""

import json
from dataclasses import replace

import numpy as np
import pytest
from checks import QUICK, as_cohort, made_up, trial_of
from cohorts import mixed_cohort

from survband_core import GuidedSurvivalForest, PairedSurvivalForest, check_model
from survband_core.assessment import check_at, covariates, importance, plan_check, verdict
from survband_core.assessment.cohorts import design

pytestmark = pytest.mark.filterwarnings("error")
GUIDED = QUICK["guided"]


@pytest.fixture(autouse=True, scope="module")
def one_shuffle():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(covariates, "_MOST_SHUFFLES", 1)
        yield


@pytest.fixture(scope="module")
def check():
    return check_model(made_up(), time=3, subgroup="sex", forest=GUIDED)


def test_every_model_has_every_measure_inside_its_interval(check):
    record = json.loads(json.dumps(check.to_dict(), allow_nan=False))
    assert list(record["models"]) == ["guided", "published", "cox", "baseline"]
    names = [
        "concordance",
        "uno",
        "auc",
        "brier",
        "scaled_brier",
        "slope",
        "observed_over_expected",
    ]
    for model in ("guided", "published", "cox"):
        for name in names:
            own = record["models"][model][name]
            assert own["lower"] < own["estimate"] < own["upper"]
            assert check.to_frame().loc[model, name].to_dict() == own
    assert record["models"]["baseline"]["concordance"]["estimate"] == 0.5
    assert len(record["differences"]) == 6
    assert "predicts better than ignoring" in record["verdict"]
    assert record["verdict"].count(". ") == 1


def test_a_paired_interval_is_narrower_than_either_models_own(check):
    own, rival = (check.measures[name]["concordance"] for name in ("guided", "cox"))
    gap = check.differences["guided", "cox"]["concordance"]
    assert gap.estimate == pytest.approx(own.estimate - rival.estimate)
    assert gap.upper - gap.lower < (own.upper - own.lower) / 2


def test_importance_is_put_down_to_the_right_covariate_and_its_effect_is_the_true_one(check):
    assert check.importance.important == ["age"]
    curve = check.effects.curves["age"]
    true = -np.expm1(-0.75 * np.exp((curve.at - 60) / 10))
    assert np.all((curve.lower < true) & (true < curve.upper))
    assert curve.upper[0] < curve.lower[-1]
    assert list(check.effects.curves["sex"].at) == ["female", "male"]


@pytest.mark.slow
def test_the_interval_of_importance_holds_the_luck_of_the_cohort(monkeypatch):
    monkeypatch.setattr(covariates, "_MOST_SHUFFLES", 5)
    built = made_up()
    trials = (trial_of(built, made_up(150, seed), ["published"]) for seed in range(1, 13))
    losses = [importance(trial, "published").losses["age"] for trial in trials]
    error = np.mean([loss.upper - loss.lower for loss in losses]) / 2 / 1.96
    assert error == pytest.approx(np.std([loss.estimate for loss in losses], ddof=1), rel=0.45)


def test_groups_and_subgroups_hold_everyone_once(check):
    groups, sexes = check.risk_groups, check.subgroups
    assert [each.at_time.patients for each in groups] == [75] * 4
    observed = [each.at_time.observed.estimate for each in groups]
    assert observed == sorted(observed)
    sex, y = check.trial.design.tested.X["sex"], made_up().y
    assert {x.level: x.whole.patients for x in sexes} == sex.value_counts().to_dict()
    assert sexes[0].events == np.sum((sex == "female") & y["event"] & (y["time"] <= 3))
    thirds = replace(check, subgroup="age").subgroups
    assert len(thirds) == 3 and sum(each.whole.patients for each in thirds) == 300


@pytest.mark.parametrize(
    ("cohort", "kind", "words"),
    [
        (made_up(effect=0), "bad", "does no better than ignoring"),
        (made_up(60), "unknown", "too few events to tell"),
    ],
)
def test_the_verdict_on_noise_and_on_few_events(cohort, kind, words):
    found = verdict(trial_of(cohort, forests=["guided"]), "guided", None)
    assert found.kind == kind and words in found.first


def test_the_verdict_says_when_other_patients_fare_worse_than_predicted():
    other = made_up(seed=1)
    sicker = as_cohort(other.X, other.y["event"], other.y["time"] / 2, time_unit="years")
    trial = trial_of(made_up(), sicker, ["guided"])
    found = verdict(trial, "guided", check_at(trial, 1), "1 year")
    assert found.kind == "mixed" and "by 1 year are too low" in found.second


@pytest.mark.slow
def test_gaps_rare_levels_and_follow_up_that_outlasts_every_fold():
    X, y = mixed_cohort()
    y["time"][0], y["event"][0] = 1e6, True
    X["rare"], X["empty"], X["again"] = ["x"] + ["y"] * (len(X) - 1), np.nan, X["age"]
    calls, forest = [], PairedSurvivalForest(20, subsample_size=80)
    cohort = as_cohort(X, y["event"], y["time"])
    check = check_model(cohort, forest=forest, subgroup="site", progress=lambda *x: calls.append(x))
    assert check.model == "published" and not check.trial.left_out
    assert check.importance.losses["empty"].estimate == 0
    assert check.subgroups[-1].level == "Unknown"
    json.dumps(check.to_dict(), allow_nan=False)
    shares = [done / total for done, total in calls]
    assert shares == sorted(shares) and shares[-1] == 1


def test_progress_can_cancel():
    def cancel(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        check_model(made_up(), progress=cancel)


@pytest.mark.slow
def test_competing_events_are_scored_for_the_cause_asked_for():
    cohort = made_up(400)
    other = np.random.default_rng(5).exponential(5, 400)
    codes = np.where(other < cohort.y["time"], 1, 2 * cohort.y["event"])
    time = np.minimum(other, cohort.y["time"])
    both = as_cohort(cohort.X, codes, time, causes=("transplant", "death"))
    check = check_model(both, cause="death", time=1, forest=GUIDED)
    assert "competing events" in check.trial.left_out["published"]
    # No one is censored before 1, so the incidence is a plain share.
    assert check.at.observed.estimate == pytest.approx(np.mean((codes == 2) & (time <= 1)))
    assert check.importance.important == ["age"] and check.to_dict()["event"] == "death"
    for name in ("guided", "cox"):
        assert check.measures[name]["observed_over_expected"].estimate == pytest.approx(1, abs=0.1)
    assert np.all(np.diff(check.effects.curves["age"].estimate[::7]) > 0)


@pytest.mark.slow
def test_with_age_as_the_time_scale_chances_are_from_when_enough_are_at_risk():
    cohort = made_up(400)
    entry = np.random.default_rng(5).uniform(60, 70, 400)
    aged = as_cohort(cohort.X, cohort.y["event"], entry + cohort.y["time"], entry=entry)
    check = check_model(aged, forest=GUIDED)
    start = check.to_dict()["start"]
    assert 60 < start < 63 and check.trial.scorer.times[0] > start
    assert "delayed entry" in check.trial.left_out["published"]
    assert check.measures["guided"]["concordance"].lower > 0.65
    assert f"before {start:g}" in check.to_dict()["method"]


def test_events_at_a_single_time_when_everyone_is_last_seen():
    X = made_up().X
    trial = trial_of(as_cohort(X, X["age"] > 65, np.ones(300)), forests=["published"])
    assert trial.scores["published"].measures["brier"].estimate < 0.02


def test_a_large_cohort_is_sampled_but_the_models_learn_from_all(monkeypatch):
    monkeypatch.setattr(design, "SAMPLE_SIZE", 100)
    monkeypatch.setattr(design, "SAMPLE_EVENTS", 20)
    trial = trial_of(made_up())
    assert len(trial.design.tested) == 100
    assert [len(rows) for rows in trial.design.training_rows] == [240] * 5
    assert trial.scores["cox"].measures["concordance"].estimate > 0.65


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time": -1}, "above 0"),
        ({"time": 99, "forest": GuidedSurvivalForest(2)}, "followed for so long"),
        ({"subgroup": "height"}, 'no covariate "height"'),
        ({"cause": "relapse"}, 'no cause "relapse"'),
        ({"cause": 2}, "cause must be"),
        ({"matches": {"age": None}}, "no second cohort"),
        ({"split": "sex"}, "split takes one covariate"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        check_model(made_up(100), **options)


def test_too_few_events():
    cohort = made_up()
    with pytest.raises(ValueError, match="too few events to check the model: 9"):
        plan_check(as_cohort(cohort.X, np.arange(300) < 9, cohort.y["time"]))


@pytest.mark.parametrize("effect", [0, 1])
def test_cross_validated_intervals_are_widened_most_where_there_is_little_to_learn(effect):
    scores = trial_of(made_up(effect=effect)).scores["cox"]
    own, scaled = scores.replicates["concordance"], scores.replicates["scaled_brier"]
    z = max(own[0] - 0.5, 0) / own[1:].std(ddof=1)
    reach = 1.959964 * scaled[1:].std(ddof=1) * np.sqrt(1 + 64 / (64 + z**2))
    assert scores.measures["scaled_brier"].upper == pytest.approx(scaled[0] + reach)
    assert (scores.wider > 1.35) == (effect == 0)
