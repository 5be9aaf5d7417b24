"""The guided forest with competing events, delayed entry and a later start."""

import pickle
import warnings

import numpy as np
import pytest
from cohorts import competing_cohort, shared_table
from sklearn import config_context
from sklearn.base import clone
from sklearn.model_selection import KFold, cross_val_score

from survband_core import GuidedSurvivalForest, PairedSurvivalForest
from survband_core.cohort import outcome_array
from survband_core.estimators import HeldOut, Insight
from survband_core.estimators.guiding import GuidedModel, causes
from survband_core.readouts import (
    aalen_johansen,
    incidence_at,
    kaplan_meier,
    periods_apart,
    restricted_mean,
    survival_at,
    time_lost,
)

X, Y, ENTRY = competing_cohort(900, late=True)
NEW = np.array([[0.2, 0.2, 0.5], [0.8, 0.8, 0.5]])
TIMES = np.array([0.2, 0.5, 1, 1.5])
quiet = pytest.mark.filterwarnings("ignore::UserWarning")


def held_out_chance(forest, times, cause, start=None):
    rows = np.arange(len(forest._used))
    return HeldOut(forest, rows, cause, start).chance(np.array(times, float))


@pytest.fixture(scope="module")
def forest():
    return GuidedSurvivalForest(20).fit(X, Y, entry=ENTRY)


def true_incidence(x, cause, times, start=0):
    rates = np.exp([2 * x[0] - 1, -2 * x[1]])
    return rates[cause - 1] / rates.sum() * -np.expm1(-rates.sum() * np.maximum(times - start, 0))


def holds(band, truth):
    shown = band.times <= band.supported_until
    return shown.mean() > 0.7 and ((band.lower <= truth) & (truth <= band.upper))[shown].all()


def numbers(band):
    return np.vstack([band.estimate, band.lower, band.upper, band.pointwise])


@pytest.mark.parametrize("start", [None, 0.5])
@pytest.mark.parametrize("cause", [1, 2])
def test_incidences_and_their_difference_hold_the_truth(forest, cause, start):
    bands = forest.predict_incidence(NEW, cause, start=start)
    truths = [true_incidence(x, cause, bands[0].times, start or 0) for x in NEW]
    for band, truth in zip(bands, truths, strict=True):
        assert (band.scale, band.cause, band.start) == ("incidence", cause, start or 0)
        assert band.times[0] > band.start
        assert holds(band, truth)
        assert np.mean(band.upper - band.lower) < 0.45
        assert (np.diff(numbers(band)) >= -1e-15).all()
        assert band.lower.min() >= 0 and band.upper.max() <= 1
    apart = forest.predict_difference(*NEW, cause=cause, start=start)
    np.testing.assert_allclose(apart.estimate, bands[0].estimate - bands[1].estimate, atol=1e-12)
    assert apart.scale == "incidence_difference"
    assert holds(apart, truths[0] - truths[1])
    assert {period.first_is_higher for period in periods_apart(apart)} == {cause == 2}


@pytest.mark.parametrize("start", [None, 0.5])
def test_the_chances_add_up_to_one_and_the_times_to_the_whole(forest, start):
    new = np.vstack([NEW, [np.nan, 0.5, 0.5]])
    free = forest.predict_band(new, start=start)
    each = [forest.predict_incidence(new, cause, start=start) for cause in (1, 2)]
    for neither, *bands in zip(free, *each, strict=True):
        total = neither.survival().estimate + bands[0].estimate + bands[1].estimate
        np.testing.assert_allclose(total, 1, atol=1e-12)
        spent = restricted_mean(neither, 2).estimate + sum(time_lost(b, 2).estimate for b in bands)
        assert spent == pytest.approx(2 - (start or 0))
    points = forest.predict_chance(new, cause=2, start=start)
    np.testing.assert_allclose(points, [band.estimate for band in each[1]], atol=1e-12)


