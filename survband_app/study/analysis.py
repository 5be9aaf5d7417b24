"""The main job, as the app and the command line both do it: hold out, fit, draw bands."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from survband_app.study.cautions import collected_cautions
from survband_app.study.subjects import Subject, as_frame, cautions_about, in_training
from survband_app.study.wording import ANY_EVENT, GUIDED, PUBLISHED, Naming, Terms, doubt_error
from survband_core.bands import STABLE_SHIFT, Band
from survband_core.capacity import MAX_PAIRS
from survband_core.cohort import (
    Cohort,
    Outcomes,
    check_outcomes,
    default_grid,
    skipped_times,
    usual_start,
    with_tolerance,
)
from survband_core.estimators import FORESTS, BandForest, GuidedSurvivalForest
from survband_core.threads import Progress

SCALES = ("cumulative_hazard", "survival")
# What the app's controls allow, and so what a saved study may hold.
ALPHAS, FEWEST_PAIRS, FEWEST_DRAWS, LARGEST_SEED = (0.001, 0.5), 2, 100, 2**32 - 1


def usual_settings(method: str) -> dict[str, Any]:
    """The defaults that differ between the forests, under the names of a plan's fields."""
    parameters = FORESTS[method]().get_params()
    return {"n_pairs": parameters["n_pairs"], "node_size": node_size_from(parameters)}


def node_size_from(parameters: dict[str, Any]) -> int | None:
    return None if parameters["min_samples_leaf"] == "auto" else parameters["min_samples_leaf"]


