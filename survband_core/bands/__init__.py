"""Leaves → covariance → correction → critical value → Band."""

from survband_core.bands.band import CAUTIONS, STABLE_SHIFT, Band, Scale
from survband_core.bands.correction import project, smooth_diagonal
from survband_core.bands.critical import critical_value, standard_draws
from survband_core.bands.guided import (
    FEW_EVENTS,
    Account,
    Baseline,
    Cells,
    Competing,
    Course,
    EventOrder,
    FollowUp,
    Neighbourhood,
    Overlap,
    as_incidence,
    guided_band,
)
from survband_core.bands.methods import METHODS, band_families, check_band_options
from survband_core.bands.moments import Moments, hazard_moments, supported_until
from survband_core.bands.steps import as_functions
from survband_core.bands.ties import has_heavy_ties

__all__ = [
    "CAUTIONS",
    "FEW_EVENTS",
    "METHODS",
    "STABLE_SHIFT",
    "Account",
    "Band",
    "Baseline",
    "Cells",
    "Competing",
    "Course",
    "EventOrder",
    "FollowUp",
    "Moments",
    "Neighbourhood",
    "Overlap",
    "Scale",
    "as_functions",
    "as_incidence",
    "band_families",
    "check_band_options",
    "critical_value",
    "guided_band",
    "has_heavy_ties",
    "hazard_moments",
    "project",
    "smooth_diagonal",
    "standard_draws",
    "supported_until",
]
