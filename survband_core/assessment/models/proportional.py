"""Grambsch and Therneau's test of proportional hazards, as in R's ``cox.zph``: a score test of
covariate × g(t), where g is one less the Kaplan–Meier curve just before t."""

from collections.abc import Mapping

import numpy as np
from scipy.special import chdtrc

from survband_core.assessment.measures.follow_up import FollowUp
from survband_core.assessment.models.plain_cox import PlainCox


def drift_tests(
    fit: PlainCox, outcomes: FollowUp, places: Mapping[str, list[int]]
) -> dict[str, float]:
    """A p value for each group of the fit's columns. `outcomes` are in the order of its rows."""
    X, event = fit.at.model.columns, outcomes.event
    hazard, when = fit.at.model.hazards(fit.at.beta, X)[0], outcomes.time[event]
    times, first, step, count = np.unique(
        when, return_index=True, return_inverse=True, return_counts=True
    )
    g = -np.append(1, np.cumprod(1 - count / outcomes.at_risk(times))[:-1])[step]
    g -= g.mean()
    gone = (np.arange(len(when)) - first[step]) / count[step]  # of its ties, by Efron's rule
    terms = hazard[:, None] * np.column_stack([np.ones(len(X)), X])

    def from_then(values: np.ndarray) -> np.ndarray:
        order = np.argsort(values, kind="stable")
        sums = np.vstack([np.cumsum(terms[order][::-1], axis=0)[::-1], 0 * terms[:1]])
        return sums[np.searchsorted(values[order], when)]

    sums = from_then(outcomes.time) - from_then(outcomes.entry)
    sums -= gone[:, None] * np.add.reduceat(terms[event], first)[step]
    totals = np.maximum(sums[:, 0], 1e-300)
    means = sums[:, 1:] / totals[:, None]

    def information(weights: np.ndarray) -> np.ndarray:
        """The sum over events of weight × the covariance among those at risk."""
        so_far = np.append(0, np.cumsum(weights / totals))
        left, entered = (np.searchsorted(when, x, "right") for x in (outcomes.time, outcomes.entry))
        exposure = so_far[left] - so_far[entered]
        exposure[event] -= np.add.reduceat(gone * weights / totals, first)[step]
        return (X.T * hazard * exposure) @ X - (means.T * weights) @ means

    own, between = information(np.ones(len(g))), information(g)
    variance = information(g**2) - between @ np.linalg.solve(own + 1e-6 * np.eye(len(own)), between)
    score, tests = g @ (X[event] - means), {}
    for name, place in places.items():
        sizes, axes = np.linalg.eigh(variance[np.ix_(place, place)])
        if (free := sizes > 1e-6).any():
            statistic = np.sum((score[place] @ axes[:, free]) ** 2 / sizes[free])
            tests[name] = float(chdtrc(free.sum(), statistic))
    return tests
