"""What a whole cohort shows of a treatment, and what a published hazard ratio would do."""

from survband_core.treatment.balance import UNEVEN, Balance
from survband_core.treatment.evidence import (
    Comparison,
    Evidence,
    weigh_evidence,
)
from survband_core.treatment.observed import Contrast
from survband_core.treatment.published import HazardRatio

__all__ = [
    "UNEVEN",
    "Balance",
    "Comparison",
    "Contrast",
    "Evidence",
    "HazardRatio",
    "weigh_evidence",
]
