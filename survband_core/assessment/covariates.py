"""How much a forest relies on each covariate, and what each does to its prediction."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
import pandas as pd

from survband_core.assessment.cohorts.design import FEWEST_EVENTS, sample_rows
from survband_core.assessment.measures.calibration import Curve
from survband_core.assessment.measures.estimate import Estimate
from survband_core.assessment.models.forests import Forest
from survband_core.assessment.progress import part_of
from survband_core.assessment.trial import Scorer, Trial
from survband_core.blas import one_blas_thread
from survband_core.formula import parts_of
from survband_core.threads import Progress

MOST_SHUFFLED, MOST_EFFECTS = 30, 6
_MOST_SHUFFLES, _PATIENTS_SHUFFLED = 5, 1500
# A guided curve takes time in proportion to the cohort: this bounds covariates × tested × trained.
_MOST_WORK, _LEAST_SHARE = 3e8, 0.1
_EFFECT_POINTS, _EFFECT_LEVELS = 15, 10


@dataclass(frozen=True, eq=False)
class Importance:
    """The concordance lost when each covariate is shuffled among the patients, greatest first."""

    losses: dict[Hashable, Estimate]
    n_patients: int

    @property
    def important(self) -> list[Hashable]:
        return [name for name, loss in self.losses.items() if loss.side_of(0) > 0]

    @property
    def main(self) -> list[Hashable]:
        """Those whose effects are worth drawing."""
        count = int(np.clip(len(self.important), 3, MOST_EFFECTS))
        return list(dict.fromkeys([*self.important, *self.losses]))[:count]


@dataclass(frozen=True, eq=False)
class Effects:
    """The chance of the event for the `typical` patient, as one covariate at a time is changed."""

    typical: dict[Hashable, object]
    curves: dict[Hashable, Curve]


def importance(trial: Trial, model: str, progress: Progress | None = None) -> Importance:
    """The intervals come from resampling the patients, so they hold the luck of the cohort as
    well as that of shuffling."""
    design, held_out = trial.design, trial.models[model]
    if design.shared:
        weights = {own.name: own.weight for own in parts_of(design.shared.formula).covariates}
        counts = np.array([weights[name] for name in design.tested.X])
    else:
        counts = np.sum([cast(Forest, fit).split_counts() for fit in held_out.fits], axis=0)
    positions = np.sort(np.argsort(-counts, kind="stable")[:MOST_SHUFFLED])
    rows = _rows_to_shuffle(trial, model, len(positions))
    X, n_shuffles = design.tested.X.iloc[rows], _PATIENTS_SHUFFLED // len(rows)
    n_shuffles = int(np.clip(n_shuffles, 1, _MOST_SHUFFLES))
    losses = {}
    with one_blas_thread():
        scorer = trial.scorer
        if len(rows) < len(design.tested):
            scorer = Scorer(design, design.tested.outcomes[rows])
        before = scorer.concordance(trial.scores[model].chances[rows].mean(axis=1))[0]
        for number, position in enumerate(positions):
            name, generator = X.columns[position], np.random.default_rng([design.seed, 3, position])
            copies = X.iloc[np.tile(np.arange(len(X)), n_shuffles)].copy()
            order = np.concatenate([generator.permutation(len(X)) for _ in range(n_shuffles)])
            copies[name] = X[name].array[order]
            report = part_of(progress, number, number + 1, len(positions))
            risks = held_out.chances(scorer.times, copies, report).mean(axis=1)
            after = [scorer.concordance(risk)[0] for risk in np.split(risks, n_shuffles)]
            losses[name] = Estimate.plain(before - np.mean(after, axis=0), scorer.wider)
    return Importance(dict(sorted(losses.items(), key=lambda item: -item[1].estimate)), len(rows))


def _rows_to_shuffle(trial: Trial, model: str, n_covariates: int) -> np.ndarray:
    design = trial.design
    outcomes, work = design.tested.outcomes, n_covariates * len(design.built) * len(design.tested)
    if model == "guided" and work > _MOST_WORK:
        rows = sample_rows(outcomes, design.seed, max(_MOST_WORK / work, _LEAST_SHARE))
        if outcomes[rows].n_events >= FEWEST_EVENTS:
            return rows
    return np.arange(len(outcomes))


def fit_whole(trial: Trial, progress: Progress | None = None) -> Forest:
    """The guided forest of all the patients whom the models are built on."""
    design = trial.design
    if not design.cross_validated:
        return cast(Forest, trial.models["guided"].fits[0])
    return Forest(trial.forests["guided"]).fit(design.built.X, design.built.outcomes, progress)


def effects(
    trial: Trial,
    whole: Forest,
    names: Sequence[Hashable],
    time: float,
    progress: Progress | None = None,
) -> Effects:
    """The limits are the guided band's, for one time and one value at a time."""
    X = trial.design.built.X
    typical = {name: _typical(values) for name, values in X.items()}
    curves = {}
    for number, name in enumerate(names):
        if len(values := _values_to_try(X[name])):
            rows = pd.DataFrame([typical | {name: value} for value in values])
            report = part_of(progress, number, number + 1, len(names))
            curves[name] = Curve(values, *whole.limits(rows, time, report))
    return Effects(typical, curves)


def _typical(values: pd.Series) -> object:
    if values.isna().all():
        return np.nan
    if isinstance(values.dtype, pd.CategoricalDtype):
        return values.mode()[0]
    return float(values.quantile(0.5, interpolation="nearest"))


def _values_to_try(values: pd.Series) -> np.ndarray:
    known = values.dropna()
    if isinstance(values.dtype, pd.CategoricalDtype):
        common = known.value_counts().loc[lambda counts: counts > 0].index[:_EFFECT_LEVELS]
        return np.array([level for level in values.cat.categories if level in common], object)
    if known.nunique() <= _EFFECT_LEVELS:
        return np.unique(known)
    shares = np.linspace(0.025, 0.975, _EFFECT_POINTS)
    return np.unique(np.quantile(known, shares, method="inverted_cdf"))