def test_read_outs_of_an_incidence(forest):
    band = forest.predict_incidence(NEW, 1, [0.25, 1, 2, 4], start=0.5)[0]
    assert not numbers(band)[:, 0].any()
    chance, lost = incidence_at(band, 1.5), time_lost(band, 3)
    assert (chance.estimate, chance.lower, chance.upper) == pytest.approx(
        (band.estimate[1], band.lower[1], band.upper[2])
    )
    assert (lost.estimate, lost.lower) == pytest.approx(numbers(band)[:2, 1:3].sum(axis=1))
    assert lost.upper == pytest.approx(band.upper[1:] @ [0.5, 1, 1])
    assert chance.supported and not incidence_at(band, 0.3).supported
    with pytest.raises(ValueError, match="incidence_at"):
        survival_at(band, 1)


def test_a_later_start_in_a_plain_cohort_divides_survival():
    plain = GuidedSurvivalForest(10).fit(X, outcome_array(Y["event"] > 0, Y["time"]))
    new = np.vstack([NEW, [np.nan, 0.5, 0.5]])
    later = plain.predict_band(new, TIMES, start=0.5)
    for whole, band in zip(plain.predict_band(new, TIMES), later, strict=True):
        expected = np.maximum(whole.estimate - whole.estimate[1], 0)
        np.testing.assert_allclose(band.estimate, expected, atol=1e-12)
    steps = plain.predict_survival_function(new, start=0.5)
    np.testing.assert_allclose(steps[0](TIMES), later[0].survival().estimate)
    np.testing.assert_allclose(
        plain.predict_incidence(new, 1, TIMES, start=0.5)[0].lower,
        1 - later[0].survival().upper,
        atol=1e-12,
    )
    assert "for those event-free at 0.5" in repr(later[0])


@quiet
def test_entry_at_zero_codes_for_one_cause_and_empty_rows_change_no_digit():
    event, time = Y["event"][:200] > 0, Y["time"][:200].copy()
    plain = GuidedSurvivalForest(4).fit(X[2:200], outcome_array(event, time)[2:])
    entry = np.r_[time[:2], np.zeros(198)]
    with pytest.warns(UserWarning, match=r"no time at risk.*2 subjects \(rows 1, 2\)"):
        coded = clone(plain).fit(X[:200], outcome_array(3 * event, time), entry=entry)
    assert (coded.left_out_.tolist(), coded.causes_, coded.start_) == ([0, 1], (3,), 0)
    np.testing.assert_array_equal(*(numbers(f.predict_band(NEW)[0]) for f in (plain, coded)))
    np.testing.assert_array_equal(coded.predict_oob()[2:], plain.predict_oob())
    np.testing.assert_array_equal(coded.subsamples(1), np.add(plain.subsamples(1), 2))
    np.testing.assert_array_equal(
        Insight(coded).weights(NEW[0])[2:], Insight(plain).weights(NEW[0])
    )


def test_threads_seeds_codes_and_extending_change_no_digit(monkeypatch):
    X, y, entry = competing_cohort(200, tied=True, late=True)
    first = GuidedSurvivalForest(6, n_jobs=1).fit(X, y, entry=entry)
    monkeypatch.setattr(causes, "_WEIGHTS_AT_ONCE", 1)
    swapped = outcome_array(np.array([0, 7, 1])[y["event"]], y["time"])
    second = GuidedSurvivalForest(2, n_jobs=3).fit(X, swapped, entry=entry).add_pairs(4)
    second = pickle.loads(pickle.dumps(second))
    for a, b in zip(first.predict_incidence(NEW, 1), second.predict_incidence(NEW, 7), strict=True):
        np.testing.assert_array_equal(numbers(a), numbers(b))


def test_progress_rises_through_every_cause_and_can_cancel(forest):
    for work in (
        lambda progress: clone(forest).fit(X, Y, entry=ENTRY, progress=progress),
        lambda progress: forest.predict_incidence(NEW, progress=progress),
    ):
        shares = []
        work(lambda done, total, shares=shares: shares.append(done / total))
        assert shares == sorted(shares) and shares[-1] == 1

    def stop_in_the_second_cause(done, total):
        if done > total / 2:
            raise InterruptedError

    before = forest.predict(NEW)
    with pytest.raises(InterruptedError):
        forest.fit(X[:300], Y[:300], progress=stop_in_the_second_cause)
    with pytest.raises(InterruptedError):
        forest.add_pairs(5, progress=stop_in_the_second_cause)
    np.testing.assert_array_equal(forest.predict(NEW), before)


