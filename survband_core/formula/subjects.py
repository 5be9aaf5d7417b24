"""Steps 1 and 2 of the recipe: from a subject's values to fillings of the features."""

import warnings
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from survband_core.capacity import MAX_ARMS
from survband_core.cohort import NOT_ASKED, Covariate, Encoding, as_named
from survband_core.formula.parts import FEWEST, Level, Parts, Variable
from survband_core.guide import UNASKED
from survband_core.messages import listed, quoted

_RIDGE = 1e-4  # a feature that earlier ones have all but fixed tells nothing more
_IN_VOID = 0.9  # the share of the fillings
_MATTERS = 0.05  # a covariate's weight


class Subject(NamedTuple):
    places: np.ndarray  # by covariate: among its points, perhaps between two; NaN if unknown
    fillings: np.ndarray  # (fillings, features)
    known: float  # the root of the known covariates' weight
    until: float
    flags: tuple[str, ...]
    is_unasked: bool


@dataclass(frozen=True, eq=False)
class _Levels(Covariate):
    complete: bool = True

    def _other_code(self, cell: Hashable, levels: pd.Index) -> int:
        if not isinstance(cell, Level) and str(cell) in levels:  # as an interval is saved
            return levels.get_loc(str(cell))
        try:
            return super()._other_code(cell, levels)
        except ValueError:
            if self.complete:
                raise
        if len(levels):
            warnings.warn(
                f'The formula does not list the level "{cell}" of "{self.name}", so it is taken '
                f"as one that fewer than {FEWEST} patients had.",
                UserWarning,
                stacklevel=2,
            )
        return -1


