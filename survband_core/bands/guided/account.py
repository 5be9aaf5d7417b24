"""All that the limits need to know of one subject's curve."""

from dataclasses import dataclass

import numpy as np

# The parts of a covariance: from the neighbours' outcomes, with the guide held fixed; what the
# guide's coefficients add to that; and from what the guide has missed.
DIRECT, GUIDE, MISSED = range(3)


@dataclass(frozen=True, eq=False)
class Account:
    """Of a cumulative hazard, or of −log(1 − an incidence). Time runs along the last axes."""

    grid: np.ndarray
    start: float
    hazard: np.ndarray
    covariances: np.ndarray  # (parts, times, times)
    count_variance: np.ndarray  # what the direct variance should be, for so many events
    one_event: np.ndarray  # what one event has added, on average
    shortfall: np.ndarray  # how much too little the guide may have lowered the curve
    disagreement: np.ndarray  # the curve, less the guide's own
    tree_noise: np.ndarray  # how far each group of pairs would move the curve on its own
    supported_until: float
    flags: tuple[str, ...]