def test_a_rare_cause_has_a_wide_band_and_a_note():
    X, y, _ = competing_cohort(300)
    y["event"][np.flatnonzero(y["event"] == 2)[0]] = 3
    with pytest.warns(UserWarning, match="Cause 3 has 1 event"):
        rare = GuidedSurvivalForest(10).fit(X, y)
    when = y["time"][y["event"] == 3][0]
    for start in (0, when + 0.1):
        band = rare.predict_incidence(NEW, 3, start=start)[0]
        assert "few_events" in band.flags
        assert band.lower[-1] == 0 and band.upper[-1] > 3 / np.sum(y["time"] > start)
    assert "few_events" not in rare.predict_incidence(NEW, 1)[0].flags
    assert held_out_chance(rare, [99], 3)[y["event"] == 3] == 0  # its fold never saw one


def test_held_out_predictions_follow_the_cause_and_not_the_rows_own_outcome():
    X, y, entry = competing_cohort(200, late=True)
    forest = GuidedSurvivalForest(4).fit(X, y, entry=entry)
    before = held_out_chance(forest, TIMES, 2, 0.1)
    held = HeldOut(forest, np.arange(200), 2, 0.1)
    np.testing.assert_allclose(held.chance(TIMES), before, atol=1e-12)
    assert np.corrcoef(held.risk, X[:, 1])[0, 1] < -0.5
    y[11], entry[11] = (2, 0.15), 0.12
    after = held_out_chance(forest.fit(X, y, entry=entry), TIMES, 2, 0.1)
    changed = (after != before).any(axis=1)
    assert not changed[11] and changed.mean() > 0.7


def test_the_score_compares_only_those_at_risk(forest):
    X, y, entry = competing_cohort(150, 5, tied=True, late=True)
    risk, event, time = forest.predict(X), y["event"] > 0, y["time"]
    later = (time > time[:, None]) | ((time == time[:, None]) & ~event)
    pairs = event[:, None] & later & (entry < time[:, None])
    assert forest.score(X, y, entry) == pytest.approx((risk[:, None] > risk)[pairs].mean())
    scores = cross_val_score(GuidedSurvivalForest(2), X, y, cv=2, params={"entry": entry})
    assert (scores > 0.5).all()


def test_with_nothing_known_the_curves_are_the_cohorts():
    """One covariate drives both causes, so they must be averaged over it together."""
    rng = np.random.default_rng(0)
    x = rng.normal(size=(1500, 1))
    times = rng.exponential(np.exp(-1.5 * x.T), (2, 1500))
    y = outcome_array(1 + times.argmin(axis=0), times.min(axis=0))
    with pytest.warns(UserWarning, match="If 1 means censored"):
        forest = GuidedSurvivalForest(5).fit(x, y)
    for cause in (1, 2):
        found = forest.predict_chance([[np.nan]], TIMES, cause=cause)[0]
        np.testing.assert_allclose(found, aalen_johansen(y, cause, times=TIMES)[1], atol=0.025)


@quiet
def test_with_no_covariates_real_cohorts_get_their_own_curves():
    table, times = shared_table("mgus2.csv"), [120, 240]
    y = outcome_array(np.where(table["pstat"] == 1, 1, 2 * table["death"]), table["ptime"])
    forest = GuidedSurvivalForest(1).fit(np.ones((len(y), 1)), y)
    np.testing.assert_allclose(
        forest.predict_chance([[1]], times, cause=1), [[0.0637, 0.0998]], atol=0.001
    )
    table = shared_table("myeloma.csv")
    y = outcome_array(table["death"], table["futime"])
    forest.fit(np.ones((len(y), 1)), y, entry=table["entry"])
    np.testing.assert_allclose(
        1 - forest.predict_chance([[1]], [365, 1826]), [[0.702, 0.2156]], atol=0.001
    )


@quiet
def test_age_as_the_time_scale():
    table = shared_table("channing.csv")
    y, entry = outcome_array(table["death"], table["age"] / 12), table["ageentry"] / 12
    with pytest.warns(UserWarning, match="for those who are event-free at 68"):
        forest = GuidedSurvivalForest(5).fit(table[["gender"]], y, entry=entry)
    assert len(forest.left_out_) == 4
    (band,), women = forest.predict_band([[2]], [80, 90]), (table["gender"] == 2).to_numpy()
    own = kaplan_meier(y[women], entry[women], start=68, times=[80, 90])[1]
    np.testing.assert_allclose(band.survival().estimate, own, atol=0.02)
    assert (band.start, band.flags) == (68, ())
    assert "early_start" in forest.predict_band([[2]], start=50)[0].flags


