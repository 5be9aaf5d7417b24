"""Trees, the leaves that a subject falls in, and the compiled kernel. It knows nothing of bands."""

from survband_core.forest.averages import EncodedSubjects, mean_hazards, mean_risks
from survband_core.forest.batch import LEAF, Batch, Leaves, first_pairs, join
from survband_core.forest.ensemble import Ensemble, Grower
from survband_core.forest.kernel import cpu, curves, risk_sets
from survband_core.forest.neighbours import Neighbours
from survband_core.forest.preparation import prepare_ensemble
from survband_core.forest.settings import Settings
from survband_core.forest.training import Training, prepare_training
from survband_core.forest.weights import HonestWeights

__all__ = [
    "LEAF",
    "Batch",
    "EncodedSubjects",
    "Ensemble",
    "Grower",
    "HonestWeights",
    "Leaves",
    "Neighbours",
    "Settings",
    "Training",
    "cpu",
    "curves",
    "first_pairs",
    "join",
    "mean_hazards",
    "mean_risks",
    "prepare_ensemble",
    "prepare_training",
    "risk_sets",
]
