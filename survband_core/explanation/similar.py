"""The patients on whom a subject's curve rests."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from survband_core.cohort import check_outcomes

N_NEAREST = 5


@dataclass(frozen=True, eq=False)
class Similar:
    """``in_effect`` equal weights would be as precise as these: (Σ w)² / Σ w²."""

    in_effect: float
    nearest: np.ndarray  # rows, the heaviest first


def similar_patients(
    weights: np.ndarray, y: np.ndarray, entry: ArrayLike | None = None, start: float = 0
) -> Similar:
    """Only those who were followed beyond ``start`` count."""
    rows = np.flatnonzero((weights > 0) & check_outcomes(y, entry).at_risk_after(start))
    weights = weights[rows]
    return Similar(
        in_effect=float(weights.sum() ** 2 / (weights @ weights)) if len(rows) else 0.0,
        nearest=rows[np.argsort(-weights, kind="stable")[:N_NEAREST]],
    )
