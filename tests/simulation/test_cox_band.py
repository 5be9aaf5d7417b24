from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sksurv.linear_model import CoxPHSurvivalAnalysis

from survband_core.simulation import DESIGNS, draw_case
from survband_core.simulation.cox import fit_cox, straight_columns
from survband_core.simulation.repeat import run_repeat
from survband_core.simulation.scoring import score


def cohort(name):
    case = draw_case(replace(DESIGNS[f"guided-{name}"], seed=0), 0)
    return case.X, case.y


@pytest.mark.parametrize("name", ["straight-700", "gbsg2-686"])
def test_coefficients_are_scikit_survivals(name):
    X, y = cohort(name)
    Z = straight_columns(X, X)
    theirs = CoxPHSurvivalAnalysis(ties="efron").fit(Z, y)
    np.testing.assert_allclose(fit_cox(Z, y["event"], y["time"]).beta, theirs.coef_, atol=1e-4)


def test_the_curve_without_ties_is_scikit_survivals():
    X, y = cohort("straight-700")
    Z, times = straight_columns(X, X), np.array([0.5, 2, 7])
    theirs = CoxPHSurvivalAnalysis().fit(Z, y).predict_cumulative_hazard_function(Z[:1])[0]
    ours, _ = fit_cox(Z, y["event"], y["time"]).hazard(Z[0], times)
    np.testing.assert_allclose(ours, theirs(times), rtol=1e-4)


def test_ties_worked_by_hand():
    """Two deaths in each arm, all tied, and no one else: by symmetry β is 0, the risk sets
    hold 4, 3, 2 and 1, and in each the arm has variance 1/4."""
    model = fit_cox(np.array([[0.0], [0], [1], [1]]), np.full(4, True), np.ones(4))
    hazard, covariance = model.hazard(np.array([1.0]), np.ones(1))
    assert model.covariance.item() == pytest.approx(1)
    assert hazard.item() == pytest.approx(25 / 12)
    assert covariance.item() == pytest.approx(1 / 16 + 1 / 9 + 1 / 4 + 1 + (25 / 24) ** 2)


def test_gaps_become_the_median_and_a_flag():
    X = pd.DataFrame({"a": [0, 1, 2, np.nan], "b": pd.Categorical(["x", "y", None, "x"])})
    expected = [[-1, 0, 0, 0], [0, 0, 1, 0], [1, 0, 0, 1], [0, 1, 0, 0]]
    np.testing.assert_array_equal(straight_columns(X, X), expected)


def test_support_ends_with_five_at_risk():
    Z = np.random.default_rng(0).standard_normal((20, 1))
    assert fit_cox(Z, np.full(20, True), np.arange(1.0, 21)).supported_until == 16


@pytest.mark.slow
def test_it_covers_where_the_model_is_right():
    design = replace(DESIGNS["guided-straight-700"], seed=0)
    repeats = [run_repeat(design, "cox", number)["usual curve 0"] for number in range(60)]
    # The error of this mean is about 0.015.
    assert 0.9 < np.mean([score(bands)["coverage"] for bands in repeats]) < 0.99
