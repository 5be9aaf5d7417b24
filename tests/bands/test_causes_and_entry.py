"""Curves and covariances with competing events, delayed entry and a later start, against the
formulas in full."""

import numpy as np
import pytest
from cohorts import competing_cohort
from guided_by_the_book import chances, effective_ties, efron, efron_jumps, slopes
from guides import by_cause, compared, design, outcomes

from survband_core import GuidedSurvivalForest
from survband_core.bands import FollowUp
from survband_core.cohort import outcome_array

NEW, GRID = np.array([[0.2, 0.3, 0.5], [0.6, 0.4, 0.5]]), np.array([0.1, 0.4, 0.45, 0.9, 1.5, 9])
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


class Dense:
    """One subject's −log(1 − chance), with its slopes in each cause's weights and coefficients."""

    def __init__(self, forest, causes, place, start):
        self.models = list(forest._models.by_cause.values())
        self.parts = causes
        betas = [model.guide.beta for model in self.models]
        jumps_of = [self._jumps(*each) for each in zip(self.models, self.parts, strict=True)]
        jumps = [of(beta, 1) for of, beta in zip(jumps_of, betas, strict=True)]
        times = [model.training.event_times for model in self.models]

        def curve(k, beta, shares):
            own = [*jumps[:k], jumps_of[k](beta, shares), *jumps[k + 1 :]]
            found = chances(own, times, GRID, start)
            return -np.log(found[0] if place is None else 1 - found[1 + place])

        self.curve, self.hazard = curve, curve(0, betas[0], 1)

    @staticmethod
    def _jumps(model, part):
        guide, (event, time) = model.guide, outcomes(model.training)
        entry = -1 if model.training.entry is None else model.training.entry
        z, own = design(guide.model), design(guide.model, part.filled.columns)
        ties = effective_ties(event, time, part.weights)
        return lambda beta, shares: (
            efron_jumps(event, time, part.weights * shares, np.exp(z @ beta), ties, entry)[:, None]
            * np.exp(own @ beta)
        )

    def factors(self, k):
        """Rows whose products add up to this cause's share of a covariance."""
        guide, training = self.models[k].guide, self.models[k].training
        entry = -1 if training.entry is None else training.entry
        direct = slopes(lambda shares: self.curve(k, guide.beta, shares), np.ones(training.n_rows))
        by_beta = slopes(lambda beta: self.curve(k, beta, 1), guide.beta)
        scores = efron(design(guide.model), *outcomes(training), guide.beta, entry)[2]
        on_beta = scores @ guide.inverse
        shrinkage = np.linalg.cholesky(guide.covariance - on_beta.T @ on_beta)
        return np.vstack([direct + on_beta @ by_beta, shrinkage.T @ by_beta])


@pytest.mark.parametrize(
    ("competing", "late", "tied", "cause", "start"),
    [
        (False, True, False, None, 0),
        (False, True, True, None, 0.2),
        (False, False, False, None, 0.42),
        (True, False, True, 1, 0),
        (True, True, True, None, 0),
        (True, True, False, 2, 0.2),
    ],
)
def test_curves_and_covariances(competing, late, tied, cause, start):
    X, y, entry = competing_cohort(60, 1, tied, late)
    y = y if competing else outcome_array(y["event"] > 0, y["time"])
    forest = GuidedSurvivalForest(3).fit(X, y, entry=entry)
    place = cause and list(forest._models.by_cause).index(cause)
    subjects, overlap = compared(forest, NEW, GRID, cause, start)
    dense = [Dense(forest, each, place, start) for each in by_cause(forest, NEW, GRID, start)]
    a, b = (np.vstack([own.factors(k) for k in range(len(own.models))]) for own in dense)
    np.testing.assert_allclose(subjects[0].hazard, dense[0].hazard, rtol=1e-6, atol=1e-9)
    for found, expected in [
        (subjects[0].covariances, a.T @ a),
        (overlap.covariances, a.T @ b),
    ]:
        np.testing.assert_allclose(found[:2].sum(axis=0), expected, rtol=1e-4, atol=1e-7)


