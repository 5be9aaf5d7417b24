"""Made-up rows of features, with the cohort's means and covariances, for what is unknown.

They are worked out from those moments and each feature's own shares, and from no patient's row.
"""

import numpy as np

from survband_core.formula.fitting import no_flatter, tiny_groups
from survband_core.formula.terms import Features

_FEWEST_STAND_INS, _SPARE, _ROUNDS = 96, 32, 12


def make_stand_ins(features: Features) -> np.ndarray:
    """Each feature is given its own distribution, and then all their covariance, by turns."""
    rows = features.rows()
    (n_rows, size), mean = rows.shape, rows.mean(axis=0)
    if size == 0:
        return np.empty((1, 0))
    count = max(_FEWEST_STAND_INS, size + _SPARE)
    covariance = (rows - mean).T @ (rows - mean) / n_rows + 1e-6 * np.eye(size)
    # As a ridge does, this keeps many features from fitting noise.
    whose = np.array([covariate for covariate, _ in features.factors])
    apart = whose[:, None] != whose
    shrunk = np.where(apart, n_rows / (n_rows + size), 1)
    change = apart * tiny_groups(rows, np.full((1, n_rows), 1 / n_rows))[0]
    root = _power(no_flatter(shrunk * (covariance + change), shrunk * covariance), 0.5)
    ranks = (2 * np.arange(count) + 1) * n_rows // (2 * count)
    own = [np.sort(x[features.points[j].nearest])[ranks] for j, x in features.factors]
    quantiles, generator = np.transpose(own), np.random.default_rng(0)

    def with_moments(found: np.ndarray) -> np.ndarray:
        """The nearest rows that have them (Procrustes)."""
        centred = found - found.mean(axis=0)
        pulled = centred @ root + 1e-6 * (noise - noise.mean(axis=0))
        left, _, right = np.linalg.svd(pulled, full_matrices=False)
        return mean + np.sqrt(count) * left @ right @ root

    noise = generator.standard_normal((count, size))
    found = with_moments(noise @ root)
    for _ in range(_ROUNDS):
        order = found.argsort(axis=0, kind="stable").argsort(axis=0, kind="stable")
        found = with_moments(np.take_along_axis(quantiles, order, axis=0))
    return np.round(found, 3) + 0.0


def _power(matrix: np.ndarray, power: float) -> np.ndarray:
    sizes, directions = np.linalg.eigh(matrix)
    return directions * np.maximum(sizes, 0) ** power @ directions.T
