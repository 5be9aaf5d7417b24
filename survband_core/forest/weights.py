"""Honest forest weights: in each tree, equal shares for the rows in a subject's leaf that the tree
did not train on. A row's weight then does not depend on its own outcome."""

import numpy as np

from survband_core.forest.ensemble import Ensemble
from survband_core.forest.kernel import honest


def times_honest(ensemble: Ensemble) -> np.ndarray:
    """By row: how many trees did not train on it. That is at least one of each pair."""
    n_rows = ensemble.training.n_rows
    trained = sum(np.bincount(batch.rows.ravel(), minlength=n_rows) for batch in ensemble.batches())
    return 2 * ensemble.n_pairs - np.asarray(trained)


def honest_weights(
    ensemble: Ensemble, subjects: np.ndarray, unknown: np.ndarray, n_groups: int, counts: np.ndarray
) -> np.ndarray:
    """Shaped (subjects, groups of pairs, rows). Each subject's add up to one.

    At a split on a covariate marked `unknown`, the subject goes both ways, as the rows do. A row's
    weight is its mean share in the trees that did not train on it; `counts` says how many they are.
    """
    training, first_pair = ensemble.training, 0
    weights = np.zeros((len(subjects), n_groups, training.n_rows))
    marks = unknown.astype(np.uint8)
    for batch in ensemble.batches():
        honest.add_weights(*batch, training.values, subjects, marks, first_pair, weights)
        first_pair += batch.n_pairs
    weights /= counts
    weights /= weights.sum(axis=(1, 2), keepdims=True)
    return weights
