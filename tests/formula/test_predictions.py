"""A formula's predictions, against the truth, simple estimates and the forest's."""

import warnings
from inspect import signature

import numpy as np
import pandas as pd
import pytest
from cohorts import competing_cohort, mixed_cohort, numeric_cohort, shared_table
from sksurv.nonparametric import cumulative_incidence_competing_risks, kaplan_meier_estimator
from sksurv.util import Surv

from survband_core import NOT_ASKED, Formula, GuidedSurvivalForest, load_sample
from survband_core.formula import as_json
from survband_core.treatment import HazardRatio


def both(X, y, entry=None, **settings):
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        forest = GuidedSurvivalForest(n_pairs=20, n_jobs=1, **settings).fit(X, y, entry=entry)
    return forest, Formula.load(as_json(forest.to_formula()).encode())


def kaplan_meier(y, time):
    times, survival = kaplan_meier_estimator(y["event"], y["time"])
    return survival[times <= time][-1]


def holds(band, truth):
    return ((band.lower <= truth) & (truth <= band.upper))[band.times <= band.supported_until].all()


@pytest.fixture(scope="module")
def plain():
    X, y = numeric_cohort(1000)
    return X, y, *both(X, y)


@pytest.fixture(scope="module")
def trial():
    """The drug halves the hazard. Nobody of grade 0 had it."""
    generator = np.random.default_rng(0)
    X = pd.DataFrame(
        {"age": generator.normal(60, 10, 1500), "grade": generator.integers(0, 4, 1500)}
    )
    X["arm"] = np.where((generator.random(1500) < 0.5) & (X["grade"] > 0), "drug", "none")
    rate = np.exp((X["age"] - 60) / 20) * np.where(X["arm"] == "drug", 0.5, 1)
    failure = generator.exponential(1 / rate)
    return both(X, Surv.from_arrays(failure < 3, np.minimum(failure, 3)), treatment="arm")


def test_bands_hold_the_true_curves_and_are_about_as_wide_as_the_forests(plain):
    X, _, forest, formula = plain
    times = np.linspace(0.02, 0.8, 40)
    bands, theirs = (own.predict_band(X[:20], times) for own in (formula, forest))
    assert all(holds(band, np.exp(2 * x[0]) * times) for band, x in zip(bands, X, strict=False))
    widths = [
        np.mean([x.survival().upper - x.survival().lower for x in own]) for own in (bands, theirs)
    ]
    assert 0.8 < widths[0] / widths[1] < 1.15
    for band in bands:
        rows = np.array(
            [band.lower, band.pointwise[0], band.estimate, band.pointwise[1], band.upper]
        )
        assert (np.diff(rows, axis=0) >= 0).all()
        assert (np.diff(rows, axis=1) >= 0).all()


def test_all_ways_of_asking_agree(plain):
    X, y, forest, formula = plain
    times = formula.unique_times_
    hazards = np.array([band.estimate for band in formula.predict_band(X[:5])])
    assert formula.predict_cumulative_hazard_function(X[:5], True) == pytest.approx(hazards)
    assert 1 - formula.predict_chance(X[:5]) == pytest.approx(np.exp(-hazards))
    assert formula.predict_survival_function(X[:5])[3](times) == pytest.approx(np.exp(-hazards[3]))
    assert formula.score(X, y) == pytest.approx(forest.score(X, y), abs=0.01)


def test_a_time_has_the_same_limits_whatever_else_is_asked(plain):
    X, _, _, formula = plain
    (alone,), (among,) = (formula.predict_band(X[0], own) for own in ([0.3], [9, 0.3, 0.1]))
    assert (alone.lower[0], alone.upper[0]) == (among.lower[1], among.upper[1])
    assert among.supported_until < 9


def test_a_lower_level_has_a_narrower_band(plain):
    X, _, _, formula = plain
    widths = [
        np.ptp([x.lower, x.upper])
        for a in (0.01, 0.05, 0.5)
        for x in formula.predict_band(X[0], [0.3], a)
    ]
    assert widths[0] > widths[1] > widths[2] > 0


