"""What a whole cohort shows of a treatment, and what a published hazard ratio would do."""

from survband_core.treatment.balance import UNEVEN, Balance
from survband_core.treatment.evidence import (
    MOST_ARMS,
    Comparison,
    Evidence,
    Quarter,
    weigh_evidence,
)
from survband_core.treatment.modifiers import Modifier
from survband_core.treatment.observed import Contrast
from survband_core.treatment.published import HazardRatio
from survband_core.treatment.timing import LateStart

__all__ = [
    "MOST_ARMS",
    "UNEVEN",
    "Balance",
    "Comparison",
    "Contrast",
    "Evidence",
    "HazardRatio",
    "LateStart",
    "Modifier",
    "Quarter",
    "weigh_evidence",
]
