"""Looks inside a guide or a guided forest. Rows are in time order, as the library keeps them."""

import numpy as np
from guided_by_the_book import split_design

from survband_core.forest import prepare_training
from survband_core.guide import fit_guide


def training_of(X, event, time, entry=None):
    X = np.asarray(X, float)
    return prepare_training(X, np.zeros(X.shape[1], int), np.asarray(event, bool), time, entry)


def guide_for(log_hazard, n=1000, p=3, seed=0):
    """`log_hazard` takes the first few of p uniform covariates."""
    rng = np.random.default_rng(seed)
    X = rng.random((n, p))
    failure, end = (
        rng.exponential(np.exp(-log_hazard(*X.T[: log_hazard.__code__.co_argcount]))),
        rng.exponential(4, n),
    )
    return fit_guide(training_of(X, failure <= end, np.minimum(failure, end)))


def outcomes(training):
    return training.event > 0, training.time


def design(model, columns=None):
    """The model's rows, or these others, split at every event time."""
    line = model.timeline
    shapes = np.repeat(line.shapes, np.diff(line.periods), axis=0)
    return split_design(model.columns if columns is None else columns, model.n_drifting, shapes)


def by_cause(forest, X, grid, start=None):
    """For each subject, each cause's neighbourhood."""
    models = forest._models
    order = models.order(np.asarray(grid, float), forest._target(None, start).start)
    return models.map(lambda causes: causes, forest._encode(X), order, 1, 1, None)


def neighbourhoods(forest, X, grid):
    return [only for (only,) in by_cause(forest, X, grid)]


def compared(forest, pair, grid, cause=None, start=None):
    """Two subjects' accounts, and their overlap."""
    grid, target = np.asarray(grid, float), forest._target(cause, start)
    return forest._models.compare(forest._encode(pair), grid, target, 1, None)


def log_hazards(guide, *subjects):
    """Shaped (periods, subjects)."""
    return guide.model.logs(guide.beta, guide.terms.describe(np.transpose(subjects)).columns)
