"""A figure with its 95% interval."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import expit, logit, ndtri
from scipy.stats import beta

TAIL = 0.025
Z = float(ndtri(1 - TAIL))


@dataclass(frozen=True)
class Estimate:
    """The constructors take replicates: the figure itself, and then each resampling's."""

    estimate: float
    lower: float
    upper: float

    @classmethod
    def plain(cls, replicates: np.ndarray, wider: float = 1) -> Self:
        centre, reach = float(replicates[0]), wider * Z * float(replicates[1:].std(ddof=1))
        return cls(centre, centre - reach, centre + reach)

    @classmethod
    def share(cls, replicates: np.ndarray, n_events: int, wider: float = 1) -> Self:
        """For a figure from 0 to 1, on the logit scale."""
        centre = float(replicates[0])
        if min(centre, 1 - centre) < 1e-9:  # every resampling agrees, which is no certainty
            return cls.binomial(round(centre), n_events)
        reach = wider * Z * replicates[1:].std(ddof=1) / (centre * (1 - centre))
        return cls(centre, *expit(logit(centre) + np.array([-reach, reach])).tolist())

    @classmethod
    def binomial(cls, share: float, size: float) -> Self:
        """Clopper and Pearson's limits. The size need not be whole."""
        count, rest = share * size, (1 - share) * size
        lower = beta.ppf(TAIL, count, rest + 1) if count > 0 else 0
        upper = beta.ppf(1 - TAIL, count + 1, rest) if rest > 0 else 1
        return cls(float(share), float(lower), float(upper))

    def side_of(self, value: float) -> int:
        """1 if the whole interval is above the value, −1 if it is below, and otherwise 0."""
        return int(self.lower > value) - int(self.upper < value)
