"""Trees, the leaves that a subject falls in, and the compiled kernel. It knows nothing of bands."""

from survband_core.forest.averages import EncodedSubjects, mean_hazards, mean_risks
from survband_core.forest.batch import LEAF, Batch, Leaves, first_pairs, join
from survband_core.forest.ensemble import Ensemble, Grower
from survband_core.forest.follow_up import FollowUpEnds
from survband_core.forest.kernel import cpu, curves, risk_sets
from survband_core.forest.neighbours import Neighbours
from survband_core.forest.preparation import prepare_ensemble
from survband_core.forest.scoring import concordance
from survband_core.forest.settings import Settings, resolve_settings
from survband_core.forest.training import Training, check_training, for_trees, prepare_training
from survband_core.forest.weights import HonestWeights

__all__ = [
    "LEAF",
    "Batch",
    "EncodedSubjects",
    "Ensemble",
    "FollowUpEnds",
    "Grower",
    "HonestWeights",
    "Leaves",
    "Neighbours",
    "Settings",
    "Training",
    "check_training",
    "concordance",
    "cpu",
    "curves",
    "first_pairs",
    "for_trees",
    "join",
    "mean_hazards",
    "mean_risks",
    "prepare_ensemble",
    "prepare_training",
    "resolve_settings",
    "risk_sets",
]
