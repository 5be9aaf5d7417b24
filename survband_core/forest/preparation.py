"""From a user's data and parameters to an ensemble that has no trees yet."""

from typing import Any

from numpy.typing import ArrayLike

from survband_core.cohort import Encoding, learn_encoding, split_outcomes
from survband_core.forest.ensemble import Ensemble
from survband_core.forest.settings import resolve_settings
from survband_core.forest.training import prepare_training


def prepare_ensemble(X: Any, y: ArrayLike, parameters: dict[str, Any]) -> tuple[Encoding, Ensemble]:
    """`parameters` are the estimator's. Whatever cannot be used is refused here."""
    encoding = learn_encoding(X)
    event, time = split_outcomes(y)
    training = prepare_training(encoding.encode(X), encoding.n_levels, event, time)
    settings = resolve_settings(parameters, training.n_rows, len(encoding.n_levels))
    return encoding, Ensemble(training, settings)
