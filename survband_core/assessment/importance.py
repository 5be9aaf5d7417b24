"""How much a forest relies on each covariate."""

from collections.abc import Callable

import numpy as np

from survband_core.estimators import HeldOut


def shuffled_scores(
    held_out: HeldOut,
    covariate: int,
    score: Callable[[np.ndarray], float],
    seed: int,
    n_shuffles: int,
) -> np.ndarray:
    """The risks' score after each of a few shufflings of one covariate among the subjects."""
    generator = np.random.default_rng([seed, covariate])
    values, scores = held_out.subjects.values.copy(), np.empty(n_shuffles)
    for i in range(n_shuffles):
        generator.shuffle(values[:, covariate])
        scores[i] = score(held_out.risk_given(values))
    return scores


def most_split_on(held_out: HeldOut, most: int) -> np.ndarray:
    """The positions of at most this many covariates, those that the trees use most."""
    return np.sort(np.argsort(-held_out.split_counts(), kind="stable")[:most])
