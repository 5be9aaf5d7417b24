import numpy as np
import pytest
from by_the_book import kernel_smooth, nearest_positive_definite, nelson_aalen, paired_covariance
from cohorts import mixed_cohort
from sksurv.util import Surv
from trees import leaves_of, tree_curves

from survband_core import PairedSurvivalForest
from survband_core.bands.moments import N_GROUPS, hazard_moments
from survband_core.bands.pool import gather_pool, influence_moments, survey_leaves

N_PAIRS = 530  # more than one chunk
TIMES = np.array([0, 1, 2, 2.5, 4, 7, 12, 20, 45, 500])


@pytest.fixture(scope="module")
def case():
    X, y = mixed_cohort(90)
    return PairedSurvivalForest(N_PAIRS).fit(X, y), y, mixed_cohort(2, seed=3)[0]


def test_covariance_equals_the_papers_formula(case):
    forest, y, new = case
    means, covariances = forest.predict_covariance(new, TIMES)
    for i in range(2):
        curves = tree_curves(forest, new.iloc[i], y, TIMES)
        np.testing.assert_allclose(means[i], curves.mean(axis=(0, 1)), atol=1e-12)
        np.testing.assert_allclose(covariances[i], paired_covariance(curves), atol=1e-12)


def check_moments(moments, curves, tolerance):
    covariance = paired_covariance(curves)
    np.testing.assert_allclose(moments.covariance, covariance, atol=tolerance)
    np.testing.assert_allclose(moments.variances, np.diag(covariance), atol=tolerance)
    for group in (0, N_GROUPS - 1):
        rest = curves[np.arange(N_PAIRS) % N_GROUPS != group]
        variances = np.diag(paired_covariance(rest))
        np.testing.assert_allclose(moments.means_without[group], rest.mean((0, 1)), atol=tolerance)
        np.testing.assert_allclose(moments.variances_without[group], variances, atol=tolerance)


def test_a_difference_uses_the_difference_of_the_curves(case):
    forest, y, new = case
    both = list(forest._leaves(forest._encode(new), None))
    first, second = (tree_curves(forest, new.iloc[i], y, TIMES) for i in range(2))
    check_moments(hazard_moments(both, forest._ensemble.training, TIMES), first - second, 1e-12)


def pooled_by_the_book(forest, subject, y):
    """L, and each tree's g, with influences found by nudging the weights."""
    per_tree = np.zeros((2 * N_PAIRS, len(y)))
    for tree, rows in enumerate(leaves_of(forest, subject)):
        per_tree[tree, rows] = 1 / len(rows)
    weights = per_tree.mean(axis=0)

    def hazard(nudge):
        return nelson_aalen(y["event"], y["time"], TIMES, weights * (1 + nudge))

    influence = np.array([hazard(step) - hazard(-step) for step in 1e-4 * np.eye(len(y))])
    influence /= 2e-4 * np.maximum(weights, 1e-300)[:, None]
    return hazard(0), (per_tree @ influence).reshape(N_PAIRS, 2, -1)


def test_pooled_curve_and_covariance(case):
    forest, y, new = case
    both = list(forest._leaves(forest._encode(new), None))
    training = forest._ensemble.training
    weights = [survey_leaves(leaves, training).weights for leaves in both]
    pools = [gather_pool(own, training, TIMES, heavy_ties=False) for own in weights]
    (hazard, first), (_, second) = (pooled_by_the_book(forest, new.iloc[i], y) for i in range(2))
    (band,) = forest.predict_band(new[:1], TIMES, method="pooled")
    np.testing.assert_allclose(band.estimate, hazard, atol=1e-12)
    scale = np.abs(paired_covariance(first - second)).max()
    check_moments(influence_moments(both[:1], pools[:1], len(TIMES)), first, 1e-4 * scale)
    check_moments(influence_moments(both, pools, len(TIMES)), first - second, 1e-4 * scale)


def test_pooled_limits_as_the_method_page_gives_them(case):
    forest, y, new = case
    (band,) = forest.predict_band(new[:1], TIMES, method="pooled")
    shown = band.supported_until >= TIMES
    assert 4 < shown.sum() < len(TIMES)
    hazard, curves = pooled_by_the_book(forest, new.iloc[0], y)
    L, weights = hazard[shown], np.zeros(len(y))
    for rows in leaves_of(forest, new.iloc[0]):
        weights[rows] += 1 / len(rows) / (2 * N_PAIRS)
    squares = np.sum(weights**2)

    def fixed_term(j):
        at_risk = weights[y["time"] >= y["time"][j]]
        return weights[j] * np.sum(at_risk**2) / at_risk.sum() ** 3

    dead = np.flatnonzero(y["event"] & (weights > 0))
    fixed = np.array([sum(fixed_term(j) for j in dead if y["time"][j] <= t) for t in TIMES[shown]])
    q = np.array([a / level if level else squares for a, level in zip(fixed, L, strict=True)])
    covariance = paired_covariance(curves[..., shown])
    v = np.diag(nearest_positive_definite(covariance, (squares / 3) ** 2))
    R = max(1.75, v.sum() / np.sum(fixed + squares**2))
    u = band.critical_value**2 * np.maximum(1.25 * kernel_smooth(v) / kernel_smooth(L), R * q)
    lower = np.where(u / 4 > L, 0, L - np.sqrt(u * L) + 0.2 * u)
    upper = L + np.sqrt(u * L) + (0.3 + 0.6 * L / (L + u)) * u
    every = range(len(L))
    assert band.lower[shown] == pytest.approx([max(0, *lower[: j + 1]) for j in every], abs=1e-4)
    assert band.upper[shown] == pytest.approx([min(upper[j:]) for j in every], abs=1e-4)


@pytest.mark.slow
def test_covariance_is_unbiased_where_the_answer_is_known():
    # No tree can split, and deaths come only at time 1, so a tree's curve is the share of its
    # rows that die. With k = n / 2 the forest's is the cohort's share: its variance is p(1 − p)/n.
    n, share, rng = 20, 0.5, np.random.default_rng(0)
    estimates = []
    for seed in range(500):
        event = rng.random(n) < share
        forest = PairedSurvivalForest(20, random_state=seed, n_jobs=1)
        forest.fit(np.zeros((n, 1)), Surv.from_arrays(event, 2.0 - event))
        estimates.append(forest.predict_covariance([[0.0]], [1])[1].item())
    error = np.std(estimates) / np.sqrt(len(estimates))
    # The divisor B − 1 in place of B would be off by 5%.
    assert error < 0.015 * share * (1 - share) / n
    assert np.mean(estimates) == pytest.approx(share * (1 - share) / n, abs=3 * error)


def test_supported_until_is_the_median_last_time_in_the_leaf(case):
    forest, y, new = case
    ends = [
        np.median([y["time"][rows].max() for rows in leaves_of(forest, row)])
        for _, row in new.iterrows()
    ]
    assert [band.supported_until for band in forest.predict_band(new)] == ends
    assert forest.predict_difference(new.iloc[0], new.iloc[1]).supported_until == min(ends)
