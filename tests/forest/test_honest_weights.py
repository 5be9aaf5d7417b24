"""Honest weights, against a walk down each tree in plain Python."""

import numpy as np
import pytest
from cohorts import mixed_cohort
from guided_by_the_book import honest_shares
from guides import neighbourhoods

from survband_core import GuidedSurvivalForest
from survband_core.forest import Ensemble, HonestWeights, weights


def trees_of(ensemble):
    """Yields each tree's batch, its root, and the rows that it did not train on."""
    for batch in ensemble.batches():
        for root, rows in zip(batch.roots, batch.rows, strict=True):
            yield batch, root, np.setdiff1d(np.arange(ensemble.training.n_rows), rows)


@pytest.mark.parametrize("kept", [0, 10**9], ids=["as needed", "all at once"])
@pytest.mark.parametrize(("leaf", "k"), [(1, 40), (6, 40), (3, 15)])
def test_weights_are_those_of_a_plain_walk(monkeypatch, leaf, k, kept):
    monkeypatch.setattr(weights, "MOST_KEPT", kept)
    monkeypatch.setattr(Ensemble, "batch_size", 2)
    forest = GuidedSurvivalForest(5, k, leaf).fit(*mixed_cohort(80))
    ensemble, subjects = forest._ensemble, forest._encode(mixed_cohort(12, seed=1)[0])
    unknown = np.random.default_rng(0).random(subjects.shape) < np.linspace(-0.5, 1, 12)[:, None]
    X, expected, counts = ensemble.training.values.T, np.zeros((12, 3, 80)), np.zeros(80)
    for number, (batch, root, rows) in enumerate(trees_of(ensemble)):
        counts[rows] += 1
        for i, own in enumerate(zip(subjects, unknown, strict=True)):
            shares = honest_shares(batch.node_records, batch.levels, root, X, rows, *own)
            expected[i, number // 2 % 3] += shares
    expected /= counts
    expected /= expected.sum(axis=(1, 2), keepdims=True)
    found = HonestWeights(ensemble).of(subjects, unknown, 3)
    np.testing.assert_allclose(found, expected, atol=1e-15)
    np.testing.assert_allclose(found[-1].sum(axis=0), 1 / 80)  # nothing is known of the last


def test_a_trees_weights_ignore_the_outcomes_of_the_rows_that_get_them():
    X, y = mixed_cohort(80)

    def first_trees_weights(y):
        forest = GuidedSurvivalForest(1, 40, 4).fit(X, y)
        found = neighbourhoods(forest, X.dropna()[:8], [1])
        # The two trees of a pair halve the rows, so the second's have weight from the first alone.
        rows = forest._ensemble.training.position[forest.subsamples(0)[1]]
        return forest.subsamples(0), np.array([each.weights[rows] for each in found])

    halves, before = first_trees_weights(y)
    for half, same in zip(halves, [False, True], strict=True):
        changed = y.copy()
        changed[half] = y[half[::-1]]
        assert np.allclose(first_trees_weights(changed)[1], before, atol=1e-15) == same
