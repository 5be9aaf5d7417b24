"""Probes, their score tests, and the measure of what the guide has missed."""

import numpy as np
import pytest
from guides import guide_for, log_hazards, training_of
from hypothesis import given, settings
from hypothesis import strategies as st

from survband_core.forest import risk_sets
from survband_core.guide import Model, fit_guide, fitting, make_timeline, maximise
from survband_core.guide.leftovers import leftovers_of
from survband_core.guide.likelihood import Likelihood
from survband_core.guide.probes import Grid, draw_probes, scan


@settings(max_examples=25)
@given(
    st.integers(0, 2**32 - 1), st.lists(st.sampled_from([2, 3, 9, 10_000]), min_size=1, max_size=4)
)
def test_probes_taken_together_are_their_rules_taken_one_by_one(seed, n_values):
    rng = np.random.default_rng(seed)
    grid = Grid.of(np.array([rng.permutation(400) % count / count - 0.4 for count in n_values]))
    probes = draw_probes(grid, rng.random(len(n_values)), 0, seed)[1]
    one_by_one = [probes.rule(number, grid)(grid.straight) for number in range(probes.size)]
    np.testing.assert_allclose(probes(grid), one_by_one, atol=1e-6)


@settings(max_examples=25)
@given(st.integers(0, 2**32 - 1), st.integers(1, 255), st.integers(1, 9))
def test_sums_by_bin(seed, n_bins, width):
    rng = np.random.default_rng(seed)
    bins, weighted = rng.integers(n_bins, size=50, dtype=np.uint8), rng.random((50, width), "f4")
    f, residuals, expected = rng.normal(size=(3, 50)) * (rng.random((3, 50)) < 0.7)
    by_row = np.column_stack([weighted * f[:, None], residuals * f, expected * f**2])
    found = risk_sets.sums_by_bin(bins, n_bins, f, weighted, residuals, expected)
    np.testing.assert_allclose(found, (bins == np.arange(n_bins)[:, None]) @ by_row, atol=1e-12)


def test_a_probes_test_is_about_the_partial_likelihoods_own_score_test():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(3000, 3))
    time = rng.exponential(np.exp(-0.4 * X[:, 0] - 0.4 * (X[:, 1] > 0) * (X[:, 2] > 0)))
    X, line = X[np.argsort(time)], make_timeline(rng.random(3000) < 0.7, np.sort(time), cuts=())
    at = Likelihood(Model(line, X), maximise(Model(line, X), np.zeros(3)).beta)
    grid = Grid.of(X.T)
    probes = draw_probes(grid, np.ones(3), 0, 0)[2]
    found = scan(probes, grid, leftovers_of(at, np.zeros(3))[0], lambda: None)
    for probe, pull, variance in zip(probes(grid), found.pull, found.variance, strict=True):
        larger = Likelihood(Model(line, np.column_stack([X, probe])), np.append(at.beta, 0))
        assert pull == pytest.approx(larger.gradient[-1], abs=0.01)
        if variance > 5:
            assert variance == pytest.approx(1 / np.linalg.inv(larger.information)[-1, -1], 0.06)


def allowed_and_missed(effect, n):
    """Over new subjects: the variance of log hazard that is allowed for, and that of the error."""
    guide, new = guide_for(effect, n, 4), np.random.default_rng(1).random((1000, 4))
    _, errors = next(guide.unseen.errors(guide.terms.describe(new.T)))
    missed = log_hazards(guide, *new).mean(axis=0) - effect(*new.T[:3])
    return np.mean((errors**2).sum(axis=1)), np.var(missed)


@pytest.mark.parametrize("size", [0.5, 1])
def test_what_the_guide_cannot_follow_is_allowed_for_at_about_its_size(monkeypatch, size):
    monkeypatch.setattr(fitting, "MOST_RULES", 0)
    allowed, missed = allowed_and_missed(
        lambda a, b, c: a + size * np.sign(a - 0.5) * np.sign(b - 0.5) * (c - 0.5) * 2, 6000
    )
    assert missed > 0.25 * size**2
    assert missed < allowed < 5 * missed


def test_next_to_nothing_is_allowed_for_in_a_large_cohort_that_the_guide_fits():
    small, large = (allowed_and_missed(lambda a, b, c: 2 * a - b, n)[0] for n in (300, 20_000))
    assert large < 0.004 < small


def test_a_guide_with_no_columns_has_nothing_to_probe():
    guide = fit_guide(training_of(np.ones((200, 1)), np.ones(200), np.arange(1.0, 201)))
    assert list(guide.unseen.errors(guide.terms.describe(np.ones((1, 1))))) == []


def test_half_of_what_later_searches_found_is_taken_to_be_still_missed(monkeypatch):
    find_rules = fitting.find_rules
    monkeypatch.setattr(fitting, "find_rules", lambda *given: find_rules(*given)[:1])
    guide = guide_for(lambda a, b, c: 2 * (a > 0.5) + 0.8 * (b > 0.4) * (b < 0.6) * (c > 0), 8000)
    assert len(guide.terms.rules) >= 2
    # The window's variance is 0.8² × 0.2 × 0.8 = 0.1, of which bends had followed a part.
    assert 0.015 < guide.unseen.by_shape[0].variance < 0.05
