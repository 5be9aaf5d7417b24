"""The doubly robust chance of the event by one time, had everyone been in one arm.

Each patient's score is the hazard models' chance for them. If they were in that arm, it also has
what those models got wrong about them at each step, weighted by the inverse of their chance of
being in the arm and still followed. The scores' mean is right if the hazard models are, or if the
weights are; their spread gives its standard error.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from survband_core.assessment import CENSORED, COMPETING, EVENT, Estimate, FollowUp, Z
from survband_core.cohort import thin_around_events, with_tolerance
from survband_core.treatment.observed import Contrast

_STEPS, _BLOCK = 80, 5000
_MOST_FOR_LOSS = 10  # times the usual weight, for a patient of a kind that is often lost


@dataclass(frozen=True, eq=False)
class Steps:
    """Follow-up in steps up to one time. A patient is at risk from `first` to `last`, inclusive."""

    first: np.ndarray
    last: np.ndarray
    code: np.ndarray  # what ended the last step; −1 for those who outlast the time
    count: int

    @classmethod
    def of(cls, outcomes: FollowUp, time: float) -> Self:
        ended = (outcomes.code != CENSORED) & (outcomes.time <= with_tolerance(time))
        times = outcomes.time[ended] if ended.any() else np.array([time])
        distinct = np.unique(times)
        ends = thin_around_events(distinct, _STEPS, times)
        # Whoever comes or goes during a step is there for it if they see its middle event.
        step = np.searchsorted(ends, ordered := np.sort(times))
        middles = ordered[np.searchsorted(step, np.arange(len(ends))) + np.bincount(step) // 2]
        first = np.searchsorted(middles, outcomes.entry, side="right")
        seen = np.searchsorted(middles, outcomes.time, side="right") - 1
        last = np.where(ended, np.searchsorted(ends, outcomes.time), seen)
        code = np.where(outcomes.time > with_tolerance(time), -1, outcomes.code)
        return cls(np.where(ended, np.minimum(first, last), first), last, code, len(ends))

    def at_risk(self, rows: np.ndarray) -> np.ndarray:
        steps = np.arange(self.count)
        return (self.first[rows, None] <= steps) & (steps <= self.last[rows, None])

    def had(self, code: int, rows: np.ndarray) -> np.ndarray:
        ends = (self.last[rows, None] == np.arange(self.count)) & (self.code[rows, None] == code)
        return ends & self.at_risk(rows)


@dataclass(frozen=True, eq=False)
class Hazards:
    """Proportional hazards, on the baselines of some of the patients."""

    ratios: dict[int, np.ndarray]  # by code, then by patient
    baselines: dict[int, np.ndarray]  # by code, then by step
    usual: dict[int, np.ndarray]  # likewise: the mean hazard of those at risk

    @classmethod
    def of(cls, steps: Steps, ratios: dict[int, np.ndarray], who: np.ndarray) -> Self:
        n = np.zeros(steps.count)
        totals, counts = ({code: n.copy() for code in ratios} for _ in range(2))
        for rows in _blocks(who):
            at_risk = steps.at_risk(rows)
            n += at_risk.sum(axis=0)
            for code, own in ratios.items():
                totals[code] += own[rows] @ at_risk
                counts[code] += steps.had(code, rows).sum(axis=0)
        events = counts[EVENT] + counts[COMPETING]
        # A share q of those at risk is a hazard of −log(1 − q), which matters where times are tied.
        share = np.clip(events / np.maximum(n, 1), 1e-12, 1 - 1e-6)
        stretch = {code: -np.log1p(-share) / share if code else 1 for code in ratios}
        baselines = {k: counts[k] * stretch[k] / np.maximum(totals[k], 1e-300) for k in ratios}
        return cls(ratios, baselines, {k: counts[k] / np.maximum(n, 1) for k in ratios})

    def course(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The chances of the event and of a competing one in each step; and of the event by the
        end, for someone who is free of both before each step, or after the last."""
        own, other = (np.outer(self.ratios[k][rows], self.baselines[k]) for k in (EVENT, COMPETING))
        scale = -np.expm1(-own - other) / np.maximum(own + other, 1e-300)
        own, other = own * scale, other * scale
        ahead = np.zeros((len(rows), own.shape[1] + 1))
        for j in reversed(range(own.shape[1])):
            ahead[:, j] = own[:, j] + (1 - own[:, j] - other[:, j]) * ahead[:, j + 1]
        return own, other, ahead

    def chances(self) -> np.ndarray:
        everyone = np.ones(len(self.ratios[EVENT]), bool)
        return np.concatenate([self.course(rows)[2][:, 0] for rows in _blocks(everyone)])


def scores(
    steps: Steps, ratios: dict[int, np.ndarray], in_arm: np.ndarray, chance_of_arm: np.ndarray
) -> np.ndarray:
    """`ratios` has the relative hazards of the event, of competing ones and of censoring."""
    hazards = Hazards.of(steps, ratios, in_arm)

    def weights(rows: np.ndarray) -> np.ndarray:
        at_risk = steps.at_risk(rows)
        excess = np.outer(ratios[CENSORED][rows], hazards.baselines[CENSORED])
        excess = (excess - hazards.usual[CENSORED]) * at_risk
        loss = np.minimum(np.cumsum(excess, axis=1) - excess, np.log(_MOST_FOR_LOSS))
        return at_risk * np.exp(loss) / chance_of_arm[rows, None]

    # At each step, those at risk stand for all who would be free of events: by the weighted
    # Kaplan–Meier curve. That takes care of the usual censoring, and of late entry.
    at_risk, ending = np.zeros((2, steps.count))
    for rows in _blocks(in_arm):
        weight = weights(rows)
        at_risk += weight.sum(axis=0)
        ending += (weight * (steps.had(EVENT, rows) | steps.had(COMPETING, rows))).sum(axis=0)
    at_risk = np.maximum(at_risk, 1e-100)
    stands_for = len(in_arm) * np.append(1, np.cumprod(1 - ending / at_risk)[:-1]) / at_risk

    result = hazards.chances()
    for rows in _blocks(in_arm):
        own, other, ahead = hazards.course(rows)
        missed = (1 - ahead[:, 1:]) * (steps.had(EVENT, rows) - own)
        missed -= ahead[:, 1:] * (steps.had(COMPETING, rows) - other)
        result[rows] += (weights(rows) * missed) @ stands_for
    return result


def mean_contrast(treated: np.ndarray, reference: np.ndarray) -> Contrast:
    """From the same patients' scores for each arm."""

    def mean(values: np.ndarray, centre: float, least: float) -> Estimate:
        reach = Z * values.std(ddof=1) / np.sqrt(len(values))
        return Estimate(centre, float(max(centre - reach, least)), float(min(centre + reach, 1)))

    a, b = (mean(own, float(np.clip(own.mean(), 0, 1)), 0) for own in (treated, reference))
    return Contrast(a, b, mean(treated - reference, a.estimate - b.estimate, -1))


def _blocks(who: np.ndarray) -> Iterator[np.ndarray]:
    rows = np.flatnonzero(who)
    return (rows[start : start + _BLOCK] for start in range(0, len(rows), _BLOCK))
