"""What a treatment gains, read from the band of ``predict_benefit``.

A positive number always favours the first arm. So for a cause, whose band is the difference in its
incidence, the sign is turned: the benefit is the events that are avoided.

The limits are the band's, which hold together. Those of ``for_one_time(band)`` are narrower, and
for a single question that was chosen beforehand.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from survband_core.bands import Band
from survband_core.readouts.curve import Readout, checked_time
from survband_core.readouts.periods import difference_at


@dataclass(frozen=True)
class NumberNeeded:
    """How many must have the first arm, rather than the second, for one outcome to change.

    Attributes
    ----------
    estimate : float
        One over the benefit. It is negative for harm, and infinite for no difference.
    to_help, to_harm : (float, float) or None
        The fewest and the most for one more to be helped, and for one more to be harmed; None
        if the limits rule that out. Where they include no effect, both reach infinity (Altman).
    supported : bool
    """

    estimate: float
    to_help: tuple[float, float] | None
    to_harm: tuple[float, float] | None
    supported: bool


def benefit_at(band: Band, time: float) -> Readout:
    """How much greater the chance is, with the first arm, of not having had the event by then."""
    found = difference_at(_gains(band), checked_time(time, band))
    is_supported = found.supported and time >= band.start and "no_overlap" not in band.flags
    return replace(found, supported=is_supported)


def time_gained(band: Band, time: float) -> Readout:
    """The mean time free of the event that the first arm adds, from the band's start to ``time``.

    It is the area under the benefit, and so the difference of the arms' restricted means; for a
    cause, of the times that they lose to it. The limits are the areas under the benefit's.
    """
    gains, time = _gains(band), checked_time(time, band)
    times, first = np.unique(gains.times, return_index=True)
    lengths = np.diff(np.minimum(np.maximum(times, band.start), time), append=time)
    estimate, lower, upper = (
        math.fsum(lengths * curve[first]) for curve in (gains.estimate, gains.lower, gains.upper)
    )
    return Readout(estimate, lower, upper, benefit_at(band, time).supported)


def number_needed_to_treat(band: Band, time: float) -> NumberNeeded:
    """One over the benefit at ``time``."""
    found = benefit_at(band, time)

    def needed(most: float, least: float) -> tuple[float, float] | None:
        return (1 / most, 1 / least if least > 0 else math.inf) if most > 0 else None

    return NumberNeeded(
        1 / found.estimate if found.estimate else math.inf,
        needed(found.upper, found.lower),
        needed(-found.lower, -found.upper),
        found.supported,
    )


def _gains(band: Band) -> Band:
    if band.scale not in ("survival_difference", "incidence_difference"):
        raise ValueError(
            "This band is not a difference in survival or in incidence. Use predict_benefit."
        )
    if band.scale == "survival_difference":
        return band
    return replace(band, estimate=0 - band.estimate, lower=0 - band.upper, upper=0 - band.lower)