def test_a_later_start_divides_survival(plain):
    X, _, _, formula = plain
    subjects = np.array([X[0], [np.nan, *X[0, 1:]]])
    start, end = formula.unique_times_[[12, 30]]
    early, late = 1 - formula.predict_chance(subjects, [start, end]).T
    later = 1 - formula.predict_chance(subjects, [start / 2, end], start=start)
    assert later == pytest.approx(np.column_stack([[1, 1], late / early]))
    with pytest.raises(ValueError, match="no curve that starts at 99"):
        formula.predict_band(subjects, start=99)


def test_a_difference_holds_the_truth_and_is_nil_for_one_subject(plain):
    formula, times = plain[3], np.linspace(0.05, 0.6, 12)
    high, low = [0.8, 0.5, 0.5, 0.5], [0.1, 0.5, 0.5, 0.5]
    band = formula.predict_difference(high, low, times, scale="survival")
    assert holds(band, np.exp(-np.exp(1.6) * times) - np.exp(-np.exp(0.2) * times))
    assert len(band.excludes_zero) > 6
    same = formula.predict_difference(low, low, times)
    assert abs(np.array([same.estimate, same.lower, same.upper])).max() < 1e-6


@pytest.mark.parametrize(("tied", "late"), [(False, False), (True, False), (False, True)])
def test_incidences_hold_the_truth_and_add_up(tied, late):
    X, y, entry = competing_cohort(900, tied=tied, late=late)
    forest, formula = both(X, y, entry)
    times, start = np.array([3, 4, 6]) / 6, 1 / 3 if late else 0
    chances = [formula.predict_chance(X[:9], times, cause=k, start=start) for k in (1, 2, None)]
    assert chances[0] + chances[1] == pytest.approx(chances[2], abs=1e-3)
    at_edges = [formula.predict_chance(X[:9], cause=cause) for cause in (1, 2, None)]
    assert at_edges[0] + at_edges[1] == pytest.approx(at_edges[2])
    assert abs(chances[0] - forest.predict_chance(X[:9], times, cause=1, start=start)).mean() < 0.03
    for x, band in zip(X, formula.predict_incidence(X[:9], 1, times, start=start), strict=False):
        own, total = np.exp(2 * x[0] - 1), np.exp(2 * x[0] - 1) + np.exp(-2 * x[1])
        assert holds(band, own / total * -np.expm1(-total * (times - start)))


def test_a_published_ratio_applies_between_the_edges():
    X, y, _ = competing_cohort(900)
    formula, ratio = both(X, y)[1], HazardRatio(0.5, 0.4, 0.625)
    times = np.linspace(0.01, 1.1 * formula.unique_times_[-1], 200)
    bands = formula.predict_band(X[:9], times)
    by_cause = [formula.predict_incidence(X[:9], cause, times) for cause in (1, 2)]
    for band, first, second in zip(bands, *by_cause, strict=True):
        survival = band.survival()
        assert abs(survival.estimate + first.estimate + second.estimate - 1).max() > 1e-6
        treated, _ = ratio.apply(survival, cause=1, incidences=[first, second])
        # The first cause's hazard, summed from its incidence, is halved.
        before = np.r_[1, survival.estimate[:-1]]
        own = np.cumsum(2 * np.diff(first.estimate, prepend=0) / (before + survival.estimate))
        errors = treated.estimate - survival.estimate * np.exp(own / 2)
        assert abs(errors[times <= band.supported_until]).max() < 0.005
    for wrong in ([by_cause[0][0]], [by_cause[0][1], by_cause[1][1]]):
        with pytest.raises(ValueError, match="do not add up"):
            ratio.apply(bands[0], cause=1, incidences=wrong)


def test_with_tied_times_the_curve_jumps_as_aalen_and_johansens_does():
    X, y, _ = competing_cohort(900, tied=True)
    formula = both(X, y)[1]
    times, incidence = cumulative_incidence_competing_risks(y["event"], y["time"])
    for cause in (1, 2):
        found = formula.predict_chance([NOT_ASKED] * 3, times[:4], cause=cause)[0]
        assert found == pytest.approx(incidence[cause, :4], abs=0.002)
    between = formula.predict_chance(X[0], [1 / 6, 0.3, 2 / 6])[0]
    assert between[0] == between[1] < between[2]


