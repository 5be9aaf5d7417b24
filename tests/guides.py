"""Looks inside a guide or a guided forest. Rows are in time order, as the library keeps them."""

import numpy as np
from guided_by_the_book import split_design

from survband_core.forest import prepare_training


def training_of(X, event, time, entry=None):
    X = np.asarray(X, float)
    return prepare_training(X, np.zeros(X.shape[1], int), np.asarray(event, bool), time, entry)


def outcomes(training):
    return training.event > 0, training.time


def design(model, columns=None):
    """The model's rows, or these others, split at every event time."""
    line = model.timeline
    shapes = np.repeat(line.shapes, np.diff(line.periods), axis=0)
    return split_design(model.columns if columns is None else columns, model.n_drifting, shapes)


def neighbourhoods(forest, X, grid, n_groups=1, cause=None, start=None):
    grid, target = np.asarray(grid, float), forest._target(cause, start)
    return forest._models.map(lambda each: each, forest._encode(X), grid, target, n_groups, 1, None)
