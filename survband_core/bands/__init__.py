"""Leaves → covariance → correction → critical value → Band."""

from survband_core.bands.band import STABLE_SHIFT, Band
from survband_core.bands.correction import project, smooth_diagonal
from survband_core.bands.critical import critical_value, standard_draws
from survband_core.bands.methods import METHODS, band_families, check_band_options
from survband_core.bands.moments import Moments, hazard_moments, supported_until

__all__ = [
    "METHODS",
    "STABLE_SHIFT",
    "Band",
    "Moments",
    "band_families",
    "check_band_options",
    "critical_value",
    "hazard_moments",
    "project",
    "smooth_diagonal",
    "standard_draws",
    "supported_until",
]
