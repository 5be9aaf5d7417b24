"""The patients on whom a subject's curve rests, and how they fared with no model applied."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from survband_core.cohort import Outcomes, check_outcomes, with_tolerance

N_NEAREST = 5
_FEWEST_AT_RISK = 5


@dataclass(frozen=True, eq=False)
class Similar:
    """``in_effect`` equal weights would be as precise as these: (Σ w)² / Σ w².

    ``curves`` hold from each time on. Under None is Kaplan–Meier's survival with the weights, and
    under each cause Aalen–Johansen's incidence.
    """

    in_effect: float
    nearest: np.ndarray  # rows, the heaviest first
    times: np.ndarray  # from the start
    curves: dict[int | None, np.ndarray]
    supported_until: float

    def share_at(self, time: float, cause: int | None = None) -> float | None:
        """None once too few of them remain."""
        if not self.times[0] <= time <= with_tolerance(self.supported_until):
            return None
        place = np.searchsorted(self.times, with_tolerance(time), "right") - 1
        return float(self.curves[cause][place])


def similar_patients(
    weights: np.ndarray, y: np.ndarray, entry: ArrayLike | None = None, start: float = 0
) -> Similar:
    """Only those who were followed beyond ``start`` count."""
    everyone = check_outcomes(y, entry)
    rows = np.flatnonzero((weights > 0) & everyone.at_risk_after(start))
    weights, outcomes = weights[rows], everyone[rows]
    times, which = np.unique(outcomes.time, return_inverse=True)
    at_risk, squares = (_at_risk(own, outcomes, times) for own in (weights, weights**2))

    def hazard(happened: np.ndarray) -> np.ndarray:
        events = np.bincount(which, weights * happened, len(times))
        return events / np.maximum(at_risk, np.maximum(events, np.finfo(float).tiny))

    survival = np.append(1, np.cumprod(1 - hazard(outcomes.event)))
    curves: dict[int | None, np.ndarray] = {None: survival}
    for cause in everyone.causes:
        curves[cause] = np.append(0, np.cumsum(survival[:-1] * hazard(outcomes.code == cause)))
    steps = np.append(True, np.diff(survival) < 0)

    # With delayed entry, few are at risk early on too. That is for the start to deal with.
    enough = at_risk**2 >= (_FEWEST_AT_RISK - 1e-9) * squares
    enough[: np.argmax(at_risk) if enough.any() else 0] = True
    return Similar(
        in_effect=float(weights.sum() ** 2 / (weights @ weights)) if len(rows) else 0.0,
        nearest=rows[np.argsort(-weights, kind="stable")[:N_NEAREST]],
        times=np.append(start, times)[steps],
        curves={cause: curve[steps] for cause, curve in curves.items()},
        supported_until=float(np.append(start, times)[np.argmin(np.append(enough, False))]),
    )


def _at_risk(weights: np.ndarray, outcomes: Outcomes, times: np.ndarray) -> np.ndarray:
    def from_each_time(own: np.ndarray) -> np.ndarray:
        order = np.argsort(own)
        later = np.append(np.cumsum(weights[order][::-1])[::-1], 0)
        return later[np.searchsorted(own[order], times)]

    yet_to_enter = 0 if outcomes.entry is None else from_each_time(outcomes.entry)
    return from_each_time(outcomes.time) - yet_to_enter
