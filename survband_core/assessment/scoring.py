"""Scores predictions that were each made without the subject whom they are for."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from sksurv.metrics import brier_score, concordance_index_censored
from sksurv.nonparametric import CensoringDistributionEstimator

from survband_core.cohort import thin

BRIER_TIMES = 40


class Predictions(Protocol):
    @property
    def risk(self) -> np.ndarray:
        """One score a subject; higher means sooner."""

    def survival(self, times: np.ndarray) -> np.ndarray:
        """Shaped (subjects, times), for sorted times."""


@dataclass(frozen=True, eq=False)
class Scores:
    concordance: float
    brier: np.ndarray  # at the scorer's times
    mean_brier: float  # over that span of time
    by_subject: np.ndarray  # each subject's own mean Brier score, which compares two models


class Scorer:
    """Censoring weights come from all the subjects scored, so no follow-up can outlast them."""

    def __init__(self, y: np.ndarray) -> None:
        self.y, event, time = y, y["event"], y["time"]
        # The last tenth of events is left out: few remain by then, and their weights are huge.
        last = np.quantile(time[event], 0.9)
        self.times = thin(
            np.unique(time[event & (time <= last) & (time < time.max())]), BRIER_TIMES
        )
        if len(self.times) == 0:
            raise ValueError(
                "Nearly every event is at the very end of follow-up, so there is no time at which "
                "to score predictions. Check that the right column gives the follow-up time."
            )
        censoring = CensoringDistributionEstimator().fit(y)
        followed = np.where(
            time[:, None] > self.times,
            censoring.predict_proba(self.times),
            (event * censoring.predict_proba(time))[:, None],
        )
        self._weights = np.divide(1, followed, out=np.zeros_like(followed), where=followed > 0)

    def score(self, predictions: Predictions) -> Scores:
        survival = predictions.survival(self.times)
        brier = brier_score(self.y, self.y, survival, self.times)[1]
        # scikit-survival gives only the mean of these terms.
        terms = self._weights * ((self.y["time"][:, None] > self.times) - survival) ** 2
        ranking = concordance(self.y, predictions.risk)
        return Scores(ranking, brier, float(self._over_time(brier)), self._over_time(terms))

    def _over_time(self, values: np.ndarray) -> np.ndarray:
        if len(self.times) == 1:
            return values[..., 0]
        return np.trapezoid(values, self.times) / np.ptp(self.times)


def concordance(y: np.ndarray, risk: np.ndarray) -> float:
    return float(concordance_index_censored(y["event"], y["time"], risk)[0])


def advantage(first: Scores, second: Scores) -> int:
    """1 if the first's Brier score is lower by over two standard errors, −1 if higher, else 0."""
    gains = second.by_subject - first.by_subject
    error = gains.std(ddof=1) / np.sqrt(len(gains))
    return int(np.sign(gains.mean())) if abs(gains.mean()) > 2 * error else 0
