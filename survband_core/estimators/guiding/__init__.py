"""What ``GuidedSurvivalForest`` hands its work to: a model for each cause, and folds of them."""

from survband_core.estimators.guiding import arms
from survband_core.estimators.guiding.causes import Target
from survband_core.estimators.guiding.folds import Folds
from survband_core.estimators.guiding.model import GuidedModel
from survband_core.estimators.guiding.plan import make_plan, usual_subsample_size

__all__ = [
    "Folds",
    "GuidedModel",
    "Target",
    "arms",
    "make_plan",
    "usual_subsample_size",
]
