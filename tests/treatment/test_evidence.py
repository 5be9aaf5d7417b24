"""What a cohort shows of a treatment: against published figures, other code and known truths."""

from dataclasses import astuple, replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2
from shared_files import shared
from sksurv.linear_model import CoxPHSurvivalAnalysis
from sksurv.nonparametric import cumulative_incidence_competing_risks, kaplan_meier_estimator

from benchmarks.treatment_evidence import TIME, cohort_of, make
from survband_core import GuidedSurvivalForest, load_sample, read_cohort
from survband_core.treatment import weigh_evidence

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def only(made, **options):
    (found,) = made.evidence(**options).comparisons
    return found


def test_gbsg2():
    evidence = weigh_evidence(
        load_sample("gbsg2"), "Hormone therapy", "no", randomised=True, time=1826
    )
    (found,) = evidence.comparisons
    assert astuple(found.hazard_ratio) == pytest.approx((0.695, 0.544, 0.888), abs=5e-4)
    assert (found.n_patients, found.n_events) == ((246, 440), (94, 205))
    assert found.late_start is None
    # The study also took in women who would not be randomised.
    assert set(evidence.beyond_chance) == {"Menopause", "Age"}


def test_colon_has_three_arms():
    cohort = read_cohort(shared("colon.csv"), keep={"etype": 2})
    evidence = weigh_evidence(cohort, "rx", "Obs", randomised=True, time=1826)
    alone, both = evidence.comparisons
    assert (alone.arm, both.arm) == ("Lev", "Lev+5FU")
    assert astuple(both.hazard_ratio) == pytest.approx((0.689, 0.546, 0.869), abs=5e-4)
    assert (alone.late_start, both.late_start, evidence.beyond_chance) == (None, None, ())


def test_adjustment_turns_rotterdam_round():
    cohort = read_cohort(shared("rotterdam.csv"), time="dtime", event="death", event_values=[1])
    (found,) = weigh_evidence(cohort, "hormon", 0, randomised=False, time=1826).comparisons
    assert found.hazard_ratio.estimate == pytest.approx(1.511, abs=5e-4)
    assert found.adjusted.difference.upper < 0 < found.observed.difference.lower
    assert found.n_left_out >= np.sum(cohort.X["nodes"] == 0)
    assert found.late_start is None


def test_a_transplant_came_during_follow_up():
    table = pd.read_csv(shared("jasa.csv"))
    cohort = cohort_of(table[["age", "surgery", "transplant"]], table["fustat"], table["futime"])
    (found,) = weigh_evidence(cohort, "transplant", 0, randomised=False, time=365).comparisons
    early = table[(table["fustat"] == 1) & (table["futime"] <= found.late_start.until)]
    assert astuple(found.late_start)[1:3] == (len(early), early["transplant"].sum())


def test_a_wait_is_told_from_a_strong_effect():
    for seed in range(4):
        assert only(make(seed, 2000, ratio=1, wait=1), randomised=True).late_start
        assert not only(make(seed, 2000, ratio=0.15), randomised=True).late_start


@pytest.mark.parametrize("start", [0, 2])
def test_each_arms_figure_is_kaplan_meiers_with_delayed_entry(start):
    made = make(0, entry=True)
    cohort, found = made.cohort, only(made, randomised=True, start=start).observed
    for arm, own in [("drug", found.treated), ("none", found.reference)]:
        rows = (cohort.X["arm"] == arm) & (cohort.y["time"] > start)
        y, entry = cohort.y[rows], np.maximum(cohort.entry[rows], start)
        times, survival = kaplan_meier_estimator(y["event"], y["time"], entry)
        assert own.estimate == pytest.approx(1 - survival[times <= TIME][-1])


def test_a_causes_figure_is_aalen_johansens():
    made = make(0, competing=1)
    y = made.cohort.y[made.cohort.X["arm"] == "drug"]
    times, curves = cumulative_incidence_competing_risks(y["event"], y["time"])
    for cause, expected in zip([None, 1, 2], curves[:, times <= TIME][:, -1], strict=True):
        found = only(made, randomised=True, cause=cause).observed
        assert found.treated.estimate == pytest.approx(expected)


