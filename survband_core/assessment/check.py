"""The whole model check. docs/model-check.md says how to read it."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.base import clone

from survband_core.assessment.calibration import MOST_GROUPS, Group, calibrate
from survband_core.assessment.importance import most_split_on, shuffled_scores
from survband_core.assessment.rivals import FOLDS, cox_model, deal_folds, without_covariates
from survband_core.assessment.scoring import Predictions, Scorer, Scores
from survband_core.blas import one_blas_thread
from survband_core.cohort import outcome_array, split_outcomes
from survband_core.estimators import BandForest, HeldOut, tree_settings
from survband_core.threads import Progress

FEWEST_EVENTS = 10
ENOUGH_EVENTS = 50
# Concordance takes time in proportion to events × subjects, so a large cohort is sampled.
SAMPLE_SIZE, SAMPLE_EVENTS = 2000, 500
MOST_SHUFFLED = 30
NODE_SIZES = (3, 5, 10, 20, 40, 80)


@dataclass(frozen=True, eq=False)
class ModelCheck:
    """The models are "forest", "cox" (unless it failed) and "baseline"."""

    y: np.ndarray  # of the subjects scored
    n_training: int
    n_covariates: int
    n_pairs: int
    times: np.ndarray
    predictions: dict[str, Predictions]
    scores: dict[str, Scores]
    cox_failure: str | None
    importance: dict[Hashable, np.ndarray]  # the loss of concordance at each shuffling
    by_node_size: dict[int, Scores]

    @property
    def n_events(self) -> int:
        return int(self.y["event"].sum())

    def calibration(self, horizon: float) -> dict[str, list[Group]]:
        return {
            name: calibrate(
                self.y,
                predictions.survival(np.array([horizon], float))[:, 0],
                horizon,
                1 if name == "baseline" else MOST_GROUPS,
            )
            for name, predictions in self.predictions.items()
        }


def check_model(
    forest: BandForest, X: Any, y: np.ndarray, progress: Progress | None = None
) -> ModelCheck:
    """Assess a forest with these settings on these rows. It need not be fitted.

    A prediction settles long before its band does, so only the first pairs are grown.
    """
    y = outcome_array(*split_outcomes(y))
    n_pairs = min(forest.n_pairs, max(50, min(500, 1_000_000 // len(y))))
    report = progress or (lambda done, total: None)
    fitted = _grow(forest, X, y, lambda *_: report(0, 1), n_pairs=n_pairs)
    seed, size = tree_settings(fitted).seed, tree_settings(fitted).min_leaf
    rows = _rows_to_score(y, seed)
    _require_events(int(y["event"][rows].sum()))
    own, scorer = HeldOut(fitted, rows), Scorer(y[rows])
    shuffled = most_split_on(own, MOST_SHUFFLED)
    sizes = [each for each in NODE_SIZES if each != size and 2 * each <= fitted.subsample_size_]

    total, done = FOLDS + len(shuffled) + len(sizes), 0

    def advance() -> None:
        nonlocal done
        done += 1
        report(done, total)

    fold = deal_folds(y[rows], seed)
    with one_blas_thread():
        cox = cox_model(own.subjects.values, own.n_levels, y[rows], fold, advance)
    predictions: dict[str, Predictions] = {"forest": own}
    if not isinstance(cox, str):
        predictions["cox"] = cox
    predictions["baseline"] = without_covariates(y[rows], fold)
    scores = {name: scorer.score(each) for name, each in predictions.items()}

    importance = {}
    for j in shuffled:
        after = shuffled_scores(own, j, scorer.concordance, seed)
        importance[own.names[j]] = scores["forest"].concordance - after
        advance()
    by_node_size = {size: scores["forest"]}
    for each in sizes:
        other = _grow(fitted, X, y, lambda *_: report(done, total), min_samples_leaf=each)
        by_node_size[each] = scorer.score(HeldOut(other, rows))
        advance()
    report(total, total)
    return ModelCheck(
        y=y[rows],
        n_training=len(y),
        n_covariates=fitted.n_features_in_,
        n_pairs=n_pairs,
        times=scorer.times,
        predictions=predictions,
        scores=scores,
        cox_failure=cox if isinstance(cox, str) else None,
        importance=importance,
        by_node_size=dict(sorted(by_node_size.items())),
    )


def _grow(
    forest: BandForest, X: Any, y: np.ndarray, progress: Progress, **changes: int
) -> BandForest:
    return clone(forest).set_params(**changes).fit(X, y, progress=progress)


def _rows_to_score(y: np.ndarray, seed: int) -> np.ndarray:
    """All, or a random sample: a larger one where events are rare."""
    size = int(np.clip(SAMPLE_EVENTS / y["event"].mean(), SAMPLE_SIZE, 10 * SAMPLE_SIZE))
    return np.sort(np.random.default_rng(seed).permutation(len(y))[:size])


def _require_events(n_events: int) -> None:
    if n_events < FEWEST_EVENTS:
        raise ValueError(
            f"There are too few events to check the model: {n_events} among the subjects scored, "
            f"and it takes at least {FEWEST_EVENTS}. With so few, do not rely on the curves "
            "either. Use more subjects or longer follow-up."
        )