def test_with_nothing_asked_it_gives_the_cohorts_own_curve_and_not_the_models_average():
    """The frail enter late, so those at risk early are unlike the cohort as a whole."""
    generator = np.random.default_rng(0)
    frail = generator.random(1200) < 0.5
    entry = frail * generator.uniform(0.5, 1, 1200)
    time = entry + generator.exponential(np.where(frail, 0.5, 3))
    y = Surv.from_arrays(time < 3, np.minimum(time, 3))
    formula, times = both(1.0 * frail[:, None], y, entry)[1], [0.5, 1, 2]
    steps, survival, limits = kaplan_meier_estimator(
        y["event"], y["time"], time_enter=entry, conf_type="log-log"
    )
    places = np.searchsorted(steps, times, side="right") - 1
    own, average = 1 - formula.predict_chance([[NOT_ASKED], [np.nan]], times)
    assert own == pytest.approx(survival[places], abs=0.01)
    assert average[0] < own[0] - 0.1
    band = formula.predict_band([[NOT_ASKED]], times)[0].survival()
    assert band.estimate == pytest.approx(own)
    assert band.pointwise == pytest.approx(limits[:, places], abs=0.015)
    difference = formula.predict_difference([NOT_ASKED], [np.nan], times, scale="survival")
    assert difference.estimate == pytest.approx(own - average, abs=1e-3)


def test_a_benefit_holds_the_truth_and_matches_the_forests(trial):
    forest, formula = trial
    subject, times = {"age": 65, "grade": 2}, np.linspace(0.2, 2, 10)
    (band,), (theirs,) = (
        x.predict_benefit(subject, "drug", "none", times) for x in (formula, forest)
    )
    assert holds(band, np.exp(-0.5 * np.exp(0.25) * times) - np.exp(-np.exp(0.25) * times))
    assert band.estimate == pytest.approx(theirs.estimate, abs=0.02)
    assert (band.lower > 0).all()
    assert band.flags == ()
    arms = [subject | {"arm": arm} for arm in ("drug", "none")]
    assert formula.predict_difference(*arms, times, scale="survival").upper == pytest.approx(
        band.upper
    )
    (events,) = formula.predict_benefit(subject, "drug", "none", times, cause=1)
    assert events.lower == pytest.approx(-band.upper)


@pytest.mark.parametrize("age", [65, NOT_ASKED])
def test_an_arm_that_such_patients_never_had_supports_no_time(trial, age):
    (band,) = trial[1].predict_benefit({"age": age, "grade": 0}, "drug", "none")
    assert (band.flags, band.supported_until) == (("no_overlap",), 0)
    assert trial[1].predict_band({"age": age, "grade": 0, "arm": "none"})[0].flags == ()


def test_wrong_arms_and_columns_are_named(plain, trial):
    with pytest.raises(ValueError, match="no treatment named"):
        plain[3].predict_benefit(plain[0][:1], 0, 1)
    with pytest.raises(ValueError, match=r"'pill' is not an arm.*\"drug\", \"none\""):
        trial[1].predict_benefit({"age": 60, "grade": 1}, "pill", "none")
    with pytest.raises(ValueError, match='uses "grade", which these subjects lack'):
        trial[1].predict_band({"age": 60, "arm": "none"})
    with pytest.raises(ValueError, match='level "Drug", which training never saw'):
        trial[1].predict_band({"age": 60, "grade": 1, "arm": "Drug"})
    with pytest.raises(ValueError, match="the formula has 4 covariates"):
        plain[3].predict(np.ones((2, 3)))


def test_a_gap_that_tells_is_a_value_and_not_asked_is_not():
    X, y = numeric_cohort(800)
    X[X[:, 0] > 0.6, 0] = np.nan
    formula = both(X, y)[1]
    gap, unasked = 1 - formula.predict_chance(
        [[x, 0.4, 0.4, 0.4] for x in (np.nan, NOT_ASKED)], [0.3]
    )
    assert gap == pytest.approx(kaplan_meier(y[np.isnan(X[:, 0])], 0.3), abs=0.05)
    assert unasked == pytest.approx(kaplan_meier(y, 0.3), abs=0.04)
    assert 1 - formula.predict_chance([np.nan] * 4, [0.3])[0] == pytest.approx(unasked, abs=0.03)


