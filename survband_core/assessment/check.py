"""The whole model check. docs/model-check.md says how to read it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from sklearn.base import clone

from survband_core.assessment.calibration import MOST_GROUPS, Group, calibrate
from survband_core.assessment.importance import most_split_on, shuffled_scores
from survband_core.assessment.rivals import FOLDS, cox_model, deal_folds, without_covariates
from survband_core.assessment.scoring import Predictions, Scorer, Scores, concordance
from survband_core.blas import one_blas_thread
from survband_core.cohort import outcome_array, split_outcomes
from survband_core.estimators import BandForest, HeldOut, tree_settings
from survband_core.threads import Progress

FEWEST_EVENTS = 10
ENOUGH_EVENTS = 50
# Concordance takes time in proportion to events × subjects, so a large cohort is sampled.
SAMPLE_SIZE, SAMPLE_EVENTS = 2000, 500
MOST_SHUFFLED, SHUFFLES = 30, 5
# A guided curve costs far more than a walk down the trees, so less is shuffled: fewer covariates,
# fewer times, among a part of the sample.
_GUIDED_SHUFFLED, _GUIDED_SHUFFLES, _GUIDED_SHARE = 10, 3, 0.25
_FIRST_ROWS = 20  # enough to meet every fold, nearly always
NODE_SIZES = (3, 5, 10, 20, 40, 80)


@dataclass(frozen=True, eq=False)
class ModelCheck:
    """The models are "forest", "cox" (unless it failed) and "baseline".

    The guided forest is ``cross_validated``, and is tried at its own node size alone. The paired
    forest is scored out of bag.
    """

    y: np.ndarray  # of the subjects scored
    n_training: int
    n_covariates: int
    n_pairs: int
    cross_validated: bool
    times: np.ndarray
    predictions: dict[str, Predictions]
    scores: dict[str, Scores]
    cox_failure: str | None
    importance: dict[Hashable, np.ndarray]  # the loss of concordance at each shuffling
    n_shuffled: int  # the subjects among whom that was done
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
    guided = "guided" in forest.methods
    if guided:
        _fit_folds(own, lambda: report(0, 1))
        among = HeldOut(fitted, _rows_to_shuffle(y, seed, rows))
        shuffled, n_shuffles, sizes = most_split_on(own, _GUIDED_SHUFFLED), _GUIDED_SHUFFLES, []
    else:
        among, shuffled, n_shuffles = own, most_split_on(own, MOST_SHUFFLED), SHUFFLES
        sizes = [x for x in NODE_SIZES if x != size and 2 * x <= fitted.subsample_size_]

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

    importance, score = {}, partial(concordance, y[among.rows])
    before = score(among.risk)
    for j in shuffled:
        importance[own.names[j]] = before - shuffled_scores(among, j, score, seed, n_shuffles)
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
        cross_validated=guided,
        times=scorer.times,
        predictions=predictions,
        scores=scores,
        cox_failure=cox if isinstance(cox, str) else None,
        importance=importance,
        n_shuffled=len(among.rows),
        by_node_size=dict(sorted(by_node_size.items())),
    )


def _grow(
    forest: BandForest, X: Any, y: np.ndarray, progress: Progress, **changes: int
) -> BandForest:
    return clone(forest).set_params(**changes).fit(X, y, progress=progress)


def _fit_folds(held_out: HeldOut, pause: Callable[[], object]) -> None:
    """A fold is fitted when a row first needs it. Asking singly lets the work be cancelled."""
    for row in held_out.rows[:_FIRST_ROWS]:
        HeldOut(held_out.forest, np.array([row])).survival(held_out.forest.event_times_[:1])
        pause()


def _rows_to_shuffle(y: np.ndarray, seed: int, scored: np.ndarray) -> np.ndarray:
    rows = _rows_to_score(y, seed, _GUIDED_SHARE)
    return rows if y["event"][rows].sum() >= FEWEST_EVENTS else scored


def _rows_to_score(y: np.ndarray, seed: int, share: float = 1) -> np.ndarray:
    """All, or a random sample: a larger one where events are rare."""
    size = int(share * np.clip(SAMPLE_EVENTS / y["event"].mean(), SAMPLE_SIZE, 10 * SAMPLE_SIZE))
    return np.sort(np.random.default_rng(seed).permutation(len(y))[:size])


def _require_events(n_events: int) -> None:
    if n_events < FEWEST_EVENTS:
        raise ValueError(
            f"There are too few events to check the model: {n_events} among the subjects scored, "
            f"and it takes at least {FEWEST_EVENTS}. With so few, do not rely on the curves "
            "either. Use more subjects or longer follow-up."
        )
