"""Cox's model as the textbooks have it: no shrinking, Efron's ties and Wald's limits."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from survband_core.assessment.measures.estimate import Estimate, Z
from survband_core.assessment.measures.follow_up import EVENT, FollowUp
from survband_core.guide import Likelihood, Model, make_timeline, maximise

# On standardised columns. It moves no digit that is shown, but stops a coefficient that would run
# off for ever, whose variance then gives it away.
_TRACE, _RUNAWAY = 1e-6, 1e3


def in_time_order(outcomes: FollowUp, cause: int = EVENT) -> np.ndarray:
    return np.lexsort((outcomes.code != cause, outcomes.time))


def cox_model(columns: np.ndarray, outcomes: FollowUp, cause: int = EVENT) -> Model:
    """For one cause's hazard. The model's rows are `in_time_order`."""
    order = in_time_order(outcomes, cause)
    outcomes = outcomes[order]
    entry = outcomes.entry if outcomes.has_entry else None
    timeline = make_timeline(outcomes.code == cause, outcomes.time, (), entry)
    return Model(timeline, np.ascontiguousarray(columns[order], float))


def ratio_of(log: float, variance: float) -> Estimate:
    return Estimate(*np.exp(log + Z * np.sqrt(variance) * np.array([0, -1, 1])).tolist())


@dataclass(frozen=True, eq=False)
class PlainCox:
    """Its coefficients are those of the standardised columns."""

    at: Likelihood
    variances: np.ndarray
    scale: np.ndarray
    converged: bool

    @classmethod
    def fit(cls, columns: np.ndarray, outcomes: FollowUp, ridge: float | np.ndarray = 0) -> Self:
        """`ridge` is for columns that are only adjusted for. There must be an event."""
        scale = columns.std(axis=0)
        scale[scale == 0] = 1
        model = cox_model((columns - columns.mean(axis=0)) / scale, outcomes)
        best = maximise(model, np.full(model.size, _TRACE) + ridge, tolerance=1e-9)
        return cls(Likelihood(model, best.beta), np.diag(best.inverse), scale, best.converged)

    def ratio(self, column: int, step: float = 1) -> Estimate | None:
        """None if the data set no limit to it, as when one group has no event."""
        if not self.converged or self.variances[column] > _RUNAWAY:
            return None
        share = step / self.scale[column]
        return ratio_of(self.at.beta[column] * share, self.variances[column] * share**2)
