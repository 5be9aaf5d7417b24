"""The published forest's scores at other node sizes, on the same patients."""

from dataclasses import dataclass
from functools import partial

from sklearn.base import clone

from survband_core.assessment.measures.estimate import Estimate
from survband_core.assessment.models.held_out import fit_parts
from survband_core.assessment.progress import part_of
from survband_core.assessment.trial import Trial, fit_forest
from survband_core.blas import one_blas_thread
from survband_core.threads import Progress

NODE_SIZES = (3, 5, 10, 20, 40, 80)


@dataclass(frozen=True, eq=False)
class NodeSizes:
    measures: dict[int, dict[str, Estimate]]
    better: int | None  # the size with the lowest Brier score, if it clearly beats the present one


def try_node_sizes(trial: Trial, progress: Progress | None = None) -> NodeSizes:
    design, settings, scorer = trial.design, trial.forests["published"], trial.scorer
    present = settings.get_params()["min_samples_leaf"]
    half = min(map(len, design.training_rows)) // 2
    per_tree = min(settings.get_params()["subsample_size"] or half, half)
    sizes = [size for size in NODE_SIZES if size != present and 2 * size <= per_tree]
    scores = {present: trial.scores["published"]}
    with one_blas_thread():
        for number, size in enumerate(sizes):
            fit = partial(fit_forest, clone(settings).set_params(min_samples_leaf=size), design)
            model = fit_parts(design, fit, part_of(progress, number, number + 1, len(sizes)))
            scores[size] = scorer.score(model.chances(scorer.times))
    best = min(scores, key=lambda size: scores[size].measures["brier"].estimate)
    gain = scorer.difference(scores[present].replicates, scores[best].replicates)["scaled_brier"]
    # Among thousands of patients a gain can be sure and still too slight to be worth advising.
    clear = gain.side_of(0) < 0 and gain.estimate < -0.005
    return NodeSizes(
        {size: scores[size].measures for size in sorted(scores)}, best if clear else None
    )
