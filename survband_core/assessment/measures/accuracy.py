"""Ranking, error and net benefit. Each is given for the data, and then for each resampling.

scikit-survival has these for one kind of event, but takes no weights, so it could give no
intervals. The tests hold ours to its figures.
"""

import numpy as np

from survband_core.assessment.measures.follow_up import COMPETING, EVENT
from survband_core.assessment.measures.weights import Weights

_PAIRS_AT_ONCE = 2**21


class Concordance:
    """A patient with the event is set against each who is then seen to outlast them, and each who
    has had a competing event and so never will have it (Wolbers)."""

    def __init__(self, weights: Weights, until: float) -> None:
        self._weights, outcomes = weights, weights.outcomes
        self._cases = np.flatnonzero(outcomes.event)
        self._early = outcomes.time[self._cases] <= until
        self._counts = weights.counts.astype(np.float32)
        self._all = self._agreeing(None)

    def __call__(self, risk: np.ndarray) -> np.ndarray:
        """Harrell's, and Uno's, which weights the pairs and stops at `until`."""
        if np.ptp(risk) == 0:
            return np.full_like(self._all, 0.5)
        return np.clip(self._agreeing(risk) / self._all, 0, 1)

    def _agreeing(self, risk: np.ndarray | None) -> np.ndarray:
        weights, outcomes = self._weights, self._weights.outcomes
        rivals = np.flatnonzero(outcomes.code == COMPETING)
        sums = np.zeros((2, len(self._counts)))
        size = max(1, _PAIRS_AT_ONCE // len(outcomes))
        for start in range(0, len(self._cases), size):
            cases, early = self._cases[start : start + size], self._early[start : start + size]
            times = outcomes.time[cases]
            right = np.ones((len(outcomes), 1), np.float32)
            if risk is not None:
                right = (np.sign(risk[cases] - risk[:, None]).astype(np.float32) + 1) / 2
            outlasting = self._counts @ (right * outcomes.followed(times))
            ruled_out = right[rivals] * (outcomes.time[rivals, None] <= times)
            plain = outlasting + weights.counts[:, rivals] @ ruled_out
            shares = outlasting * weights.of_one(times) + weights.ended[:, rivals] @ ruled_out
            sums[0] += (weights.counts[:, cases] * plain).sum(axis=1)
            sums[1] += (weights.ended[:, cases] * shares) @ early
        return sums


def brier(weights: Weights, chances: np.ndarray, times: np.ndarray) -> np.ndarray:
    """By time. `chances` are of the event, shaped (patients, times)."""
    outcomes, squares = weights.outcomes, chances**2
    ended = outcomes.had(EVENT, times) * (1 - chances) ** 2
    ended += outcomes.had(COMPETING, times) * squares
    followed = weights.counts @ (outcomes.followed(times) * squares)
    return weights.ended @ ended + weights.of_followed(times) * followed


def null_brier(weights: Weights, times: np.ndarray) -> np.ndarray:
    """That of giving everyone the incidence of the very patients scored."""
    incidence = weights.ended @ weights.outcomes.had(EVENT, times)
    return incidence * (1 - incidence)


def over_time(values: np.ndarray, times: np.ndarray) -> np.ndarray:
    if len(times) == 1:
        return values[..., 0]
    return np.trapezoid(values, times) / np.ptp(times)


def auc(shares: np.ndarray, case: np.ndarray, chance: np.ndarray) -> np.ndarray:
    """How often one who had the event by a time was given a higher chance than one who had not."""
    order = np.argsort(chance, kind="stable")
    starts = np.unique(chance[order], return_index=True)[1]
    cases, others = (
        np.add.reduceat((shares * who)[:, order], starts, axis=1) for who in (case, ~case)
    )
    below = np.cumsum(others, axis=1) - others / 2
    return (cases * below).sum(axis=1) / (cases.sum(axis=1) * others.sum(axis=1))


def net_benefit(
    shares: np.ndarray, case: np.ndarray, chance: np.ndarray, thresholds: np.ndarray
) -> np.ndarray:
    """By threshold, of treating those whose chance is at least that (Vickers and Elkin)."""
    treated = chance[:, None] >= thresholds
    return (shares * case) @ treated - (shares * ~case) @ treated * thresholds / (1 - thresholds)
