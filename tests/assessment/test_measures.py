"""The measures, against scikit-survival, literal formulas and cases worked on paper."""

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import expit, logit
from sklearn.metrics import roc_auc_score
from sksurv import metrics
from sksurv.nonparametric import cumulative_incidence_competing_risks, kaplan_meier_estimator
from sksurv.util import Surv

from survband_core.assessment.measures import accuracy, calibration
from survband_core.assessment.measures.estimate import Estimate
from survband_core.assessment.measures.follow_up import FollowUp
from survband_core.assessment.measures.weights import Weights
from survband_core.cohort import outcome_array
from survband_core.readouts import aalen_johansen

pytestmark = pytest.mark.filterwarnings("error")
TIMES = np.array([1.0, 2.0, 3.0])


def lives(n=200, tied=False, competing=False, late=False, censored=True):
    """Outcomes, the true chances by TIMES, and who truly has the event by then."""
    rng = np.random.default_rng(1)
    rate, other = 0.3 * np.exp(rng.normal(size=n)), 0.2 * competing
    life = rng.exponential(1 / (rate + other))
    cause = np.where(rng.random(n) < rate / (rate + other), 1, 2)
    entry = rng.uniform(0, 3, n) * (rng.random(n) < 0.7) * late
    end = entry + rng.uniform(0, 6, n) if censored else np.full(n, np.inf)
    if tied:
        life, end = np.ceil(life), np.ceil(end)
    chances = (rate / (rate + other))[:, None] * -np.expm1(-np.outer(rate + other, TIMES))
    seen = entry < life
    outcomes = FollowUp.of(cause * (life <= end), np.minimum(life, end), entry if late else None)
    had = (cause == 1)[:, None] & (life[:, None] <= TIMES)
    return outcomes[seen], chances[seen], (chances, had, life, cause)


def once(outcomes):
    return Weights(outcomes, np.ones((1, len(outcomes))))


def auc_at(weights, chances, place):
    case = weights.outcomes.had(1, TIMES)[:, place]
    return accuracy.auc(weights.at(TIMES[place]), case, chances[:, place])


def test_without_ties_every_measure_is_scikit_survivals():
    outcomes, chances, _ = lives()
    y, weights, risk = (
        Surv.from_arrays(outcomes.event, outcomes.time),
        once(outcomes),
        chances[:, 0],
    )
    harrell, uno = accuracy.Concordance(weights, 3.0)(risk)[:, 0]
    assert harrell == pytest.approx(
        metrics.concordance_index_censored(y["event"], y["time"], risk)[0]
    )
    assert uno == pytest.approx(metrics.concordance_index_ipcw(y, y, risk, tau=3.0)[0])
    brier = accuracy.brier(weights, chances, TIMES)[0]
    assert brier == pytest.approx(metrics.brier_score(y, y, 1 - chances, TIMES)[1])
    mean = metrics.integrated_brier_score(y, y, 1 - chances, TIMES)
    assert accuracy.over_time(brier, TIMES) == pytest.approx(mean)
    auc = metrics.cumulative_dynamic_auc(y, y, chances, TIMES)[0]
    assert [auc_at(weights, chances, place)[0] for place in range(3)] == pytest.approx(auc)


def test_harrells_concordance_with_tied_times_and_risks_is_scikit_survivals():
    outcomes, chances, _ = lives(tied=True)
    risk = chances[:, 0].round(1)
    expected = metrics.concordance_index_censored(outcomes.event, outcomes.time, risk)[0]
    assert accuracy.Concordance(once(outcomes), 3.0)(risk)[0, 0] == pytest.approx(expected)


@pytest.mark.parametrize("kind", [{}, {"competing": True}, {"late": True}])
def test_a_constant_half_scores_a_quarter_though_events_and_censorings_tie(kind):
    outcomes, chances, _ = lives(tied=True, **kind)
    brier = accuracy.brier(Weights.resampled(outcomes, 0), np.full_like(chances, 0.5), TIMES)
    np.testing.assert_allclose(brier, 0.25)


