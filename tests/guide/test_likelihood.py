"""The guide's likelihood and its maximum, against scikit-survival and the formulas in full."""

import numpy as np
import pytest
from cohorts import numeric_cohort
from guided_by_the_book import efron, slopes
from guides import design, outcomes, training_of
from sksurv.linear_model import CoxPHSurvivalAnalysis

from survband_core.guide import fit_guide, likelihood
from survband_core.guide.likelihood import Likelihood, Model
from survband_core.guide.newton import maximise
from survband_core.guide.timeline import make_timeline

either_way = pytest.mark.parametrize("tied", [False, True], ids=["distinct", "tied"])


def model_of(X, y, n_drifting=0, entry=None):
    training = training_of(X, y["event"], y["time"], entry)
    line = make_timeline(training.event, training.time, entry=training.entry)
    return Model(line, np.ascontiguousarray(training.values.T), n_drifting), outcomes(training)


@either_way
@pytest.mark.parametrize("ridge", [0, 3.0])
def test_the_maximum_is_scikit_survivals(tied, ridge):
    X, y = numeric_cohort(150, tied=tied)
    found = maximise(model_of(X, y)[0], np.full(4, float(ridge)), tolerance=1e-9)
    cox = CoxPHSurvivalAnalysis(ridge, ties="efron", tol=1e-13).fit(X, y)
    assert found.converged
    np.testing.assert_allclose(found.beta, cox.coef_, atol=1e-6)


@either_way
@pytest.mark.parametrize("n_drifting", [0, 2, 4])
def test_every_part_with_drifts(monkeypatch, tied, n_drifting):
    monkeypatch.setattr(likelihood, "_BLOCK", 32)
    X, y = numeric_cohort(90, tied=tied)
    y[:3] = False, 0  # never at risk
    model, (event, time) = model_of(X, y, n_drifting)
    assert model.size > 4 + n_drifting or n_drifting == 0
    beta = np.random.default_rng(0).normal(size=model.size)
    at = Likelihood(model, beta)
    value, information, scores = efron(design(model), event, time, beta)
    assert at.value == pytest.approx(value)
    np.testing.assert_allclose(at.gradient, scores.sum(axis=0), atol=1e-10)
    np.testing.assert_allclose(at.information, information, atol=1e-10)
    np.testing.assert_allclose(at.score_residuals(), scores, atol=1e-10)
    climb = slopes(lambda b: Likelihood(model, b).value, beta)
    np.testing.assert_allclose(at.gradient, climb, atol=1e-6)


@either_way
def test_every_part_with_delayed_entry(tied):
    X, y = numeric_cohort(90, tied=tied)
    y, X = y[order := np.lexsort((~y["event"], y["time"]))], X[order]
    entry = y["time"] * np.clip(np.random.default_rng(1).uniform(-0.3, 1.1, 90), 0, 0.999)
    entry = np.floor(entry) if tied else entry
    model, (event, time) = model_of(X, y, 2, entry)
    beta = np.random.default_rng(0).normal(size=model.size)
    at = Likelihood(model, beta)
    value, information, scores = efron(design(model), event, time, beta, entry)
    assert len(model.timeline.arrivals.waiting) > 5
    assert at.value == pytest.approx(value)
    np.testing.assert_allclose(at.gradient, scores.sum(axis=0), atol=1e-10)
    np.testing.assert_allclose(at.information, information, atol=1e-10)
    np.testing.assert_allclose(at.score_residuals(), scores, atol=1e-10)


@either_way
def test_influences_are_what_leaving_a_row_out_does(tied):
    X, y = numeric_cohort(300, 2, tied=tied)
    model, (event, time) = model_of(X - 0.3, y, 1)
    ridge, z = np.full(model.size, 2.0), design(model)
    best = maximise(model, ridge, tolerance=1e-9)
    rows = np.arange(5, 270, 30)
    influences = Likelihood(model, best.beta).score_residuals()[rows] @ best.inverse
    moves = []
    for row in rows:
        kept, beta = np.arange(300) != row, best.beta
        times = np.isin(np.unique(time[event]), time[event & kept])
        for _ in range(2):
            _, information, scores = efron(z[times][:, kept], event[kept], time[kept], beta)
            beta = beta + np.linalg.solve(
                information + np.diag(ridge), scores.sum(0) - ridge * beta
            )
        moves.append(best.beta - beta)
    assert np.linalg.norm(influences - moves) < 0.05 * np.linalg.norm(moves)


@either_way
def test_a_fitted_guide_is_at_the_top_of_its_penalised_likelihood(tied):
    X, y = numeric_cohort(150, 3, tied=tied)
    training = training_of(X, y["event"], y["time"])
    guide = fit_guide(training)
    _, information, scores = efron(design(guide.model), *outcomes(training), guide.beta)
    np.testing.assert_allclose(guide.score_residuals, scores, atol=1e-10)
    # V is from just before the last step, so the penalties can be read back only roughly.
    ridge = np.diag(np.linalg.inv(guide.inverse) - information)
    slope = scores.sum(axis=0) - ridge * guide.beta
    assert guide.converged
    assert (ridge > 0).all()
    assert slope @ guide.inverse @ slope < 0.01
