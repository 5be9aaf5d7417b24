"""What the guide finds in cohorts whose truth is known."""

import numpy as np
import pytest
from guides import guide_for, training_of
from guides import log_hazards as logs

from survband_core.guide import fit_guide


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
    assert (guide.terms.pool is not None) == (p == 400)
    subjects = np.random.default_rng(1).random((100, p))
    assert np.corrcoef(logs(guide, *subjects).mean(axis=0), subjects[:, 1])[0, 1] > 0.85
