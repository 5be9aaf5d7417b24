"""The guided band: weighted neighbours → a curve for each cause → limits."""

from survband_core.bands.guided.account import Account
from survband_core.bands.guided.baseline import Baseline, Cells
from survband_core.bands.guided.competing import Competing, Course, EventOrder
from survband_core.bands.guided.limits import Overlap, as_incidence, guided_band
from survband_core.bands.guided.neighbourhood import FEW_EVENTS, Neighbourhood
from survband_core.bands.guided.support import FollowUp

__all__ = [
    "FEW_EVENTS",
    "Account",
    "Baseline",
    "Cells",
    "Competing",
    "Course",
    "EventOrder",
    "FollowUp",
    "Neighbourhood",
    "Overlap",
    "as_incidence",
    "guided_band",
]
