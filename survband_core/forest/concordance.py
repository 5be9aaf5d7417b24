"""Harrell's concordance, counting only pairs who were under observation together."""

import numpy as np
from sksurv.metrics import concordance_index_censored

from survband_core.cohort import Outcomes
from survband_core.forest.training import check_training


def concordance_with_entry(outcomes: Outcomes, risk: np.ndarray) -> float:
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
