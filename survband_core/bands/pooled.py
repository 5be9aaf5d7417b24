"""The pooled band: one weighted Nelson–Aalen curve over everyone who shares a leaf."""

from collections.abc import Sequence

import numpy as np

from .correction import project, smooth
from .critical import simulate_maxima
from .draft import Draft, Request, variance_changes
from .moments import Moments
from .pool import Pool


def pooled_draft(pools: Sequence[Pool], moments: Moments, request: Request) -> Draft:
    covariance = project(moments.covariance)
    level = sum(pool.hazard for pool in pools)
    estimate = pools[0].hazard - (pools[1].hazard if len(pools) > 1 else 0)
    floor = sum(np.sum(pool.weights**2) for pool in pools)

    def rule(estimate, v, critical):
        c = smooth(v) / np.maximum(smooth(level), 1e-3)
        c = np.maximum(np.maximum(c, floor), v / np.where(level > 1e-3, level, np.inf))
        reach = critical * np.sqrt(c * level + critical**2 * c**2 / 4) + critical**2 * c / 2
        if request.is_difference:
            return estimate - reach, estimate + reach
        return estimate - critical * np.sqrt(c * level), estimate + reach

    raw = np.diag(moments.covariance)
    changes = variance_changes(raw, moments.variances_without, covariance.variances)
    return Draft(
        request,
        "pooled",
        estimate,
        covariance.variances,
        simulate_maxima(covariance, request.n_draws, request.seed),
        rule,
        estimate + moments.means_without,
        np.maximum(covariance.variances + changes, 1e-6),
    )