@pytest.mark.parametrize(("competing", "cause"), [(False, None), (True, None), (True, 2)])
def test_unknown_values_are_averaged_among_those_who_reach_the_start(competing, cause):
    X, y, _ = competing_cohort(120)
    y = y if competing else outcome_array(y["event"] > 0, y["time"])
    forest = GuidedSurvivalForest(3).fit(X, y)
    unknown, place = [[np.nan, np.nan, 0.5]], cause and list(forest._models.by_cause).index(cause)
    (causes,) = by_cause(forest, unknown, GRID, 0.42)
    found = -np.log1p(-forest.predict_chance(unknown, GRID, cause=cause, start=0.42)[0])
    np.testing.assert_allclose(found, Dense(forest, causes, place, 0.42).hazard, atol=1e-9)


@pytest.mark.parametrize("tied", [False, True])
def test_the_other_causes_can_be_added_up_before_they_are_carried_over(tied):
    X, y, _ = competing_cohort(90, 1, tied)
    y["event"][(y["event"] == 1) & (X[:, 2] > 0.5)] = 3
    forest = GuidedSurvivalForest(3).fit(X, y)
    place = list(forest._models.by_cause).index(3)
    dense = Dense(forest, by_cause(forest, NEW, GRID)[0], place, 0)
    factors = np.vstack([dense.factors(k) for k in range(3)])
    (found, _), _ = compared(forest, NEW, GRID, 3)
    np.testing.assert_allclose(found.hazard, dense.hazard, rtol=1e-6)
    np.testing.assert_allclose(
        np.diag(found.covariances[:2].sum(axis=0)), (factors**2).sum(axis=0), rtol=0.05
    )


def test_an_incidences_variance_hardly_depends_on_the_other_times_asked_for():
    X, y, _ = competing_cohort(800)
    forest, fine = GuidedSurvivalForest(3).fit(X, y), np.linspace(0, 1.5, 600)
    one, many = (compared(forest, NEW, grid, 1)[0][0] for grid in ([1.5], fine))
    assert one.hazard[0] == pytest.approx(many.hazard[-1], rel=1e-12)
    np.testing.assert_allclose(one.covariances[:, 0, 0], many.covariances[:, -1, -1], rtol=0.01)


def test_tied_causes_on_paper():
    """Of ten, the rarer cause takes two at time 1, and then the other takes three of the eight."""
    y = outcome_array([1, 1, 1, 2, 2, 0, 1, 0, 0, 0], [1, 1, 1, 1, 1, 1, 2, 2, 3, 3])
    forest, free = GuidedSurvivalForest(1).fit(np.ones((10, 1)), y), [[1]]
    kept = np.exp(-np.array([1 / 10 + 1 / 9, 1 / 8 + 1 / 7 + 1 / 6, 1 / 4]))
    first = np.cumsum([kept[0] * (1 - kept[1]), kept[0] * kept[1] * (1 - kept[2])])
    np.testing.assert_allclose(forest.predict_chance(free, [1, 2], cause=1)[0], first)
    np.testing.assert_allclose(forest.predict_chance(free, [1, 2], cause=2)[0], 1 - kept[0])


def test_delayed_entry_on_paper():
    """Three are at risk at time 2, where two die; three at 5; one at 6."""
    y, entry = outcome_array([1, 1, 0, 1, 0, 1, 1], [2, 2, 3, 5, 5, 6, 4]), [0, 1, 0, 2, 2, 3, 4]
    forest = GuidedSurvivalForest(1).fit(np.ones((7, 1)), y, entry=entry)
    (band,) = forest.predict_band([[1]], [2, 5, 6], start=0)
    np.testing.assert_allclose(band.estimate, np.cumsum([1 / 3 + 1 / 2, 1 / 3, 1]))


def test_support_waits_for_neighbours_to_enter():
    """Three enter at 0 and leave at 1, 2 and 3. Ten enter at 2 and leave at 4 to 13."""
    follow_up = FollowUp(np.arange(1.0, 14), np.r_[np.zeros(3), np.full(10, 2)])
    assert follow_up.support(np.full(13, 1 / 13), 0) == (2, 9)
