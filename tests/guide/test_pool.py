"""More covariates than the events can tell apart."""

import numpy as np
import pandas as pd
import pytest
from guides import log_hazards, training_of
from scipy import stats
from sksurv.linear_model import CoxPHSurvivalAnalysis
from sksurv.util import Surv

from survband_core import GuidedSurvivalForest
from survband_core.estimators import Insight
from survband_core.guide import fit_guide


def wide_cohort(n, effects, seed=0, shared=0.0):
    """The hazard is exp(X × effects). Every column has this share of one common factor."""
    rng = np.random.default_rng(seed)
    X = np.sqrt(1 - shared) * rng.normal(size=(n, len(effects)))
    X += np.sqrt(shared) * rng.normal(size=(n, 1))
    failure, end = rng.exponential(np.exp(-X @ effects)), rng.exponential(3, n)
    return X, Surv.from_arrays(failure <= end, np.minimum(failure, end))


def test_the_pool_is_ridge_regression_on_normal_scores():
    X, y = wide_cohort(80, np.full(150, 0.01), shared=0.3)
    guide = fit_guide(training_of(X, y["event"], y["time"]))
    # Each column follows the outcome, but none adds to the rest.
    assert guide.terms.scores == []
    scores = stats.norm.ppf((stats.rankdata(X, axis=0) - 0.5) / len(X))
    penalty = (guide.unseen.pooled_size * guide.terms.pool.scale) ** -2
    ridge = CoxPHSurvivalAnalysis(penalty, ties="efron").fit(scores, y)
    np.testing.assert_allclose(guide.pooled_slopes, ridge.coef_, atol=1e-5)
    np.testing.assert_allclose(log_hazards(guide, *X)[0], ridge.predict(scores), atol=1e-3)


@pytest.fixture(scope="module")
def hidden():
    """Twelve of 1,000 matter, none of them enough to be picked out."""
    effects = np.r_[np.tile([0.28, -0.28], 6), np.zeros(988)]
    return GuidedSurvivalForest(5).fit(*wide_cohort(150, effects)), effects


def test_effects_that_cannot_be_found_widen_the_band_and_are_flagged(hidden):
    forest, effects = hidden
    new, times = wide_cohort(40, effects, seed=1)[0], np.array([0.2, 0.5, 1])
    bands, truth = forest.predict_band(new, times), np.outer(np.exp(new @ effects), times)
    lower, upper = np.array([(band.lower, band.upper) for band in bands]).swapaxes(0, 1)
    assert np.mean(((lower < truth) & (truth < upper)).all(axis=1)) >= 0.9
    assert all("many_covariates" in band.flags for band in bands)
    assert "too many covariates" in bands[0].cautions[0]


def test_the_cohorts_own_curve_is_no_less_sure_for_its_many_covariates(hidden):
    forest, effects = hidden
    subjects = np.vstack([np.full(1000, np.nan), wide_cohort(1, effects, seed=1)[0]])
    unknown, known = (band.survival() for band in forest.predict_band(subjects, [0.5]))
    assert unknown.upper - unknown.lower < 0.25 < 0.5 < known.upper - known.lower


def test_a_level_that_plainly_matters_stands_out_from_the_pool():
    X, y = wide_cohort(150, np.zeros(200))
    X = pd.DataFrame(X).add_prefix("gene").assign(stage=np.tile(["I", "II", "III"], 50))
    y["time"][X["stage"] == "III"] /= 8
    strengths = Insight(GuidedSurvivalForest(2).fit(X, y)).strengths()
    assert strengths[-1] > 5 * strengths[:-1].max() > 0
