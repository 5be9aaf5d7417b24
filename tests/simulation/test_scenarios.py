import numpy as np
import pytest
from sksurv.nonparametric import kaplan_meier_estimator

from survband_core.simulation.populations.scenarios import SCENARIOS, TWIN


@pytest.mark.parametrize(("name", "share"), [("1", 0.76), ("2", 0.73), ("3", 0.85), ("4", 0.77)])
def test_share_of_events_is_the_papers(name, share):
    _, y, _ = SCENARIOS[name].draw(100_000, np.random.default_rng(0))
    assert y["event"].mean() == pytest.approx(share, abs=0.01)


def test_true_curves_worked_by_hand():
    # At x = 0.5 the gamma is exponential; a log-normal's median is exp(log-mean).
    assert SCENARIOS["1"].true_hazard(np.array([1.7]))[1] == pytest.approx(1.7)
    assert SCENARIOS["2"].true_hazard(np.array([np.e]))[:, 0] == pytest.approx(np.log(2))
    assert SCENARIOS["3"].true_hazard(np.exp([0.25]))[2] == pytest.approx(np.log(2))
    assert SCENARIOS["4"].true_hazard(np.array([2.0]))[0] == pytest.approx(2**1.25)


@pytest.mark.parametrize("name", SCENARIOS)
def test_outcomes_follow_the_true_curves(name):
    scenario, generator = SCENARIOS[name], np.random.default_rng(0)
    subjects = scenario.subjects()
    for target in range(TWIN):
        clones = subjects.iloc[[target] * 20_000].reset_index(drop=True)
        same = type(scenario)(**vars(scenario) | {"covariates": lambda *_, X=clones: X.copy()})
        _, y, _ = same.draw(len(clones), generator)
        times, survival = kaplan_meier_estimator(y["event"], y["time"])
        np.testing.assert_allclose(
            survival, np.exp(-scenario.true_hazard(times)[target]), atol=0.02
        )
    assert not subjects.iloc[1].equals(subjects.iloc[TWIN])
    hazards = scenario.true_hazard(times)
    np.testing.assert_array_equal(hazards[1], hazards[TWIN])


@pytest.mark.parametrize("name", ["veteran", "gbsg2"])
def test_real_covariates_have_categories_gaps_and_ties(name):
    X, y, _ = SCENARIOS[name].draw(300, np.random.default_rng(0))
    assert X.select_dtypes("category").isna().any(axis=None)
    assert X.select_dtypes("number").isna().any(axis=None)
    assert len(np.unique(y["time"][y["event"]])) < 0.8 * y["event"].sum()
    assert SCENARIOS[name].subjects().notna().all(axis=None)
