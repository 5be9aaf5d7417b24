"""What happened in each arm, with no adjustment."""

from dataclasses import dataclass
from math import hypot, sqrt

import numpy as np

from survband_core.assessment import CENSORED, Estimate, FollowUp, PlainCox, Z
from survband_core.cohort import with_tolerance

FEWEST = 5  # being followed in an arm, for its figure to be given


@dataclass(frozen=True)
class Contrast:
    """The chance of having had the event in an arm, in the reference, and the first less the
    second."""

    treated: Estimate
    reference: Estimate
    difference: Estimate


def is_followed(outcomes: FollowUp, treated: np.ndarray, time: float) -> bool:
    """Whether enough of each arm are seen from the start to this time, or to their events."""
    ended = (outcomes.code != CENSORED) & (outcomes.time <= with_tolerance(time))
    early = np.quantile(outcomes.time[ended], [0.1], method="lower") if ended.any() else [time]
    at = np.array([time])
    for arm in (outcomes[treated], outcomes[~treated]):
        if np.sum(arm.entry < early[0]) < FEWEST or arm.chance_and_size(time) is None:
            return False
        # An arm may run out because nearly all of it has had an event, and its figure then stands.
        if arm.followed(at).sum() < FEWEST and arm.of_any_event().incidence(at)[0] < 0.8:
            return False
    return True


def observed_contrast(outcomes: FollowUp, treated: np.ndarray, time: float) -> Contrast | None:
    """Kaplan–Meier's or Aalen–Johansen's figures. Their limits are Wilson's, for the numbers of
    patients that would give their variances, and the difference's are Newcombe's from those."""
    if not is_followed(outcomes, treated, time):
        return None
    seen = [outcomes[arm].chance_and_size(time) for arm in (treated, ~treated)]
    a, b = (_wilson(*each) for each in seen if each)
    gap = a.estimate - b.estimate
    down = hypot(a.estimate - a.lower, b.upper - b.estimate)
    up = hypot(a.upper - a.estimate, b.estimate - b.lower)
    return Contrast(a, b, Estimate(gap, gap - down, gap + up))


def hazard_ratio(outcomes: FollowUp, treated: np.ndarray) -> Estimate | None:
    """Over all of follow-up. None if an arm has no event, or next to no patients."""
    if not outcomes.n_events or min(treated.sum(), (~treated).sum()) < FEWEST:
        return None
    return PlainCox.fit(treated[:, None] * 1.0, outcomes).ratio(0)


def _wilson(share: float, size: float) -> Estimate:
    middle = (share * size + Z**2 / 2) / (size + Z**2)
    reach = Z * sqrt(max(size * share * (1 - share), 0) + Z**2 / 4) / (size + Z**2)
    return Estimate(share, max(min(middle - reach, share), 0), min(max(middle + reach, share), 1))
