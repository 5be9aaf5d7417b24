"""How well a forest predicts subjects whom it has not seen."""

from survband_core.assessment.calibration import Group
from survband_core.assessment.check import ENOUGH_EVENTS, ModelCheck, check_model
from survband_core.assessment.scoring import advantage

__all__ = ["ENOUGH_EVENTS", "Group", "ModelCheck", "advantage", "check_model"]