def test_weights_worked_on_paper():
    # Of five, one dies at 1 and one is censored just after. The three left share 4/5.
    outcomes = FollowUp.of([1, 0, 1, 0, 1], [1, 1, 2, 2, 3])
    assert once(outcomes).at(1)[0] == pytest.approx([1 / 5] * 5)
    assert once(outcomes).at(2)[0] == pytest.approx([1 / 5, 0, 4 / 15, 4 / 15, 4 / 15])
    assert once(outcomes).at(2.5)[0] == pytest.approx([1 / 5, 0, 4 / 15, 0, 8 / 15])


@pytest.mark.parametrize("kind", [{"tied": True}, {"competing": True}, {"late": True}])
def test_what_is_seen_recovers_what_would_be_seen_of_everyone_to_the_end(kind):
    outcomes, chances, (true, had, life, cause) = lives(6000, **kind)
    weights = once(outcomes)
    brier = np.mean((had - true) ** 2, axis=0)
    assert accuracy.brier(weights, chances, TIMES)[0] == pytest.approx(brier, abs=0.007)
    auc = roc_auc_score(had[:, 1], true[:, 1])
    assert auc_at(weights, chances, 1)[0] == pytest.approx(auc, abs=0.012)
    i, j = np.random.default_rng(0).integers(6000, size=(2, 400_000))
    pairs = had[i, 2] & ((life[j] > life[i]) | (cause[j] == 2))
    uno = accuracy.Concordance(weights, 3.0)(chances[:, 0])[1, 0]
    assert uno == pytest.approx(np.mean((true[i, 0] > true[j, 0])[pairs]), abs=0.012)
    ratio = calibration.Group.of(outcomes, chances[:, 1], 2.0).observed_over_expected
    assert ratio.estimate == pytest.approx(1, abs=0.05)


def test_concordance_with_a_competing_event_and_a_late_entry_worked_on_paper():
    # The event at 2 is set against the competing event at 1 (wrong) and the censoring at 5
    # (right), but not against the patient who enters at 3. That at 4 is right for all three.
    outcomes = FollowUp.of([2, 1, 1, 0, 0], [1, 2, 4, 5, 6], [0, 0, 0, 0, 3])
    risk = np.array([0.5, 0.4, 0.9, 0.1, 0.8])
    # It is also set against the patient whose event is at 4 (wrong).
    assert accuracy.Concordance(once(outcomes), 9.0)(risk)[0, 0] == pytest.approx(4 / 6)


def test_whole_number_weights_are_the_same_as_repeating_patients():
    outcomes, chances, _ = lives(tied=True, competing=True, late=True)
    counts = np.random.default_rng(0).integers(1, 4, len(outcomes))
    rows = np.repeat(np.arange(len(outcomes)), counts)

    def figures(weights, own):
        ranking = accuracy.Concordance(weights, 3.0)(own[:, 0])[:, 0]
        return [*ranking, *accuracy.brier(weights, own, TIMES)[0], *auc_at(weights, own, 1)]

    weighted = figures(Weights(outcomes, counts[None].astype(float)), chances)
    assert weighted == pytest.approx(figures(once(outcomes[rows]), chances[rows]))


def test_the_interval_of_an_auc_is_delongs_where_no_one_is_censored():
    outcomes, chances, _ = lives(400, censored=False)
    case, chance = outcomes.time <= 2, chances[:, 1]
    right = chance[case, None] > chance[~case]
    variance = right.mean(1).var(ddof=1) / case.sum() + right.mean(0).var(ddof=1) / (~case).sum()
    found = Estimate.share(auc_at(Weights.resampled(outcomes, 0), chances, 1), case.sum())
    assert found.upper - found.lower == pytest.approx(2 * 1.96 * np.sqrt(variance), rel=0.1)


