"""Harrell's concordance, counting only pairs who were under observation together."""

import warnings

import numpy as np
from numpy.typing import ArrayLike
from sksurv.metrics import concordance_index_censored

from survband_core.cohort import Outcomes, check_outcomes, split_outcomes
from survband_core.forest.training import check_training


def concordance(
    y: ArrayLike, entry: ArrayLike | None, risk: np.ndarray, expects_entry: bool
) -> float:
    """For a ``score`` method. A model `expects_entry` if its own cohort's entry was delayed."""
    if entry is not None:
        return _with_entry(check_outcomes(y, entry), risk)
    if expects_entry:
        warnings.warn(
            "This model was fitted with entry but is scored without it, so subjects are "
            "compared with events from before they entered, and the score is biased. Pass "
            "entry to score too. In cross_val_score or GridSearchCV, turn on "
            "sklearn.set_config(enable_metadata_routing=True), which passes it to both.",
            UserWarning,
            stacklevel=3,
        )
    return float(concordance_index_censored(*split_outcomes(y), risk)[0])


def _with_entry(outcomes: Outcomes, risk: np.ndarray) -> float:
    """A copy of each row that is censored as it enters is in just the pairs that do not count."""
    check_training(risk, outcomes.event)
    outcomes, risk = outcomes[outcomes.ever_at_risk], risk[outcomes.ever_at_risk]
    assert outcomes.entry is not None
    event, time = outcomes.event, outcomes.time
    alone = np.array(concordance_index_censored(event, time, risk)[1:4])
    with_copies = concordance_index_censored(
        np.append(event, np.zeros_like(event)), np.append(time, outcomes.entry), np.tile(risk, 2)
    )
    agreeing, disagreeing, tied = 2 * alone - with_copies[1:4]
    if agreeing + disagreeing + tied == 0:
        raise ValueError("Nobody else was at risk at any event, so there are no pairs to compare.")
    return float((agreeing + tied / 2) / (agreeing + disagreeing + tied))
