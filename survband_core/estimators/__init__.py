"""The forests that users fit, which check what they are given and hand the work on."""

from survband_core.estimators.base import BandForest
from survband_core.estimators.chances import product_limit_chances
from survband_core.estimators.choice import FORESTS, default_subsample_size
from survband_core.estimators.guided import GuidedSurvivalForest
from survband_core.estimators.held_out import HeldOut, tree_settings
from survband_core.estimators.insight import Insight, OneSided
from survband_core.estimators.paired import PairedSurvivalForest

__all__ = [
    "FORESTS",
    "BandForest",
    "GuidedSurvivalForest",
    "HeldOut",
    "Insight",
    "OneSided",
    "PairedSurvivalForest",
    "default_subsample_size",
    "product_limit_chances",
    "tree_settings",
]
