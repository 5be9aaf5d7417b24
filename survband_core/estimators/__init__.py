"""The forests that users fit, which check what they are given and hand the work on."""

from survband_core.estimators.paired import PairedSurvivalForest

__all__ = ["PairedSurvivalForest"]
