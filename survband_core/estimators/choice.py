"""Which forest gives which band."""

from survband_core.estimators.base import BandForest
from survband_core.estimators.guided import GuidedSurvivalForest
from survband_core.estimators.guiding import usual_subsample_size
from survband_core.estimators.paired import PairedSurvivalForest

FORESTS: dict[str, type[BandForest]] = {
    method: forest
    for forest in (PairedSurvivalForest, GuidedSurvivalForest)
    for method in forest.methods
}


def default_subsample_size(method: str, n_rows: int) -> int:
    """What ``subsample_size=None`` comes to, in the forest that gives this band."""
    return usual_subsample_size(n_rows) if FORESTS[method] is GuidedSurvivalForest else n_rows // 2
