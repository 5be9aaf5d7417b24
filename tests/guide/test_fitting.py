"""What the guide finds in cohorts whose truth is known."""

import numpy as np
import pytest
from guides import log_hazards as logs
from guides import training_of

from survband_core.guide import fit_guide


def guide_for(log_hazard, n=1000, p=3, seed=0):
    rng = np.random.default_rng(seed)
    X = rng.random((n, p))
    failure, end = rng.exponential(np.exp(-log_hazard(*X.T[:2]))), rng.exponential(4, n)
    return fit_guide(training_of(X, failure <= end, np.minimum(failure, end)))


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


def test_an_effect_that_is_only_a_bend_is_found_among_idle_covariates():
    guide = guide_for(lambda a, b: 8 * (b - 0.5) ** 2, p=25)
    subjects = np.full((3, 25), 0.5)
    subjects[:, 1] = 0.1, 0.5, 0.9
    assert guide.terms.scores[0].covariate == 1
    # Two bends cannot follow this curve exactly, but they should have most of it.
    shares = np.diff(logs(guide, *subjects).mean(axis=0)) / [-1.28, 1.28]
    assert ((shares > 0.5) & (shares < 1.3)).all()


def test_hazards_that_cross():
    rng = np.random.default_rng(0)
    group = np.arange(800) % 2
    guide = fit_guide(training_of(group[:, None], np.ones(800), rng.weibull(1 + group)))
    # The ratio of the hazards is 2t.
    ratios = np.diff(logs(guide, [0.0], [1.0]))[:, 0]
    assert ratios[0] < -1
    assert ratios[-1] > 0.6


@pytest.mark.parametrize("p", [40, 400])
def test_one_strong_covariate_among_many(p):
    guide = guide_for(lambda a, b: 4 * b, 200, p)
    assert guide.converged
    assert guide.terms.scores[0].covariate == 1
    subjects = np.random.default_rng(1).random((100, p))
    assert np.corrcoef(logs(guide, *subjects).mean(axis=0), subjects[:, 1])[0, 1] > 0.85