def test_without_censoring_the_interval_is_newcombes():
    # His first example (Statistics in Medicine 17, 1998): 56 of 70 less 48 of 80.
    event = np.repeat([True, False, True, False], [56, 14, 48, 32])
    cohort = cohort_of({"arm": np.repeat([1, 0], [70, 80])}, event, np.where(event, 1.0, 9.0))
    (found,) = weigh_evidence(cohort, "arm", 0, randomised=True, time=5).comparisons
    assert astuple(found.observed.difference) == pytest.approx((0.2, 0.0524, 0.3339), abs=1e-4)
    assert found.quarters == ()


def test_with_one_category_adjustment_is_standardisation():
    rng = np.random.default_rng(0)
    ill = rng.random(4000) < 0.4
    treated = rng.random(4000) < np.where(ill, 0.7, 0.3)
    event = rng.random(4000) < 0.2 + 0.5 * ill - 0.3 * ill * treated
    X = pd.DataFrame({"arm": treated * 1, "ill": ill * 1})
    cohort = cohort_of(X, event, np.where(event, rng.integers(1, 4, 4000), 9.0))
    (found,) = weigh_evidence(cohort, "arm", 0, randomised=False, time=5).comparisons
    cells = X.assign(event=event).groupby(["ill", "arm"])["event"].agg(["mean", "sem"]).unstack()
    shares = np.array([1 - ill.mean(), ill.mean()])
    own = found.adjusted.difference
    assert own.estimate == pytest.approx(shares @ (cells["mean"][1] - cells["mean"][0]), abs=2e-4)
    error = np.sqrt(shares**2 @ (cells["sem"] ** 2).sum(axis=1))
    assert own.upper - own.estimate == pytest.approx(1.96 * error, rel=0.03)
    (row,), a, b = found.balance, ill[treated].mean(), ill[~treated].mean()
    assert row.before == pytest.approx((a - b) / np.sqrt((a * (1 - a) + b * (1 - b)) / 2))
    assert abs(row.after) < 0.005


@pytest.mark.parametrize(
    ("design", "asked"),
    [
        ({"hidden_in": ("arm",)}, {}),
        ({"hidden_in": ("outcome",), "loss": 0.8}, {}),
        ({"competing": 2, "entry": True}, {"cause": 1}),
        ({"yearly": True}, {"start": 2}),
    ],
)
def test_the_adjusted_difference_finds_the_truth(design, asked):
    made, start = make(1, 12_000, confounding=1, **design), asked.get("start", 0)
    found = only(made, randomised=False, **asked)
    chances = made.chances(TIME - start, asked.get("cause"))[:, made.cohort.y["time"] > start]
    truth = np.diff(chances, axis=0).mean()
    assert found.adjusted.difference.estimate == pytest.approx(truth, abs=0.03)
    assert found.observed.difference.estimate > truth + 0.05
    assert np.mean([each.contrast.difference.estimate for each in found.quarters]) == pytest.approx(
        found.adjusted.difference.estimate, abs=1e-3
    )


def test_quarters_follow_risk_and_are_not_overfitted():
    def spread(found):
        return np.diff([each.contrast.reference.estimate for each in found.quarters])

    made = make(0, 2000, idle=150)
    assert (spread(only(made, randomised=True)) > 0.05).all()
    cohort = make(0, 800, idle=60).cohort
    noise = replace(made, cohort=replace(cohort, X=cohort.X.filter(regex="arm|idle")))
    assert abs(spread(only(noise, randomised=True)).sum()) < 0.2


def test_a_modifier_is_found_unless_it_was_named():
    made = make(0, 3000, modifier=0.5)
    first, *others = only(made, randomised=True).modifiers
    assert (first.name, first.is_hint, first.allowed) == ("sex", True, pytest.approx(5 * first.p))
    assert [x.side_of(true) for (_, x), true in zip(first.groups, [0.3, 0.6], strict=True)] == [
        0,
        0,
    ]
    assert len(others) == 4
    assert not any(x.is_hint for x in only(made, randomised=True, modifiers=["sex"]).modifiers)


