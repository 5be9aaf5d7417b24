"""The rules that the guide finds in its residuals."""

import numpy as np
import pytest
from cohorts import shared_table
from guides import guide_for
from guides import log_hazards as logs
from scipy.special import ndtri

from survband_core import GuidedSurvivalForest
from survband_core.cohort import outcome_array
from survband_core.guide import fitting
from survband_core.guide.terms import RULE, Rule, Side, side_spread


def test_a_step_is_found_and_placed():
    guide = guide_for(lambda a, b: 1.5 * (b > 0.3) + a)
    (step,) = guide.terms.rules
    (side,) = step.factors
    assert guide.terms.scores[side.column].covariate == 1
    profile = logs(guide, *([0.5, b, 0.5] for b in (0.1, 0.27, 0.33, 0.9))).mean(axis=0)
    np.testing.assert_allclose(np.diff(profile), [0, 1.5, 0], atol=0.35)


def test_a_step_where_two_covariates_meet():
    guide = guide_for(lambda a, b: 1.5 * ((a > 0.5) & (b < 0.6)))
    corners = [0.55, 0.55, 0.5], [0.45, 0.55, 0.5], [0.55, 0.65, 0.5], [0.45, 0.65, 0.5]
    inside, *outside = logs(guide, *corners).mean(axis=0)
    np.testing.assert_allclose(inside - np.array(outside), 1.5, atol=0.4)


def test_smooth_effects_seldom_give_a_step():
    effects = [lambda a, b: 0 * a, lambda a, b: 2 * a - b, lambda a, b: 6 * (a - 0.5) ** 2 + a * b]
    guides = [guide_for(effects[seed % 3], 600, seed=seed) for seed in range(12)]
    assert sum(len(guide.terms.rules) for guide in guides) <= 2


@pytest.mark.parametrize(
    "effect",
    [
        lambda a, b, c: 1.2 * ((a > 0.4) & (b < 0.6) & (c > 0.5)),
        lambda a, b, c: 1.2 * ((b > 0.45) & (b < 0.6)),
        lambda a, b, c: 12 * (a - 0.5) * (b - 0.5) * (c - 0.5),
    ],
    ids=["a corner of three", "a window", "three slopes"],
)
def test_most_of_an_effect_that_bends_and_pairs_cannot_follow_is_found(effect):
    guide, new = guide_for(effect, 4000, 5), np.random.default_rng(1).random((2000, 5))
    truth = effect(*new.T[:3])
    assert np.var(logs(guide, *new).mean(axis=0) - truth) < 0.2 * np.var(truth)


def test_a_subject_at_a_threshold_may_be_on_either_side():
    guide = guide_for(lambda a, b: 1.5 * (b > 0.3) + a)
    subjects = np.full((3, 201), 0.5)
    subjects[1] = np.linspace(0.2, 0.4, 201)
    *_, (height, spread) = guide.unseen.errors(guide.terms.describe(subjects))
    doubt = height.mean() * spread[:, 0]
    assert doubt[0] == doubt[-1] == 0
    # Three standard deviations reach at least halfway up the step.
    assert 1.5 / 2 < 3 * doubt.max() < 1.5


def test_a_threshold_is_no_more_in_doubt_than_the_fit_allows(monkeypatch):
    """A rule whose threshold could be anywhere is a ramp, and the data would show a step there."""
    anywhere = Rule([Side(0, ndtri(np.linspace(0.01, 0.99, 99)), np.full(99, 1 / 99), True)])
    found = iter([[anywhere], []])
    monkeypatch.setattr(fitting, "find_rules", lambda *_: next(found))
    guide = guide_for(lambda a: 4 * a, 3000, 1)
    described = guide.terms.describe(np.array([[0.5]]))
    *_, (height, spread) = guide.unseen.errors(described)
    assert guide.beta[np.flatnonzero(guide.terms.kinds == RULE)] > 2
    assert 0 < height.mean() * spread.item() < 0.05


@pytest.mark.parametrize("with_entry", [True, False])
def test_no_band_is_absurd_on_myeloma(with_entry):
    table = shared_table("myeloma.csv")
    y, entry = outcome_array(table["death"] == 1, table["futime"]), table["entry"]
    used = (entry < table["futime"]).to_numpy()
    forest = GuidedSurvivalForest().fit(
        table[["year"]][used], y[used], entry=entry[used] if with_entry else None
    )
    # Only five patients are from before 1955, and those from after 1990 were not followed so long.
    bands = forest.predict_band(table[["year"]].drop_duplicates().query("55 <= year <= 90"), [1826])
    assert all(band.supported_until > 1826 for band in bands)
    assert max(np.exp(-band.lower) - np.exp(-band.upper) for band in bands) < 0.3


def test_past_the_last_cut_there_is_no_doubt_however_the_chances_round():
    side = Side(0, np.arange(10.0), np.full(10, 0.1), above=True)
    assert np.cumsum(side.chances)[-1] < 1
    assert side_spread(side(np.array([-1.0, 10.0]))).tolist() == [0, 0]
