"""Events at one recorded time. Nelson–Aalen lets them all fall on the full risk set, so where they
are a large share of it, exp(−H) is far above the product-limit estimate."""

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, polygamma

from survband_core.forest import Training

# Ties are heavy if allowing for them lowers survival by this much: the cohort's, or the noisier
# curve of one subject's neighbours.
COHORT_GAP, NEIGHBOURS_GAP = 0.02, 0.05
_FEWEST_AT_RISK = 10  # in effect. With fewer, a chance pair is a large share


@dataclass(frozen=True, eq=False)
class Ties:
    """Weighted rows, by distinct time."""

    of_row: np.ndarray  # each row's place among the times
    share: np.ndarray  # p: of the weight at risk, that which has the event
    count: np.ndarray  # m: the effective number of those events, and 1 where there is none
    at_risk: np.ndarray  # the effective number

    @classmethod
    def among(cls, training: Training, weights: np.ndarray) -> "Ties":
        of_row = np.cumsum(np.diff(training.time, prepend=-np.inf) > 0) - 1
        powers, had_event = (weights, weights**2), training.event > 0
        events, event_squares = (np.bincount(of_row, w * had_event) for w in powers)
        total, squares = (np.cumsum(np.bincount(of_row, w)[::-1])[::-1] for w in powers)
        return cls(
            of_row=of_row,
            share=np.minimum(_ratio(events, total), 1),
            count=np.maximum(_ratio(events**2, event_squares), 1),
            at_risk=_ratio(total**2, squares),
        )

    @property
    def jumps(self) -> np.ndarray:
        """Efron's: the events leave one by one, so the jump is Σ 1 / (m / p − k) over k < m."""
        jumps = self.share.copy()
        tied, start, end = self._sums()
        jumps[tied] = digamma(end) - digamma(start)
        return jumps

    @property
    def slopes(self) -> np.ndarray:
        """Of each jump in p: 1 for a single event, and 1 / (1 − p) for many."""
        slopes = np.ones(len(self.share))
        tied, start, end = self._sums()
        slopes[tied] = (end - 1) / self.share[tied] * (polygamma(1, start) - polygamma(1, end))
        return slopes

    @property
    def gap(self) -> float:
        """The most by which ignoring ties raises survival."""
        gaps = np.exp(-np.cumsum(self.share)) - np.exp(-np.cumsum(self.jumps))
        return float(np.max(gaps[self.at_risk >= _FEWEST_AT_RISK], initial=0))

    def _sums(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        tied = self.count > 1 + 1e-9
        end = self.count[tied] / self.share[tied] + 1
        return tied, end - self.count[tied], end


def has_heavy_ties(training: Training, *neighbours: np.ndarray) -> bool:
    """In the whole cohort, or under any of these weights."""
    return training.tied_events and (
        Ties.among(training, np.ones(training.n_rows)).gap > COHORT_GAP
        or any(Ties.among(training, weights).gap > NEIGHBOURS_GAP for weights in neighbours)
    )


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    return np.divide(above, below, out=np.zeros(len(above)), where=below > 0)
