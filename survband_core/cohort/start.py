"""The time from which a curve is given, for those who are free of the event then."""

import math
from numbers import Real

import numpy as np

from survband_core.cohort.outcomes import Outcomes

_FEWEST_AT_RISK = 20
# An early stretch with few at risk is let pass if it shows, or could hide, no more
# cumulative hazard than this.
_BRIEF = 0.2


def check_start(start: object, name: str = "start") -> float:
    if isinstance(start, bool) or not isinstance(start, Real) or not 0 <= float(start) < math.inf:
        raise ValueError(
            f"{name} must be one number, 0 or more, in the unit of the follow-up times, "
            f"not {start!r}."
        )
    return float(start)


def usual_start(outcomes: Outcomes) -> float:
    """0, unless delayed entry leaves too few at risk early on: then a round time with enough.

    Enough is 1.5 √n, so that a patient's neighbours, a share that falls like 1 / √n, include some.
    """
    outcomes = outcomes[outcomes.ever_at_risk]
    if outcomes.entry is None or not outcomes.event.any():
        return 0.0
    if outcomes.common_entry is not None:
        return outcomes.common_entry
    changes = np.unique(np.append(outcomes.entry, outcomes.time))
    after = outcomes.n_at_risk(np.nextafter(changes, np.inf))
    enough = min(max(_FEWEST_AT_RISK, 1.5 * math.sqrt(len(outcomes.time))), after.max() / 2)
    # A few early entrants who leave before the rest arrive are no beginning.
    crowded = int(np.argmax(after >= after.max() / 2))
    lull = np.flatnonzero(after[:crowded] < enough / 2).max(initial=-1) + 1
    start = float(changes[lull + np.argmax(after[lull:] >= enough)])
    later = np.sort(outcomes.time[outcomes.event & (outcomes.time > start)])
    if start == 0 or len(later) == 0:
        return 0.0

    # The rate over the next tenth of the events stands for the rate before.
    soon = later[: max(10, len(later) // 10)]
    rate = np.sum(1 / outcomes.n_at_risk(soon)) / (soon[-1] - start)
    seen = np.sum(1 / outcomes.n_at_risk(outcomes.time[outcomes.event & (outcomes.time <= start)]))
    if changes[0] <= start / 4 and max(rate * start, seen) <= _BRIEF:
        return 0.0
    digits = -math.floor(math.log10((later[-1] - start) / 20))
    return round(math.ceil(round(start * 10.0**digits, 6)) / 10.0**digits, digits)