@dataclass(frozen=True)
class ForestPlan:
    """Everything that decides the trees. None leaves a setting to the library.

    The defaults are the published forest's. :meth:`for_method` gives each forest its own.
    """

    cohort: Cohort
    held_out: frozenset[int]
    n_pairs: int = 10_000
    subsample_size: int | None = None
    node_size: int | None = 5
    mtry: int | None = None
    seed: int = 0
    estimator: type[BandForest] = FORESTS[PUBLISHED]
    treatment: str | None = None  # for the guided forest
    modifiers: tuple[str, ...] = ()

    @classmethod
    def for_method(
        cls, method: str, cohort: Cohort, held_out: frozenset[int], **chosen: Any
    ) -> Self:
        """A plan for the forest that gives this band. Settings that are None take its defaults."""
        given = {name: value for name, value in chosen.items() if value is not None}
        return cls(cohort, held_out, **usual_settings(method) | given, estimator=FORESTS[method])

    @property
    def is_guided(self) -> bool:
        return GUIDED in self.estimator.methods

    @property
    def parameters(self) -> dict[str, Any]:
        """The settings under the library's names."""
        return {
            "n_pairs": self.n_pairs,
            "subsample_size": self.subsample_size,
            "min_samples_leaf": "auto" if self.node_size is None else self.node_size,
            "max_features": "half" if self.mtry is None else self.mtry,
            "random_state": self.seed,
        }

    def training(self) -> tuple[pd.DataFrame, np.ndarray]:
        """X and y of everyone who is not held out."""
        kept = in_training(self.cohort, self.held_out)
        return self.cohort.X.loc[kept], self.cohort.y[kept]

    @property
    def entry(self) -> np.ndarray | None:
        """When each of them came under observation, if entry is delayed."""
        entry = self.cohort.entry
        return None if entry is None else entry[in_training(self.cohort, self.held_out)]

    @cached_property
    def outcomes(self) -> Outcomes:
        """Of those whom the forest learns from."""
        found = check_outcomes(self.cohort.y[in_training(self.cohort, self.held_out)], self.entry)
        return found[found.ever_at_risk]

    @cached_property
    def usual_start(self) -> float:
        """The fitted forest's ``start_``."""
        return 0.0 if self.cohort.entry is None else usual_start(self.outcomes)

    @property
    def n_training(self) -> int:
        """Not counting anyone with no time at risk."""
        if self.cohort.entry is None:
            return len(self.cohort.y) - len(self.held_out)
        return len(self.outcomes.time)

    def band_times(
        self, horizons: Sequence[float], start: float | None = None
    ) -> tuple[float, ...] | None:
        """The times at which to work out bands that will be read at these. None is the library's
        default, which does unless it skips events just before one of them."""
        start = self.usual_start if start is None else start
        events = self.outcomes.time[self.outcomes.event]
        if start:
            events = events[events > with_tolerance(start)]
        skipped = skipped_times(events, horizons)
        if not len(skipped):
            return None
        return tuple(np.union1d(default_grid(events), skipped).tolist())

    def forest(self) -> BandForest:
        """Not yet fitted."""
        arms = {"treatment": self.treatment, "modifiers": list(self.modifiers)}
        return self.estimator(**self.parameters, **(arms if self.treatment else {}))

    def with_treatment(self, column: str, modifiers: Sequence[str] = ()) -> Self:
        """Those whose arm is not known are left out."""
        unknown = frozenset(np.flatnonzero(self.cohort.X[column].isna()).tolist())
        arms: dict[str, Any] = {"treatment": column, "modifiers": tuple(modifiers)}
        plan = replace(self, held_out=self.held_out | unknown, **arms)
        size = self.subsample_size and min(self.subsample_size, plan.n_training // 2)
        return replace(plan, subsample_size=size or None)

    def fit(self, progress: Progress | None = None) -> BandForest:
        """What the library would warn of here is also among each band's flags."""
        with collected_cautions():
            return self.forest().fit(*self.training(), entry=self.entry, progress=progress)


@dataclass(frozen=True)
class BandSettings:
    """What can change without growing a tree."""

    alpha: float = 0.05
    method: str = PUBLISHED
    n_draws: int = 1000


@dataclass(frozen=True)
class SubjectBand:
    """A band, whose it is, and what happened to them. A new patient has no time."""

    label: str
    band: Band
    time: float | None = None
    event: int = 0  # 0 if censored, or else the code of its cause

    @property
    def is_on_curve(self) -> bool:
        """Whether their follow-up ended at a time that the curve covers."""
        return self.time is not None and (self.time > self.band.start or not self.band.start)

    @property
    def had_other_event(self) -> bool:
        return self.band.cause is not None and self.event not in (0, self.band.cause)

    def on_scale(self, scale: str) -> "SubjectBand":
        """An incidence has no other scale."""
        if scale == "survival" and self.band.cause is None:
            return replace(self, band=self.band.survival())
        return self


class KeptForest:
    """The latest forest, which is extended when a new plan only asks for more pairs."""

    def __init__(self) -> None:
        self._latest: tuple[ForestPlan, BandForest] | None = None

    def grow(self, plan: ForestPlan, progress: Progress | None = None) -> BandForest:
        """The forest for this plan. If the work is cancelled, the last forest stays as it was."""
        if self._latest is not None:
            last_plan, forest = self._latest
            more = plan.n_pairs - forest.n_pairs
            if more >= 0 and replace(last_plan, n_pairs=plan.n_pairs) == plan:
                if more:
                    forest.add_pairs(more, progress=progress)
                return forest
        self._latest = plan, plan.fit(progress)
        return self._latest[1]


def predict_bands(
    forest: BandForest,
    cohort: Cohort,
    subjects: Sequence[Subject],
    settings: BandSettings,
    progress: Progress | None = None,
    times: Sequence[float] | None = None,
    *,
    cause: int | None = None,
    start: float | None = None,
) -> list[SubjectBand]:
    """Bands for a cause's incidence, or else for the cumulative hazard of any event, from `start`
    or the forest's own. ``subjects.cautions_about`` stands in for the library's warnings."""
    with collected_cautions():
        X = as_frame(cohort, subjects)
        options = _options(forest, cohort, settings, cause, start)
        if isinstance(forest, GuidedSurvivalForest) and cause is not None:
            del options["method"]
            bands = forest.predict_incidence(X, times=times, **options, progress=progress)
        else:
            bands = forest.predict_band(X, times, **options, progress=progress)
    return [with_outcome(cohort, *each) for each in zip(subjects, bands, strict=True)]


def band_cautions(
    plan: ForestPlan,
    subjects: Sequence[Subject],
    bands: Sequence[SubjectBand],
    naming: Naming | None = None,
) -> list[list[str]]:
    """For each subject, what their band's flags say and then what their values call for."""
    found = cautions_about(plan.cohort, plan.held_out, subjects, plan.is_guided, naming)
    return [each.band.cautions + own for each, own in zip(bands, found, strict=True)]


def difference_band(
    forest: BandForest,
    cohort: Cohort,
    pair: tuple[Subject, Subject],
    settings: BandSettings,
    progress: Progress | None = None,
    scale: str = SCALES[0],
    times: Sequence[float] | None = None,
    *,
    cause: int | None = None,
    start: float | None = None,
) -> Band:
    """Given a cause, it is between their incidences, whatever the scale."""
    options = _options(forest, cohort, settings, cause, start)
    # Only a forest that has a choice of scales takes one.
    if scale != SCALES[0] and cause is None:
        options["scale"] = scale
    with collected_cautions():
        X = as_frame(cohort, pair)
        return forest.predict_difference(X[:1], X[1:], times, **options, progress=progress)


def _options(
    forest: BandForest,
    cohort: Cohort,
    settings: BandSettings,
    cause: int | None,
    start: float | None,
) -> dict[str, Any]:
    if not isinstance(forest, GuidedSurvivalForest):
        if cause is not None or (start and start != forest.start_):
            raise ValueError("One cause's curve, or a later start, needs the guided band.")
        return asdict(settings)
    terms = Terms.of(cohort)
    if cause is not None and cause not in forest.causes_:
        raise ValueError(
            f"No training patient had {terms.event(cause).name}, as all who did are left out to "
            "be shown. Show other patients, or choose another event."
        )
    if start and with_tolerance(start) >= forest.event_times_[-1]:
        raise ValueError(
            f"No training patient had an event after {terms.at(start)}, so no curve can start "
            f"there. Choose a start before {terms.about(forest.event_times_[-1])}."
        )
    return asdict(settings) | {"start": start} | ({} if cause is None else {"cause": cause})


def with_outcome(cohort: Cohort, subject: Subject, band: Band) -> SubjectBand:
    if subject.is_new:
        return SubjectBand(subject.label, band)
    outcome = cohort.y[subject.row]
    return SubjectBand(subject.label, band, float(outcome["time"]), int(outcome["event"]))


def target_columns(band: Band, cohort: Cohort) -> dict[str, str | float]:
    """What an exported row must add, where a curve is for one of several events or starts late."""
    causes = Terms.of(cohort).causes
    columns: dict[str, str | float] = {}
    if causes:
        columns["cause"] = ANY_EVENT if band.cause is None else causes[band.cause - 1]
    if band.start or not cohort.is_plain:
        columns["start"] = band.start
    return columns


def bands_table(subjects: Sequence[SubjectBand], cohort: Cohort) -> pd.DataFrame:
    """One row a subject and time, saying what kind of band it is."""
    frames = []
    for subject in subjects:
        band = subject.band
        frame = band.to_frame().assign(scale=band.scale, method=band.method, alpha=band.alpha)
        frame.insert(0, "subject", subject.label)
        if band.method == GUIDED or any(each.band.flags for each in subjects):
            frame["flags"] = " ".join(band.flags)
        frames.append(frame.assign(**target_columns(band, cohort)))
    table = pd.concat(frames, ignore_index=True)
    # On every row, since some may be passed on without the rest.
    caution = " ".join(map(doubt_error, cohort.doubts))
    return table.assign(caution=caution) if caution else table


def pairs_for_stability(n_pairs: int, seed_shift: float) -> int:
    """A round number of pairs to try next, for a band that moves by ``seed_shift``.

    The shift falls as 1 / √pairs. It is itself a noisy estimate, so aim a fifth further, but never
    more than ten times at once.
    """
    factor = min(1.2 * (seed_shift / STABLE_SHIFT) ** 2, 10)
    return min(1000 * math.ceil(n_pairs * factor / 1000), MAX_PAIRS)
