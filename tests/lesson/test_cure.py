"""The last step's curves, against the printed law and a weighted Kaplan–Meier curve."""

import numpy as np
import pytest

from survband_core import GuidedSurvivalForest
from survband_core.estimators import Insight
from survband_core.lesson.cure import PATIENT, POPULATION, TIMES, try_cure

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def cure():
    return try_cure(2000, 1, 0.05)


def test_the_true_curve_is_the_printed_law(cure):
    np.testing.assert_allclose(cure.true, np.exp(-((TIMES / 4) ** 5) * np.exp(4 * 0.8 - 2)))


def test_the_curves_are_the_neighbours_own_and_the_public_estimators(cure):
    X, y, _ = POPULATION.draw(2000, np.random.default_rng([1, 0]))
    forest = GuidedSurvivalForest(random_state=0).fit(X, y)
    weights = Insight(forest).weights(PATIENT)
    events = np.flatnonzero(y["event"] & (weights > 0))
    falls = np.array([weights[i] / weights[y["time"] >= y["time"][i]].sum() for i in events])
    by_hand = [np.prod(1 - falls[y["time"][events] <= time]) for time in TIMES]
    np.testing.assert_allclose(cure.curves["neighbours"][0], by_hand, atol=1e-9)
    np.testing.assert_allclose(cure.curves["both"][0], 1 - forest.predict_chance(PATIENT, TIMES)[0])


def test_the_example_shows_what_the_lesson_says(cure):
    assert cure.bias("both") < cure.bias("guide") < cure.bias("neighbours")
    assert (cure.curves["neighbours"].mean(axis=0) - cure.true)[TIMES == 3] > 0.05
