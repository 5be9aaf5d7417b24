"""How much each patient counts, given censoring and late entry, in the data and in resamplings.

Whoever has an event at time T stands for S(T−) / Y(T) of the cohort, where S is survival from all
causes and Y the number at risk. Those still followed at t share S(t). With no late entry these are
the usual inverse censoring weights, 1 / G(T−) for an event; either way they add up to exactly 1.

A resampling gives each patient a random exponential weight (Rubin's Bayesian bootstrap), so no risk
set ever empties. S and Y are worked out afresh in each, so the intervals allow for that too.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from survband_core.assessment.measures.follow_up import CENSORED, FollowUp
from survband_core.cohort import with_tolerance

_RESAMPLINGS, _MOST_WEIGHTS = (150, 400), 1_500_000


@dataclass(frozen=True, eq=False)
class Weights:
    """Every array has a row for the data as they are, and then one for each resampling."""

    outcomes: FollowUp
    counts: np.ndarray  # by patient

    @classmethod
    def resampled(cls, outcomes: FollowUp, seed: int) -> Self:
        size = int(np.clip(_MOST_WEIGHTS // len(outcomes), *_RESAMPLINGS))
        counts = np.random.default_rng([seed, 1]).exponential(size=(1 + size, len(outcomes)))
        counts[0] = 1
        return cls(outcomes, counts)

    @cached_property
    def _by_step(self) -> tuple[np.ndarray, np.ndarray]:
        """Y at each step; and S before each, and after the last."""
        outcomes, steps = self.outcomes, self.outcomes.steps
        at_risk = self._from(outcomes.time, steps) - self._from(outcomes.entry, steps)
        ends = self._from(np.where(outcomes.code == CENSORED, -np.inf, outcomes.time), steps)
        surviving = np.maximum(1 + np.diff(ends, append=0) / at_risk, 0)
        return at_risk, np.cumprod(np.insert(surviving, 0, 1, axis=1), axis=1)

    def _from(self, values: np.ndarray, limits: np.ndarray) -> np.ndarray:
        """The count of those whose value is at least each limit."""
        order = np.argsort(-values, kind="stable")
        sums = np.insert(np.cumsum(self.counts[:, order], axis=1), 0, 0, axis=1)
        return sums[:, np.searchsorted(-values[order], -limits, side="right")]

    def of_one(self, event_times: np.ndarray) -> np.ndarray:
        """The share for which one patient stands who is at risk at the time of an event."""
        at_risk, survival = self._by_step
        step = np.searchsorted(self.outcomes.steps, event_times)
        return survival[:, step] / at_risk[:, step]

    @cached_property
    def ended(self) -> np.ndarray:
        """By patient: their share once they have had an event of any kind."""
        shares, who = np.zeros_like(self.counts), self.outcomes.code != CENSORED
        shares[:, who] = self.counts[:, who] * self.of_one(self.outcomes.time[who])
        return shares

    def of_followed(self, times: np.ndarray) -> np.ndarray:
        """By time: the share of one patient who is seen to outlast it."""
        step = np.searchsorted(self.outcomes.steps, with_tolerance(times), side="right")
        return self._by_step[1][:, step] / np.maximum(
            self.counts @ self.outcomes.followed(times), np.finfo(float).tiny
        )

    def at(self, time: float) -> np.ndarray:
        """By patient: their share at one time. It is 0 if their state then is not known."""
        at = np.array([time])
        followed = self.counts * self.outcomes.followed(at)[:, 0] * self.of_followed(at)
        return followed + self.ended * (self.outcomes.time <= with_tolerance(time))
