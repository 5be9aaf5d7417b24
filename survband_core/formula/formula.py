"""The formula as users meet it: a forest's predictions, from a file."""

import os
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survband_core.bands import Band, Scale, as_functions, as_incidence, check_band_options
from survband_core.blas import one_blas_thread
from survband_core.capacity import MAX_DRAWS, MAX_TIMES
from survband_core.checks import as_pair, check_result_size, is_on_survival
from survband_core.cohort import (
    check_cause,
    check_start,
    check_times,
    match_times,
    with_tolerance,
)
from survband_core.forest import concordance
from survband_core.formula import files
from survband_core.formula.contents import contents
from survband_core.formula.curves import Curves, Timetable
from survband_core.formula.limits import at_level, benefit_limits, curve_limits, difference_limits
from survband_core.formula.parts import Parts
from survband_core.formula.subjects import Subject, Subjects, unasked
from survband_core.guide import only_arms_differ
from survband_core.messages import counted
from survband_core.threads import Progress

_FILLINGS_AT_ONCE = 2**14


class Formula:
    """A model to share. It predicts as the guided forest does, and holds no patient.

    Get one from :meth:`GuidedSurvivalForest.to_formula` or :meth:`load`. The methods take the
    arguments of the forest's. Nothing is drawn at random, so ``n_draws`` changes nothing; and a
    band's value at one time does not depend on which others are asked for.

    Attributes
    ----------
    causes_, arms_, start_, feature_names_in_, n_features_in_
        As for the forest.
    unique_times_ : numpy.ndarray
        The ends of the baseline's steps, which are the default times. Curves are level after the
        last, and are not supported there.
    """

    def __init__(self, parts: Parts) -> None:
        self._parts, self._subjects, self._curves = parts, Subjects(parts), Curves(parts)
        self.causes_ = tuple(sorted(cause.code for cause in parts.causes))
        self.arms_, self.start_ = self._subjects.arms, parts.times[0]
        self.unique_times_ = np.unique(parts.times[1:])
        self.feature_names_in_ = np.array([own.name for own in parts.covariates], dtype=object)
        self.n_features_in_ = len(parts.covariates)

    def __repr__(self) -> str:
        covariates = counted(self.n_features_in_, "covariate")
        return f"<Formula: {covariates}, from {counted(self._parts.cohort.patients, 'patient')}>"

    @classmethod
    def load(cls, file: str | os.PathLike[str] | bytes) -> Self:
        """Read a saved formula, or a calculator's page, from its path or its bytes. No code is
        run, and a damaged file raises ValueError."""
        if not isinstance(file, bytes):
            with Path(file).expanduser().open("rb") as opened:
                file = opened.read(files.LARGEST_FILE + 1)
        return cls(files.from_bytes(file))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it as JSON, which every later survband reads."""
        Path(path).expanduser().write_bytes(as_json(self).encode())

    def contents(self) -> list[str]:
        """What the file holds, and what it leaves out, in plain sentences."""
        return contents(self._parts)

    def predict_band(
        self,
        X: Any,
        times: ArrayLike | None = None,
        alpha: float = 0.05,
        method: str = "guided",
        n_draws: int = 1000,
        *,
        start: float | None = None,
        progress: Progress | None = None,
    ) -> list[Band]:
        """Each subject's cumulative hazard of any event, with its band."""
        check_band_options(alpha, method, MAX_DRAWS, ("guided", "formula"))
        return self._bands(X, None, times, alpha, start, progress)

    def predict_incidence(
        self,
        X: Any,
        cause: int = 1,
        times: ArrayLike | None = None,
        alpha: float = 0.05,
        n_draws: int = 1000,
        *,
        start: float | None = None,
        progress: Progress | None = None,
    ) -> list[Band]:
        """Each subject's chance of having had this cause's event before any other."""
        return self._bands(X, check_cause(cause, self.causes_), times, alpha, start, progress)

    def predict_benefit(
        self,
        X: Any,
        arm: Hashable,
        against: Hashable,
        times: ArrayLike | None = None,
        alpha: float = 0.05,
        n_draws: int = 1000,
        *,
        cause: int | None = None,
        start: float | None = None,
        progress: Progress | None = None,
    ) -> list[Band]:
        """Each subject's survival in one arm less that in another; or so for a cause's incidence.
        Where such subjects did not have both, it has the flag "no_overlap"."""
        if not (treatment := self._parts.treatment):
            raise ValueError(
                "This formula was made with no treatment named. Make one from "
                "GuidedSurvivalForest(treatment=...)."
            )
        codes = [self._subjects.arm_code(own) for own in (arm, against)]
        if codes[0] == codes[1]:
            raise ValueError(f"arm and against are both {arm!r}. Give two different arms.")
        pairs = np.repeat(self._subjects.encode(X, without_arm=True)[:, None], 2, axis=1)
        pairs[:, :, treatment.covariate] = codes
        options = self._cause(cause), times, alpha, self._table(start), True
        return _each(lambda pair: self._band(self._subjects.each(pair), *options), pairs, progress)

    def predict_difference(
        self,
        row_a: Any,
        row_b: Any,
        times: ArrayLike | None = None,
        alpha: float = 0.05,
        method: str = "guided",
        n_draws: int = 1000,
        *,
        scale: str | None = None,
        cause: int | None = None,
        start: float | None = None,
        progress: Progress | None = None,
    ) -> Band:
        """A band for a's curve minus b's, which is an association and not a treatment effect."""
        check_band_options(alpha, method, MAX_DRAWS, ("guided", "formula"))
        on_survival = is_on_survival(scale, cause)
        pair = as_pair(self._subjects.encode(row_a), self._subjects.encode(row_b))
        options = self._cause(cause), times, alpha, self._table(start), on_survival
        pairs = [self._subjects.each(pair)]
        return _each(lambda both: self._band(both, *options), pairs, progress)[0]

    def predict_chance(
        self,
        X: Any,
        times: ArrayLike | None = None,
        *,
        cause: int | None = None,
        start: float | None = None,
        progress: Progress | None = None,
    ) -> np.ndarray:
        """Each subject's chance of having had the event by each time, shaped (subjects, times)."""
        return -np.expm1(-self._levels(X, times, cause, start, progress))

    def predict(
        self, X: Any, *, cause: int | None = None, start: float | None = None
    ) -> np.ndarray:
        """A risk score: the chance of having had the event, averaged over the steps."""
        return self.predict_chance(X, cause=cause, start=start).mean(axis=1)

    def score(self, X: Any, y: ArrayLike, entry: ArrayLike | None = None) -> float:
        """Harrell's concordance index, for any event, as the forest's is."""
        own = self._parts.cohort
        return concordance(y, entry, self.predict(X), own.has_entry and not own.at_landmark)

    def predict_cumulative_hazard_function(
        self, X: Any, return_array: bool = False, *, start: float | None = None
    ) -> np.ndarray:
        """A function of time for each subject; or a row each, of values at ``unique_times_``."""
        times = self.unique_times_ if return_array else self._fine_times
        curves = self._levels(X, times, None, start)
        return curves if return_array else as_functions(times, curves, 0.0)

    def predict_survival_function(
        self, X: Any, return_array: bool = False, *, start: float | None = None
    ) -> np.ndarray:
        """exp(−H), in the form of :meth:`predict_cumulative_hazard_function`."""
        times = self.unique_times_ if return_array else self._fine_times
        curves = np.exp(-self._levels(X, times, None, start))
        return curves if return_array else as_functions(times, curves, 1.0)

    @property
    def _fine_times(self) -> np.ndarray:
        """Enough for a step function to follow the straight lines between the edges."""
        edges = self._parts.times
        count = MAX_TIMES // len(edges)
        return np.unique(np.linspace(edges[:-1], edges[1:], count + 1))

    def _bands(
        self,
        X: Any,
        cause: int | None,
        times: ArrayLike | None,
        alpha: float,
        start: float | None,
        progress: Progress | None,
    ) -> list[Band]:
        table, subjects = self._table(start), self._subjects.each(self._subjects.encode(X))
        return _each(lambda own: self._band([own], cause, times, alpha, table), subjects, progress)

    def _band(
        self,
        subjects: Sequence[Subject],
        cause: int | None,
        times: ArrayLike | None,
        alpha: float,
        table: Timetable,
        on_survival: bool = False,
    ) -> Band:
        """For one subject, or the first less the second."""
        check_band_options(alpha, "guided", MAX_DRAWS, ("guided",))
        with one_blas_thread():
            curves = [self._curves_for(own.is_unasked).of(own, cause, table) for own in subjects]
        known, arms = self._parts.critical, self._parts.treatment
        places = np.array([own.places for own in subjects])
        of_arms = arms and len(places) == 2 and only_arms_differ(places, arms.covariate)
        pair = (known.benefit, known.benefit_one_time) if of_arms else (known.band, known.one_time)
        critical, one_time = (at_level(own, float(alpha)) for own in pair)

        def limits(critical: float) -> np.ndarray:
            if len(curves) == 1:
                return curve_limits(curves[0], critical)
            if of_arms:
                return benefit_limits(curves, critical, on_survival)
            return difference_limits(curves, self._apart(*subjects), critical, on_survival)

        values = [np.exp(-own.level) if on_survival else own.level for own in curves]
        asked, wide = self._times(times, table), limits(critical)
        flags = tuple(dict.fromkeys([*self._parts.flags, *(x for y in subjects for x in y.flags)]))
        between: Scale = "survival_difference" if on_survival else "difference"
        band = Band(
            times=asked,
            estimate=table.at(values[0] - sum(values[1:]), asked),
            lower=table.at(wide[0], asked),
            upper=table.at(wide[1], asked),
            critical_value=critical,
            supported_until=0.0 if "no_overlap" in flags else min(own.until for own in curves),
            alpha=float(alpha),
            method="formula",
            seed_shift=0.0,
            scale=between if subjects[1:] else "cumulative_hazard",
            pointwise=table.at(np.clip(limits(one_time), *wide), asked),
            flags=flags,
            reaches_last_event=bool(with_tolerance(asked.max()) >= self._parts.times[-1]),
            start=table.start,
        )
        return band if cause is None else as_incidence(band, cause)

    def _curves_for(self, is_unasked: bool) -> Curves:
        return self._curves.of_cohort if is_unasked else self._curves

    def _apart(self, first: Subject, second: Subject) -> float:
        """From 0 for one subject twice, to 1 for two who differ much in all that matters."""
        squares = (first.fillings.mean(axis=0) - second.fillings.mean(axis=0)) ** 2
        whose = np.array([own.covariate for own in self._parts.features], int)
        gaps = np.minimum(np.bincount(whose, squares, self.n_features_in_), 1)
        return float(min(np.sqrt(gaps @ [own.weight for own in self._parts.covariates]), 1))

    def _levels(
        self,
        X: Any,
        times: ArrayLike | None,
        cause: int | None,
        start: float | None,
        progress: Progress | None = None,
    ) -> np.ndarray:
        table, cause, subjects = self._table(start), self._cause(cause), self._subjects
        asked, values = self._times(times, table), subjects.encode(X)
        places, is_unasked = subjects.places(values), unasked(values)
        check_result_size(len(places), len(asked))
        levels, unknown = np.empty((len(places), len(asked))), np.isnan(places)
        patterns = pd.Series([row.tobytes() for row in np.column_stack([unknown, is_unasked])])
        done = 0
        with one_blas_thread():
            for rows in patterns.groupby(patterns).indices.values():
                each = len(self._parts.stand_ins) if unknown[rows[0]].any() else 1
                curves = self._curves_for(is_unasked[rows[0]])
                for some in np.array_split(rows, 1 + len(rows) * each // _FILLINGS_AT_ONCE):
                    fillings = subjects.fillings(subjects.features(places[some]))
                    levels[some] = table.at(curves.levels(fillings, cause, table), asked)
                    done += len(some)
                    if progress:
                        progress(done, len(places))
        return levels

    def _cause(self, cause: int | None) -> int | None:
        return None if cause is None else check_cause(cause, self.causes_)

    def _times(self, times: ArrayLike | None, table: Timetable) -> np.ndarray:
        if times is None:
            return np.unique(table.times[1:][table.shares > 0])
        return match_times(check_times(times), self.unique_times_)

    def _table(self, start: float | None) -> Timetable:
        times = np.array(self._parts.times)
        if start is None:
            return Timetable(times, self.start_)
        table = Timetable(times, float(match_times([check_start(start)], np.unique(times))[0]))
        has_events = np.any([own.hazard for own in self._parts.causes], axis=0)
        if table.start < self.start_ or not (table.shares * has_events).any():
            raise ValueError(
                f"The formula has no curve that starts at {table.start:g}. Choose a start from "
                f"{self.start_:g} and before {times[1:][has_events][-1]:g}."
            )
        return table


def _each(
    band_of: Callable[[Any], Band], subjects: Sequence[Any] | np.ndarray, progress: Progress | None
) -> list[Band]:
    bands = []
    for subject in subjects:
        bands.append(band_of(subject))
        if progress:
            progress(len(bands), len(subjects))
    return bands


def parts_of(formula: Formula) -> Parts:
    """What its file holds."""
    return formula._parts


def as_json(formula: Formula) -> str:
    """What ``save`` writes. It has no "<", so it can stand in a page as it is."""
    return files.to_text(formula._parts)


def with_page(formula: Formula, page: dict[str, Any] | None) -> Formula:
    """The same formula, carrying these plain values for a calculator's page."""
    return Formula(replace(formula._parts, page=page))
