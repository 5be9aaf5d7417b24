"""The pooled band, which aims at the true curve. docs/method.md gives the reasons for each step.

The constants were chosen by simulation, on other seeds than the published study's. Changing one
means running that study again.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from survband_core.bands.correction import project, smooth
from survband_core.bands.critical import simulate_maxima
from survband_core.bands.family import BandFamily, Request, variance_changes
from survband_core.bands.moments import Moments
from survband_core.bands.pool import Pool

# Allows for the noise of the estimated variance, and for the bias that pooling leaves.
ALLOWANCE = 1.25
# A forest chooses its weights, so it varies at least this much more than with weights fixed.
LEAST_INFLATION = 1.75
# Counts of events are skewed: both limits rise by these multiples of ζ²c.
LOWER_SKEW, UPPER_SKEW = 0.2, 0.3
# The upper one rises by this much more as the hazard grows, for a high hazard is underestimated.
LATE_SKEW = 0.6


@dataclass(frozen=True, eq=False)
class _Limits:
    level: np.ndarray  # L, or for a difference the sum of both
    fixed_ratio: np.ndarray  # q: variance per unit of hazard, were the weights fixed
    one_event: float  # about what one event adds to L at the start
    request: Request

    def ratio(self, variances: np.ndarray) -> np.ndarray:
        """c: the variance per unit of hazard."""
        count, least = self.request.n_supported, self.one_event / 3
        level, own = self.level[:count], variances[..., :count]
        fixed = np.sum(self.fixed_ratio[:count] * level + self.one_event**2)
        inflation = np.maximum(own.sum(axis=-1, keepdims=True) / fixed, LEAST_INFLATION)
        # Beyond the supported times variances soar, and smoothing would carry them inwards.
        local = np.concatenate(
            [
                smooth(own) / np.maximum(smooth(level), least),
                variances[..., count:] / np.maximum(self.level[count:], least),
            ],
            axis=-1,
        )
        ratio = np.maximum(ALLOWANCE * local, inflation * self.fixed_ratio)
        ratio[..., count - 1 :] = np.maximum.accumulate(ratio[..., count - 1 :], axis=-1)
        return ratio

    def __call__(
        self, estimate: np.ndarray, variances: np.ndarray, critical: float
    ) -> tuple[np.ndarray, np.ndarray]:
        unit = critical**2 * self.ratio(variances)
        if not self.request.is_difference:
            hazard = np.maximum(estimate, 0)
            down, up = _reaches(hazard, unit)
            return hazard - down, hazard + up
        # A difference is lowest when the first curve is low and the second high.
        (first_down, first_up), (second_down, second_up) = (
            _reaches(np.maximum(self.level + sign * estimate, 0) / 2, unit) for sign in (1, -1)
        )
        down, up = np.hypot(first_down, second_up), np.hypot(first_up, second_down)
        return estimate - down, estimate + up


def _reaches(hazard: np.ndarray, unit: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How far one curve's limits lie below and above it."""
    reach = np.sqrt(unit * hazard)
    # Below unit / 4 the lower limit's formula turns upwards again, after it has passed zero.
    down = np.where(hazard > unit / 4, np.minimum(reach - LOWER_SKEW * unit, hazard), hazard)
    return down, reach + (UPPER_SKEW + LATE_SKEW * hazard / (hazard + unit)) * unit


def pooled_family(pools: Sequence[Pool], moments: Moments, request: Request) -> BandFamily:
    """`moments` are those of the influence curves, with a covariance for the supported times."""
    estimate = level = pools[0].hazard
    fixed = pools[0].fixed_variance
    one_event, unshared = float(np.mean([pool.weights @ pool.weights for pool in pools])), 1.0
    if request.is_difference:
        first, second = pools
        estimate, level = first.hazard - second.hazard, first.hazard + second.hazard
        fixed = first.fixed_variance + second.fixed_variance
        # The neighbours that two subjects share cancel in their difference.
        unshared = max(1 - float(first.weights @ second.weights) / one_event, 1e-6)
    ratio = np.divide(fixed, level, out=np.full(len(level), one_event), where=level > 0)
    limits = _Limits(level, unshared * ratio, unshared * one_event, request)

    floor = (limits.one_event / 3) ** 2
    covariance = project(moments.covariance, floor)
    beyond = moments.variances[request.n_supported :]
    variances = np.append(covariance.variances, np.maximum(beyond, floor))
    changes = variance_changes(moments.variances, moments.variances_without, variances)
    return BandFamily(
        request=request,
        method="pooled",
        estimate=estimate,
        raw_variances=moments.variances,
        variances=variances,
        maxima=simulate_maxima(covariance, request.n_draws, request.seed),
        rule=limits,
        estimates_without=estimate + moments.means_without,
        variances_without=np.maximum(variances + changes, floor),
    )
