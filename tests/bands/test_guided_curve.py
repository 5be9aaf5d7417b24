"""The guided curve and its covariance, against the formulas in full."""

import numpy as np
import pytest
from cohorts import mixed_cohort
from guided_by_the_book import effective_ties, efron, guided_curve, slopes
from guides import design, neighbourhoods, outcomes

from survband_core import GuidedSurvivalForest
from survband_core.bands.guided.account import MISSED
from survband_core.bands.guided.limits import Overlap, _Sum


@pytest.fixture(scope="module", params=[False, True], ids=["distinct", "tied"])
def case(request):
    """Two subjects of whom all is known and one with gaps, each beside their dense twin."""
    X, y = mixed_cohort(120, tied=request.param)
    y[:2] = False, 0  # never at risk
    forest = GuidedSurvivalForest(3).fit(X[["age", "score", "stage"]], y)
    new = mixed_cohort(30, seed=1)[0].dropna()[:3].assign(score=[1, 6, np.nan])
    grid = np.unique([0, *np.quantile(y["time"], [0.1, 0.11, 0.3, 0.5, 0.8], method="lower"), 1e4])
    subjects = neighbourhoods(forest, new, grid)
    assert [len(each.filled.columns) > 1 for each in subjects] == [False, False, True]
    assert (subjects[0].weights == 0).any()
    return subjects, [Dense(forest, each) for each in subjects]


class Dense:
    def __init__(self, forest, subject):
        guide, (event, time) = forest._model.guide, outcomes(forest._ensemble.training)
        z, own, w = (
            design(guide.model),
            design(guide.model, subject.filled.columns),
            subject.weights,
        )
        ties = effective_ties(event, time, w)

        def curve(beta, weights):
            return guided_curve(z, own, event, time, beta, weights, ties, subject.grid)

        self.hazard = curve(guide.beta, w)
        self.direct = slopes(lambda shares: curve(guide.beta, w * shares), np.ones(len(w)))
        self.by_beta = slopes(lambda beta: curve(beta, w), guide.beta)
        on_beta = efron(z, event, time, guide.beta)[2] @ guide.inverse
        self.influences = self.direct + on_beta @ self.by_beta
        self.shrinkage = guide.covariance - on_beta.T @ on_beta

    def covariance(self, other):
        return (
            self.influences.T @ other.influences + self.by_beta.T @ self.shrinkage @ other.by_beta
        )


def assert_close(found, expected):
    # At tied times the kernel's slopes come from a series that is good to about eight places.
    np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-7)


def test_the_curve(case):
    for subject, dense in zip(*case, strict=True):
        assert_close(subject.curve.hazard, dense.hazard)
        assert_close(subject.curve.by_coefficient, dense.by_beta.T)


@pytest.mark.parametrize(("a", "b"), [(0, 0), (2, 2), (0, 1), (1, 0), (1, 2)])
def test_covariances(case, a, b):
    subjects, dense = case
    direct, guide, _ = subjects[a].covariances_with(subjects[b])
    assert_close(direct, dense[a].direct.T @ dense[b].direct)
    assert_close(direct + guide, dense[a].covariance(dense[b]))


def test_the_covariance_of_a_difference_in_survival(case):
    (a, _, b), (first, _, second) = case
    down, up = np.diag(-np.exp(-first.hazard)), np.diag(np.exp(-second.hazard))
    between = down @ first.covariance(second) @ up
    expected = down @ first.covariance(first) @ down + up @ second.covariance(second) @ up
    overlap = Overlap.of(a.covariances_with(b), a.weights, b.weights)
    total = _Sum([a.account(), b.account()], [np.diag(down), np.diag(up)], overlap)
    excess = total.covariance - total.parts[MISSED] - expected - between - between.T
    # Only variances may be raised, where few events happen to have been seen.
    assert_close(excess, np.diag(np.maximum(np.diag(excess), 0)))


def test_the_allowance_for_shrinking_is_a_variance(case):
    assert np.linalg.eigvalsh(case[1][0].shrinkage).min() > 0