def test_the_modifiers_test_agrees_with_a_likelihood_ratio():
    cohort = make(3, 3000, modifier=0.8).cohort
    cohort = replace(cohort, X=cohort.X[["arm", "sex"]])
    (found,) = weigh_evidence(cohort, "arm", "none", randomised=True, time=TIME).comparisons
    order = np.argsort(-cohort.y["time"])
    y, (drug, man) = cohort.y[order], (cohort.X.to_numpy()[order] == ["drug", "man"]).T

    def height(*columns):
        X = np.column_stack(columns) * 1.0
        logs = CoxPHSurvivalAnalysis().fit(X, y).predict(X)
        return (logs - np.log(np.cumsum(np.exp(logs))))[y["event"]].sum()

    statistic = 2 * (height(drug, man, drug & man) - height(drug, man))
    assert chi2.isf(found.modifiers[0].p, 1) == pytest.approx(statistic, rel=0.03)


def test_uneven_arms_speak_against_randomisation():
    assert make(0).evidence(randomised=True).beyond_chance == ()
    assert make(0, confounding=1).evidence(randomised=True).beyond_chance[0] == "a"


def test_the_forest_is_set_beside_the_adjusted_figure():
    made = make(0, 1500, confounding=1)
    X, y = made.cohort.X, made.cohort.y
    forest = GuidedSurvivalForest(n_pairs=10, n_jobs=1, treatment="arm").fit(X, y)
    found = only(made, randomised=False, forest=forest)
    bands = forest.predict_benefit(X[::15], "drug", "none", [TIME])
    assert found.forest == pytest.approx(-np.mean([x.estimate for x in bands]), abs=0.01)
    assert found.agrees is True
    blind = X.assign(a=0.0, stage=X["stage"].iloc[::-1].array)
    assert only(made, randomised=False, forest=forest.fit(blind, y)).agrees is False


@pytest.mark.parametrize("randomised", [True, False])
def test_no_figure_is_given_where_the_data_cannot_give_one(randomised):
    made = make(0, 300)
    late = only(made, randomised=randomised, time=50)
    assert (late.observed, late.adjusted) == (None, None)
    X, y = made.cohort.X, made.cohort.y
    spared = cohort_of(X, y["event"] & (X["arm"] == "none"), y["time"])
    assert only(replace(made, cohort=spared), randomised=randomised).hazard_ratio is None
    arms = ["drug"] * 2 + [None] * 8 + ["none"] * 290
    few = replace(made, cohort=cohort_of(X.assign(arm=arms), y["event"], y["time"]))
    evidence = few.evidence(randomised=randomised)
    assert (evidence.n_unknown, evidence.comparisons[0].observed) == (8, None)


def test_arms_that_share_no_patients_are_not_compared():
    made = make(0)
    X = made.cohort.X.assign(site=made.cohort.X["arm"], empty=np.nan, same=1.0)
    found = only(replace(made, cohort=replace(made.cohort, X=X)), randomised=False)
    assert (found.adjusted, found.quarters, found.n_left_out) == (None, (), 700)


@pytest.mark.parametrize(
    ("treatment", "reference", "options", "message"),
    [
        ("drug", "none", {}, 'no covariate "drug"'),
        ("a", 0, {}, "from 2 to 10 arms"),
        ("arm", "placebo", {}, 'one of "drug", "none"'),
        ("arm", "none", {"start": 6}, "after the start"),
        ("arm", "none", {"cause": 2}, "cause must be"),
    ],
)
def test_what_cannot_be_asked_is_refused(treatment, reference, options, message):
    with pytest.raises(ValueError, match=message):
        weigh_evidence(make(0, 50).cohort, treatment, reference, randomised=True, time=5, **options)
