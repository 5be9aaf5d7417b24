"""The patients on whom a subject's curve rests, and how they fared with no model applied."""

from dataclasses import dataclass

import numpy as np

from survband_core.cohort import split_outcomes, with_tolerance

N_NEAREST = 5
_FEWEST_AT_RISK = 5


@dataclass(frozen=True, eq=False)
class Similar:
    """``in_effect`` equal weights would be as precise as these: (Σ w)² / Σ w²."""

    in_effect: float
    nearest: np.ndarray  # training rows, the heaviest first
    times: np.ndarray  # from 0
    survival: np.ndarray  # Kaplan–Meier with the weights, from each time on
    supported_until: float

    def survival_at(self, time: float) -> float | None:
        """None once too few of them remain."""
        if time > with_tolerance(self.supported_until):
            return None
        return float(self.survival[np.searchsorted(self.times, with_tolerance(time), "right") - 1])


def similar_patients(weights: np.ndarray, y: np.ndarray) -> Similar:
    rows = np.flatnonzero(weights > 0)
    weights, (event, time) = weights[rows], split_outcomes(y[rows])
    times, which = np.unique(time, return_inverse=True)
    at_risk, squares = (np.cumsum(np.bincount(which, w)[::-1])[::-1] for w in (weights, weights**2))
    events = np.bincount(which, weights * event)
    survival = np.cumprod(np.clip(1 - events / at_risk, 0, 1))
    n_supported = np.argmin(np.append(at_risk**2 >= (_FEWEST_AT_RISK - 1e-9) * squares, False))
    return Similar(
        in_effect=float(at_risk[0] ** 2 / squares[0]),
        nearest=rows[np.argsort(-weights, kind="stable")[:N_NEAREST]],
        times=np.r_[0, times[events > 0]],
        survival=np.r_[1, survival[events > 0]],
        supported_until=float(np.r_[0, times][n_supported]),
    )
