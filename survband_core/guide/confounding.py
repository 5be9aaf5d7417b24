"""Keeps shrinking from passing the covariates' effects on to the treatment.

Where covariates go with the arms, whatever is shrunk out of their coefficients is taken up by the
arms', which are free. So the one direction in which they predict the arm is set nearly free too
(Hahn, Carvalho, Puelz and He).
"""

import numpy as np

from survband_core.guide.likelihood import Model
from survband_core.guide.newton import Maximum, Pause, maximise
from survband_core.guide.terms import ARM, POOLED, STRAIGHT, Terms

# The prior's standard deviation for the log hazard, from being sure of one arm to being of another.
_SIZE = 4.0
_LEAST_EVIDENCE = 2.0  # in log likelihood, which a trial reaches about one time in fifty
_RIDGES = np.geomspace(1e-4, 1e4, 33)  # for each row


def unconfounded(
    terms: Terms, model: Model, best: Maximum, pause: Pause, tolerance: float
) -> tuple[Maximum, np.ndarray]:
    """The maximum under the looser prior, and that prior's penalties as a matrix."""
    penalties, width = np.diag(best.penalties), len(terms.kinds)
    used = np.flatnonzero(np.isin(terms.kinds, [STRAIGHT, POOLED]))
    if not terms.treatment or len(used) == 0:
        return best, penalties
    units = np.where(terms.kinds[used] == POOLED, 1 / terms.pool.scale if terms.pool else 1, 1)
    slopes = _leanings(model.columns[:, used] * units, model.columns[:, terms.kinds == ARM])
    if slopes is None:
        return best, penalties
    directions = np.zeros((model.size, terms.n_contrasts))
    directions[used] = _SIZE * units[:, None] * slopes

    # Each direction is fitted as a column of its own, and then added to those that it is made of.
    columns = np.hstack([model.columns, model.columns @ directions[:width]])
    places = [width] * terms.n_contrasts
    found = maximise(
        Model(model.timeline, columns, model.n_drifting),
        np.insert(best.penalties, places, 1),
        pause,
        np.insert(best.beta, places, 0),
        tolerance,
    )
    fold = np.insert(np.eye(model.size), places, directions, axis=1)
    pulled = penalties @ directions
    penalties -= pulled @ np.linalg.solve(np.eye(len(places)) + directions.T @ pulled, pulled.T)
    inverse, converged = fold @ found.inverse @ fold.T, best.converged and found.converged
    return Maximum(fold @ found.beta, np.diag(penalties), inverse, converged), penalties


def _leanings(columns: np.ndarray, arms: np.ndarray) -> np.ndarray | None:
    """The arms' ridge regression on the columns, with the ridge that marginal likelihood gives.
    None if the columns tell no more of the arms than they would by chance."""
    centred, n_rows = columns - columns.mean(axis=0), len(columns)
    sizes, directions = np.linalg.eigh(centred.T @ centred)
    pulls, ridges = directions.T @ centred.T @ arms, n_rows * _RIDGES[:, None]
    explained = (1 / (sizes + ridges)) @ (pulls**2).sum(axis=1) / np.sum(arms**2)
    deviance = n_rows * np.log1p(-explained) + np.log1p(sizes / ridges).sum(axis=1)
    if -arms.shape[1] * deviance.min() / 2 < _LEAST_EVIDENCE:
        return None
    return directions @ (pulls / (sizes + ridges[deviance.argmin()])[:, None])
