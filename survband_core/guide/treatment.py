"""The treatment's columns in the guide: its arms, and those times the risk and the modifiers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import helmert


@dataclass(frozen=True, eq=False)
class Treatment:
    covariate: int
    arms: np.ndarray  # their encoded values, in order
    shares: np.ndarray  # of the training rows in each
    modifiers: tuple[int, ...] = ()  # covariates

    @cached_property
    def contrasts(self) -> np.ndarray:
        """Shaped (arms − 1, arms), and centred. Any two arms lie one unit apart, so one prior
        suits every comparison, and no arm is the reference."""
        contrasts = helmert(len(self.arms)) / np.sqrt(2)
        return contrasts - contrasts @ self.shares[:, None]

    def columns(self, values: np.ndarray) -> np.ndarray:
        """From encoded covariates, shaped (covariates, rows), to (contrasts, rows). They are zero
        where the arm is not known."""
        return self.contrasts @ (values[self.covariate] == self.arms[:, None])


def only_arms_differ(pair: np.ndarray, treatment: int) -> bool:
    """Whether two rows are one subject in two arms. An arm that is not known is not finite."""
    given, others = pair[:, treatment], np.delete(pair, treatment, axis=1)
    are_arms = np.isfinite(given).all() and given[0] != given[1]
    return bool(are_arms and np.array_equal(others[0], others[1], equal_nan=True))