def test_a_patient_whose_like_all_entered_late_is_flagged():
    rng = np.random.default_rng(0)
    group = np.arange(1200) % 2
    entry = group * 0.7
    time = entry + rng.exponential(1 / (1 + 3 * group))
    forest = GuidedSurvivalForest(10).fit(
        group[:, None], outcome_array(time > 0, time), entry=entry
    )
    early, late = forest.predict_band([[0], [1]])
    assert ["early_start" in band.flags for band in (early, late)] == [False, True]
    assert holds(late, 4 * late.times)
    assert forest.predict_band([[1]], start=0.7)[0].flags == ()


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda f: f.predict_incidence(NEW, 3), r"occurs in the data \(1, 2\), not 3"),
        (lambda f: f.predict_incidence(NEW, None), "not None"),
        (lambda f: f.predict_incidence(NEW, "death"), "code of an event"),
        (lambda f: f.predict_band(NEW, start=-1), "start must be one number"),
        (lambda f: f.predict_band(NEW, start=99), "no event after the start"),
        (lambda f: f.predict_difference(*NEW, cause=1, scale="survival"), "Give a cause and no"),
        (lambda f: f.predict_difference(*NEW, scale="incidence"), "Give a cause and no"),
        (lambda f: clone(f).fit(X, Y, entry=Y["time"]), "entry equals their exit"),
        (lambda f: clone(f).fit(X, Y, entry=Y["time"] + (X[:, 0] > 0.99)), "after exit"),
        (lambda f: PairedSurvivalForest(2).fit(X, Y), "Use GuidedSurvivalForest if its codes"),
        (lambda f: PairedSurvivalForest(2).fit(X, Y, entry=ENTRY), "entry. Use GuidedSurvivalF"),
    ],
)
def test_refusals(forest, ask, message):
    with pytest.raises(ValueError, match=message):
        ask(forest)


def test_a_subjects_bands_for_all_causes_share_one_look_up(monkeypatch):
    X, y, _ = competing_cohort(200)
    forest, looked_up = GuidedSurvivalForest(4).fit(X, y), []
    expected = GuidedSurvivalForest(4).fit(X, y).predict_incidence(X[:3], 2, alpha=0.1)
    weights = GuidedModel.weights

    def counted(model, subjects, *others):
        looked_up.append(len(subjects))
        return weights(model, subjects, *others)

    monkeypatch.setattr(GuidedModel, "weights", counted)
    forest.predict_incidence(X[1:2], 1)
    forest.predict_band(X[1:2])
    assert looked_up == [1, 1]
    for found, band in zip(forest.predict_incidence(X[:3], 2, alpha=0.1), expected, strict=True):
        np.testing.assert_array_equal(found.to_frame(), band.to_frame())
    assert looked_up == [1, 1, 2, 2]
    # Other times, another start and more trees each need their own.
    forest.predict_band(X[1:2], [0.5])
    forest.predict_band(X[1:2], [0.5], start=0.1)
    forest.add_pairs(1).predict_band(X[1:2])
    assert len(looked_up) == 10


def test_scoring_without_entry_warns_and_routing_passes_it_on():
    X, y, entry = competing_cohort(200, late=True)
    forest, folds = GuidedSurvivalForest(3), KFold(2)
    with pytest.warns(UserWarning, match="fitted with entry but is scored without"):
        unfair = cross_val_score(forest, X, y, cv=folds, params={"entry": entry})
    with config_context(enable_metadata_routing=True), warnings.catch_warnings():
        warnings.filterwarnings("error", ".*scored without")
        routed = cross_val_score(forest, X, y, cv=folds, params={"entry": entry})
        forest.fit(X, y).score(X, y)
    by_hand = [
        forest.fit(X[train], y[train], entry=entry[train]).score(X[test], y[test], entry[test])
        for train, test in folds.split(X)
    ]
    assert list(routed) == by_hand != list(unfair)
