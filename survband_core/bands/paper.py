"""The bands of Formentini, Liang and Zhu: "projected" and "smoothed"."""

from collections.abc import Iterator, Sequence

import numpy as np

from survband_core.bands.correction import EIGENVALUE_FLOOR, project, smooth, smooth_diagonal
from survband_core.bands.critical import simulate_maxima
from survband_core.bands.family import BandFamily, Request, symmetric, variance_changes
from survband_core.bands.moments import Moments


def paper_families(
    moments: Moments, request: Request, methods: Sequence[str]
) -> Iterator[BandFamily]:
    projected = project(moments.covariance)
    raw = moments.variances
    changes = variance_changes(raw, moments.variances_without, projected.variances)
    for method in methods:
        smoothed = method == "smoothed"
        covariance = smooth_diagonal(projected) if smoothed else projected
        without = covariance.variances + (smooth(changes) if smoothed else changes)
        yield BandFamily(
            request=request,
            method=method,
            estimate=moments.mean,
            raw_variances=raw,
            variances=covariance.variances,
            maxima=simulate_maxima(covariance, request.n_draws, request.seed),
            rule=symmetric,
            estimates_without=moments.means_without,
            variances_without=np.maximum(without, EIGENVALUE_FLOOR),
        )