def test_every_kind_of_covariate_gives_about_the_forests_curve():
    X, y = mixed_cohort(500, tied=False)
    forest, formula = both(X, y)
    times = np.quantile(y["time"], [0.25, 0.5, 0.75])
    found = formula.predict_chance(X[:100], times)
    assert abs(found - forest.predict_chance(X[:100], times)).mean() < 0.03
    bands = formula.predict_band(X[:100], times)
    assert -np.expm1(-np.array([band.estimate for band in bands])) == pytest.approx(found)


@pytest.mark.parametrize("kind", ["constant", "flag", "intervals", "numbered", "all gaps"])
def test_awkward_covariates_survive_saving(kind):
    X, y = numeric_cohort(200)
    columns = {
        "constant": np.ones(200),
        "flag": pd.Categorical(X[:, 0] > 0.4),
        "intervals": pd.cut(X[:, 0], 3),
        "numbered": pd.Categorical((4 * X[:, 0]).astype(int)),
        "all gaps": np.full(200, np.nan),
    }
    table = pd.DataFrame({3: columns[kind]})
    forest, formula = both(table, y)
    found, theirs = (own.predict_chance(table[:20], [0.3]) for own in (formula, forest))
    assert found == pytest.approx(theirs, abs=0.1)
    assert formula.predict_band(table[:1])[0].supported_until > 0.5


def test_support_ends_with_the_follow_up_of_such_patients():
    generator = np.random.default_rng(0)
    year, failure = generator.uniform(2000, 2020, 1500), generator.exponential(15, 1500)
    y = Surv.from_arrays(failure < 2021 - year, np.minimum(failure, 2021 - year))
    early, late = both(year[:, None], y)[1].predict_band([[2002], [2017]])
    assert early.supported_until > 12
    assert 2 < late.supported_until < 5.5


def test_in_seer_one_level_alone_gives_its_groups_curve():
    table = shared_table("seer_Breast_Cancer.csv")
    y = Surv.from_arrays(table.pop("Status") == "Dead", table.pop("Survival Months"))
    formula, nothing = both(table, y)[1], dict.fromkeys(table, NOT_ASKED)

    def gap(rows, **known):
        return 1 - formula.predict_chance(nothing | known, [60])[0, 0] - kaplan_meier(y[rows], 60)

    assert abs(gap(slice(None))) < 0.005
    gaps = [
        gap(table[name] == level, **{name: level})
        for name in table.select_dtypes(exclude="number")
        for level, count in table[name].value_counts().items()
        if count >= 80
    ]
    assert len(gaps) == 27
    assert np.abs(gaps).max() < 0.03
    assert np.abs(gaps).mean() < 0.01


def test_its_predictions_take_the_forests_arguments():
    names = [name for name in vars(Formula) if name.startswith("predict") or name == "score"]
    assert len(names) == 9
    for name in names:
        assert signature(getattr(Formula, name)) == signature(getattr(GuidedSurvivalForest, name))


@pytest.mark.parametrize("method", ["predict_band", "predict_incidence", "predict_chance"])
def test_progress_is_reported_to_the_end(plain, method):
    X, _, _, formula = plain
    calls = []
    getattr(formula, method)(X[:3], progress=lambda *now: calls.append(now))
    assert calls[-1] == (3, 3)


def test_only_delayed_entry_makes_a_score_without_entry_warn():
    X, y, entry = competing_cohort(300, late=True)
    with pytest.warns(UserWarning, match="scored without"):
        both(X, y, entry)[1].score(X, y)

    cohort = load_sample("gbsg2").at_landmark(365)
    forest, _ = both(cohort.X, cohort.y, cohort.entry)
    for model in (forest, forest.to_formula(cohort)):
        with warnings.catch_warnings(action="error"):
            alone = model.score(cohort.X, cohort.y)
        assert alone == pytest.approx(model.score(cohort.X, cohort.y, cohort.entry))
