"""For tests that hold of both estimators."""

import pytest

from survband_core import GuidedSurvivalForest, PairedSurvivalForest

FORESTS = [PairedSurvivalForest, GuidedSurvivalForest]
either_forest = pytest.mark.parametrize("Forest", FORESTS)


def forest_for(method):
    return next(Forest for Forest in FORESTS if method in Forest.methods)
