"""Whether a treatment seems to have been given during follow-up.

Whoever has an event while waiting for it is then counted as untreated ("immortal time"). So the
treated have almost none of the first events, though they have their share of the later ones. A
treatment that is merely strong spares them early and late alike.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import chdtrc, expit

from survband_core.assessment import FollowUp, in_time_order
from survband_core.treatment.models import adjusted_fit

_FIRST_SHARES = 0.015, 0.05, 0.12, 0.25, 0.4
_FEWEST_EXPECTED = 4
_EARLY_RATIO = 0.3  # the early hazard ratio must be under this, and under this times the later
_BY_CHANCE = 0.02


@dataclass(frozen=True)
class LateStart:
    """Of the `n_events` up to `until`, the treated had `n_treated`. At their later hazard ratio
    they would have had `expected`."""

    until: float
    n_events: int
    n_treated: int
    expected: float


def late_start(adjusters: np.ndarray, outcomes: FollowUp, treated: np.ndarray) -> LateStart | None:
    """Risk is allowed for. Otherwise the frail would leave the untreated arm first, and a strong
    effect would seem to fade."""
    if outcomes.n_events < 2 * _FEWEST_EXPECTED:
        return None
    at, risk = adjusted_fit(adjusters, outcomes, treated).at, np.empty(len(treated))
    risk[in_time_order(outcomes)] = np.exp(at.model.columns[:, 1:] @ at.beta[1:])
    times, hit = outcomes.time[outcomes.event], treated[outcomes.event]

    def at_risk(arm: np.ndarray) -> np.ndarray:
        def from_then(values: np.ndarray) -> np.ndarray:
            order = np.argsort(values)
            sums = np.append(np.cumsum(risk[arm][order][::-1])[::-1], 0)
            return sums[np.searchsorted(values[order], times)]

        return from_then(outcomes.time[arm]) - from_then(outcomes.entry[arm])

    first, second = at_risk(treated), at_risk(~treated)
    both = np.minimum(first, second) > 1e-9
    if not both.any():
        return None
    times, hit, odds = times[both], hit[both], np.log(first[both] / second[both])

    def fit(events: np.ndarray) -> tuple[float, float]:
        """The log hazard ratio among these events, and minus their log likelihood."""
        sign, own = np.where(hit[events], -1, 1), odds[events]
        best = minimize_scalar(lambda b: np.logaddexp(0, sign * (own + b)).sum(), bounds=(-12, 12))
        return float(best.x), float(best.fun)

    whole, found = fit(np.ones(len(times), bool))[1], None
    for until in np.quantile(times, _FIRST_SHARES, method="lower"):
        early = times <= until
        if early.mean() > 0.6:
            break
        (soon, soon_loss), (later, later_loss) = fit(early), fit(~early)
        expected = float(expit(odds[early] + later).sum())
        p = chdtrc(1, max(2 * (whole - soon_loss - later_loss), 0)) / 2
        spared = soon < np.log(_EARLY_RATIO) + min(later, 0) and expected >= _FEWEST_EXPECTED
        if spared and p * len(_FIRST_SHARES) < _BY_CHANCE:
            found = LateStart(float(until), int(early.sum()), int(hit[early].sum()), expected)
    return found