def test_a_perfect_score_is_not_certain():
    assert Estimate.share(np.ones(50), 20).lower == pytest.approx(0.025 ** (1 / 20))


def test_a_group_of_25_with_no_events_survives_from_86_to_100_in_a_hundred():
    seen = FollowUp.of(np.zeros(25), np.full(25, 9)).observed(5)
    assert (1 - seen.upper, 1 - seen.estimate, 1 - seen.lower) == pytest.approx(
        (0.863, 1, 1), abs=1e-3
    )
    everyone_dies = FollowUp.of(np.ones(25), np.arange(1, 26)).observed(30)
    assert vars(everyone_dies) == pytest.approx(
        {"estimate": 1, "lower": 0.863, "upper": 1}, abs=1e-3
    )
    assert FollowUp.of([1, 0, 0], [1, 2, 3]).observed(4) is None


def test_observed_chances_and_their_limits_are_near_scikit_survivals():
    outcomes, *_ = lives(600, tied=True)
    _, survival, limits = kaplan_meier_estimator(outcomes.event, outcomes.time, conf_type="log-log")
    seen = outcomes.observed(3)
    assert 1 - seen.estimate == pytest.approx(survival[2])
    assert [1 - seen.upper, 1 - seen.lower] == pytest.approx(limits[:, 2], abs=0.003)

    outcomes, *_ = lives(600, tied=True, competing=True)
    _, curves = cumulative_incidence_competing_risks(outcomes.code, outcomes.time)
    seen, y = outcomes.observed(3), outcome_array(outcomes.code, outcomes.time)
    assert seen.estimate == pytest.approx(curves[1, 2])
    # scikit-survival's variance is too small under ties, so these limits are held to a bootstrap.
    draws = np.random.default_rng(0).integers(600, size=(1500, 600))
    spread = np.std([aalen_johansen(y[rows], 1, times=[3])[1] for rows in draws])
    assert seen.upper - seen.lower == pytest.approx(2 * 1.96 * spread, rel=0.05)

    outcomes, *_ = lives(late=True)
    steps, survival = kaplan_meier_estimator(outcomes.event, outcomes.time, outcomes.entry)
    assert 1 - outcomes.observed(3).estimate == pytest.approx(survival[steps <= 3][-1])


def test_the_slope_is_the_logistic_one_and_finds_chances_that_are_too_extreme():
    outcomes, chances, _ = lives(3000, censored=False)
    case, odds = outcomes.time <= 1, 1.5 * logit(chances[:, 0])
    odds = odds.clip(logit(1e-3), logit(1 - 1e-3))
    shares = Weights.resampled(outcomes, 0).at(1)
    found = calibration.slope(shares, case, expit(odds))
    fit = minimize(
        lambda b: np.sum(np.logaddexp(0, b[0] + b[1] * odds) - case * (b[0] + b[1] * odds)), [0, 1]
    )
    assert found.estimate == pytest.approx(fit.x[1], abs=1e-3)
    assert found.lower < 1 / 1.5 < found.upper < 0.8
    curve = calibration.smooth(shares, case, expit(odds))
    assert curve.estimate == pytest.approx(expit(logit(curve.at) / 1.5), abs=0.05)
    assert calibration.slope(shares, case, np.full(3000, 0.3)) is None


def test_net_benefit_worked_on_paper():
    # At a threshold of 1/4, three of five are treated: two rightly, and one at odds of 1 to 3.
    outcomes = FollowUp.of([1, 1, 1, 0, 0], [1, 1, 1, 9, 9])
    chance, shares = np.array([0.9, 0.25, 0.1, 0.5, 0.1]), once(outcomes).at(2)[0]
    found = accuracy.net_benefit(shares, outcomes.event, chance, np.array([0.25, 0.8]))
    assert found == pytest.approx([2 / 5 - 1 / 5 / 3, 1 / 5])
