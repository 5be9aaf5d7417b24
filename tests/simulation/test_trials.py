"""The populations with a treatment, and how their bands are scored."""

import numpy as np
import pytest
from sksurv.nonparametric import kaplan_meier_estimator

from survband_core.simulation import DESIGNS, run_design, saved_repeats
from survband_core.simulation.populations.trials import DEVELOPMENT


def test_a_fading_effect_has_the_curves_of_its_formula_and_draws_from_them():
    trial, times = DEVELOPMENT["ending", 2500], np.array([0.5, 1.4, 4])
    X, y, _ = trial.draw(4000, np.random.default_rng(0))
    average = X[:2].assign(x1=0.0, x2=0.0, x3=0.0, arm=["control", "dose 1"])
    untreated, early = (times / 6.5) ** 1.2, (np.minimum(times, 1.5) / 6.5) ** 1.2
    expected = [untreated, untreated - (1 - np.exp(-0.8)) * early]
    np.testing.assert_allclose(trial.truth(average, times), expected, rtol=0.02)
    treated = X["arm"] != "control"
    own, seen = kaplan_meier_estimator(y["event"][treated], y["time"][treated])
    truth = np.exp(-trial.truth(X[treated], times)).mean(axis=0)
    np.testing.assert_allclose(seen[own.searchsorted(times)], truth, atol=0.02)


def test_bands_without_overlap_do_not_count_as_holding(tmp_path):
    design = DESIGNS["benefit-poor-overlap-1000"]
    cells = run_design(design, {"benefit": 2}, tmp_path, n_jobs=1)["cells"]
    band, once = (cell for cell in cells if cell["method"] == "benefit")
    saved = [
        own["usual benefit_at_horizon 0"]
        for own in saved_repeats(tmp_path / design.name / "benefit")
    ]
    claims = np.concatenate([own.supported_until > 0 for own in saved])
    assert 0 < claims.sum() == band["bands"] < 12
    assert all((own.truth > 0).all() and own.times == [5] for own in saved)
    lower = np.concatenate([own.values[1, :, 0] for own in saved])
    assert once["shows_benefit"][0] == pytest.approx(np.mean(lower[claims] > 0), abs=1e-3)