@dataclass(frozen=True, eq=False)
class Subjects:
    parts: Parts

    def encode(self, X: Any, without_arm: bool = False) -> np.ndarray:
        """Shaped (subjects, covariates): numbers, or levels' positions, with −1 for another level,
        NaN for a gap, and UNASKED."""
        variables, arms = self.parts.covariates, self.parts.treatment
        ignored = [j for j, own in enumerate(variables) if not own.n_points]
        ignored += [arms.covariate] if arms and without_arm else []
        values = self._encoding.encode(self._without(X, ignored), not_asked=UNASKED)
        for column, own in zip(values.T, variables, strict=True):
            if own.levels:
                column[column == len(own.levels)] = np.nan
        if arms and (own := variables[arms.covariate]).knots:
            given = values[:, arms.covariate]
            for arm in np.unique(given[np.isfinite(given)]).tolist():
                self.arm_code(arm)
        return values

    @property
    def arms(self) -> tuple[Level, ...]:
        if not self.parts.treatment:
            return ()
        own = self.parts.covariates[self.parts.treatment.covariate]
        return (*own.levels, *(int(x) if x.is_integer() else x for x in own.knots))

    def arm_code(self, arm: object) -> float:
        assert self.parts.treatment
        place = self.parts.treatment.covariate
        own, column = self.parts.covariates[place], pd.Series([arm], dtype=object)
        try:
            code = float(self._encoding.covariates[place].encode(column)[0])
        except (ValueError, TypeError):
            code = np.nan
        if code not in (own.knots or range(len(own.levels))):
            shown = listed((quoted(x) if isinstance(x, str) else x for x in self.arms), MAX_ARMS)
            raise ValueError(
                f"{arm!r} is not an arm of the treatment {quoted(own.name)}. Use one of {shown}."
            )
        return code

    def places(self, values: np.ndarray) -> np.ndarray:
        variables = self.parts.covariates
        lacking = (np.isnan(values) & [bool(own.n_points) for own in variables]).sum(axis=1)
        tells = lacking <= self.parts.most_gaps
        columns = zip(values.T, variables, strict=True)
        return np.transpose([_place(column, own, tells) for column, own in columns])

    def features(self, places: np.ndarray) -> np.ndarray:
        """Shaped (subjects, features), with NaN for those that are unknown."""
        found = np.empty((len(places), len(self.parts.features)))
        for j, own in enumerate(self.parts.features):
            found[:, j] = at_places(own.values, places[:, own.covariate])
        return found

    def fillings(self, features: np.ndarray) -> np.ndarray:
        """For subjects who lack the same features: (subjects, fillings, features). Each known one
        in turn moves the stand-ins along their regression on it."""
        known = np.flatnonzero(~np.isnan(features[0]))
        if len(known) == features.shape[1]:
            return features[:, None]
        centre = self._stand_ins.mean(axis=0)
        means, spread = np.tile(centre, (len(features), 1)), self._stand_ins - centre
        for j in known[~self._of_arms[known]]:
            covariances = spread[:, j] @ spread / len(spread)
            slopes = covariances / (covariances[j] + _RIDGE)
            means += np.outer(features[:, j] - means[:, j], slopes)
            spread -= np.outer(spread[:, j], slopes)
        means[:, known], spread[:, known] = features[:, known], 0
        return means[:, None] + spread

    def each(self, values: np.ndarray) -> list[Subject]:
        places = self.places(values)
        rows = zip(values, places, self.features(places), strict=True)
        return [self._one(own, place, self.fillings(row[None])[0]) for own, place, row in rows]

    def _one(self, values: np.ndarray, places: np.ndarray, fillings: np.ndarray) -> Subject:
        weight, until, at_edge = 0.0, np.inf, False
        for value, place, own in zip(values, places, self.parts.covariates, strict=True):
            if not np.isnan(place):
                weight += own.weight
                until = min(until, own.until[int(place + 0.5)] if own.until else np.inf)
                if own.knots and own.weight >= _MATTERS:
                    at_edge |= value < own.knots[0] or value > own.knots[-1]
        flags = ["edge"] * bool(at_edge) + ["no_overlap"] * self._in_void(places, fillings)
        known = float(np.sqrt(weight))
        return Subject(places, fillings, known, until, tuple(flags), bool(unasked(values)))

    def _in_void(self, places: np.ndarray, fillings: np.ndarray) -> bool:
        if not (arms := self.parts.treatment):
            return False
        for void in arms.voids:
            inside = np.full(len(fillings), void.arm == places[arms.covariate])
            for own in void.conditions:
                inside &= fillings[:, own.features] @ own.slopes > own.above
            if inside.mean() >= _IN_VOID:
                return True
        return False

    def _without(self, X: Any, ignored: Sequence[int]) -> Any:
        """`X` with these columns not asked, whether or not it had them."""
        names, named = [own.name for own in self.parts.covariates], self.parts.cohort.named
        X = as_named(X, names if named else ())
        if named and isinstance(X, pd.DataFrame):
            X = X.rename(columns=lambda name: name if isinstance(name, str | int) else str(name))
            X = X.loc[:, ~X.columns.isin([names[j] for j in ignored])].copy()
            for j in ignored:
                X[names[j]] = NOT_ASKED
            if lacking := [name for name in names if name not in X.columns]:
                raise ValueError(
                    f"The formula uses {listed(map(quoted, lacking), 10)}, which these subjects "
                    "lack. Add each column; its values may be empty."
                )
            return X
        cells, arms = np.array(X, dtype=object, ndmin=2), self.parts.treatment
        if arms and arms.covariate in ignored and cells.shape[1:] == (len(names) - 1,):
            cells = np.insert(cells, arms.covariate, 0, axis=1)
        if cells.shape[1:] != (len(names),):
            raise ValueError(
                f"X has the shape {cells.shape}, but the formula has {len(names)} covariates. "
                "Give a row for each subject, with the same covariates in the same order."
            )
        cells[:, list(ignored)] = NOT_ASKED
        return cells

    @cached_property
    def _encoding(self) -> Encoding:
        def coded(own: Variable) -> Covariate:
            if own.kind == "number":
                return Covariate(own.name)
            return _Levels(own.name, pd.Index(own.levels, dtype=object), complete=own.complete)

        return Encoding(tuple(map(coded, self.parts.covariates)), self.parts.cohort.named)

    @cached_property
    def _stand_ins(self) -> np.ndarray:
        return np.array(self.parts.stand_ins)

    @cached_property
    def _of_arms(self) -> np.ndarray:
        arms = self.parts.treatment
        return np.array([bool(arms and x.covariate == arms.covariate) for x in self.parts.features])


def unasked(values: np.ndarray) -> np.ndarray:
    """Of whom nothing was asked that the formula uses. They get the cohort's own curve."""
    return np.all(values == UNASKED, axis=-1)


def at_places(table: Sequence[float] | np.ndarray, places: np.ndarray) -> np.ndarray:
    return np.interp(places, np.arange(len(table)), table) + 0 * places


def _place(column: np.ndarray, own: Variable, tells: np.ndarray) -> np.ndarray:
    if own.knots:
        places = np.interp(column, own.knots, np.arange(len(own.knots)))
    else:
        places = np.where(column < 0, np.nan if own.other is None else own.other, column)
    places[~np.isfinite(column) | (own.n_points == 0)] = np.nan
    if own.gap is not None:
        places[np.isnan(column) & tells] = own.gap
    return places
