"""Steps 3 to 5 of the recipe: from fillings to a curve and its errors, at the ends of the steps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from survband_core.cohort import comes_after, with_tolerance
from survband_core.formula.parts import Cause, Parts, Term
from survband_core.formula.subjects import Subject

_LARGEST_LOG, _TINY = 30.0, 1e-12


@dataclass(frozen=True, eq=False)
class Curve:
    """Each goes by edge: the start, and then the end of every step."""

    level: np.ndarray  # L = −log(1 − the chance)
    count: np.ndarray  # the variance that the baseline and the floor give it
    errors: np.ndarray  # (edges, independent sources): how far each moves it, from coefficients
    doubt: np.ndarray  # the variance from what the formula may have missed
    until: float


def term_columns(
    terms: Sequence[Term], risk_knots: Sequence[float], features: np.ndarray
) -> np.ndarray:
    """From (..., features) to (..., terms)."""
    columns = np.empty((*features.shape[:-1], len(terms)))
    for j, term in enumerate(terms):
        columns[..., j] = features[..., term.features].prod(axis=-1)
    risk = columns @ np.array([term.risk for term in terms])
    for j, term in enumerate(terms):
        if term.by_risk:
            columns[..., j] *= np.interp(risk, risk_knots, term.by_risk)
    return columns


class _Model:
    """One cause's, as arrays."""

    def __init__(self, cause: Cause) -> None:
        own, count = cause.coefficients, len(cause.coefficients)
        self.cause, self.term = cause, np.array([each.term for each in own], int)
        self.shape = np.array([each.shape for each in own], int)
        self.value = np.array([each.value for each in own])
        self.root = np.zeros((count, count))
        for j, each in enumerate(own):
            self.root[j, j + 1 - len(each.errors) : j + 1] = each.errors
        # By step.
        self.shapes = np.array([each.shape for each in cause.periods])[cause.period]
        self.weights = self.shapes[:, self.shape]
        centres = np.array([each.centre for each in cause.periods])[cause.period]
        self.centres = self.weights * centres[:, self.term]

    def columns(self, fillings: np.ndarray) -> np.ndarray:
        """One for each coefficient."""
        return term_columns(self.cause.terms, self.cause.risk_knots, fillings)[..., self.term]

    def hazards(self, columns: np.ndarray) -> np.ndarray:
        """Shaped (..., steps)."""
        logs = columns @ (self.weights * self.value).T - self.centres @ self.value
        return np.exp(np.clip(logs, -_LARGEST_LOG, _LARGEST_LOG)) * self.cause.hazard

    def errors(self, columns: np.ndarray, pull: np.ndarray) -> np.ndarray:
        """`pull` is the slope of L in each log hazard: (edges, fillings, steps)."""
        by_shape = (pull @ self.shapes).swapaxes(1, 2) @ columns
        own = by_shape[:, self.shape, np.arange(len(self.shape))]
        return (own - pull.sum(axis=1) @ self.centres) @ self.root


class _Course(NamedTuple):
    """Fillings run along the last axis but one, and steps along the last."""

    hazards: np.ndarray  # by cause first
    weights: np.ndarray  # of the fillings
    reach: np.ndarray  # the chance of being event-free at the start
    survival: np.ndarray  # these two are at the end of each step
    chance: np.ndarray
    level: np.ndarray  # by edge, over all the fillings


@dataclass(frozen=True, eq=False)
class Timetable:
    """The steps as they are for those who are event-free at a start."""

    times: np.ndarray
    start: float

    @cached_property
    def edges(self) -> np.ndarray:
        return np.maximum(self.times, self.start)

    @cached_property
    def shares(self) -> np.ndarray:
        """How much of each step comes after the start."""
        after = comes_after(self.times[1:], self.start)
        lengths = np.diff(self.times)
        whole = np.ones(len(lengths))
        return after * np.divide(np.diff(self.edges), lengths, out=whole, where=lengths > 0)

    def at(self, values: np.ndarray, times: np.ndarray) -> np.ndarray:
        """From values by edge, along the last axis, straight between the edges."""
        edges = self.edges
        left = np.maximum(np.searchsorted(edges, with_tolerance(times), side="right") - 1, 0)
        right = np.minimum(left + 1, len(edges) - 1)
        length = edges[right] - edges[left]
        share = np.divide(times - edges[left], length, out=np.zeros(len(times)), where=length > 0)
        found = values[..., left] + (values[..., right] - values[..., left]) * share.clip(0, 1)
        return found * comes_after(times, self.start)


@dataclass(frozen=True, eq=False)
class Curves:
    parts: Parts

    @cached_property
    def of_cohort(self) -> "Curves":
        """The cohort's own hazards, which no coefficient moves."""

        def alike(cause: Cause) -> Cause:
            nil = [replace(own, value=0.0, errors=[]) for own in cause.coefficients]
            return replace(cause, hazard=cause.cohort_hazard, coefficients=nil)

        return Curves(replace(self.parts, causes=list(map(alike, self.parts.causes))))

    def levels(self, fillings: np.ndarray, cause: int | None, table: Timetable) -> np.ndarray:
        """From (subjects, fillings, features) to L, shaped (subjects, edges)."""
        columns = [model.columns(fillings) for model in self._models]
        return self._course(columns, cause, table).level

    def of(self, subject: Subject, cause: int | None, table: Timetable) -> Curve:
        columns = [model.columns(subject.fillings) for model in self._models]
        course, floor = self._course(columns, cause, table), np.array(self.parts.floor)
        is_over = np.tri(len(floor) + 1, len(floor), -1)[:, None]
        scale = is_over * course.weights * np.exp(course.level)[:, None, None]
        then = np.pad(course.chance, [(0, 0), (1, 0)]).T[:, :, None]
        count, doubt, errors = np.zeros(len(scale)), np.zeros(len(scale)), []
        for model, own, hazards in zip(self._models, columns, course.hazards, strict=True):
            counts = cause in (None, model.cause.code)
            # A jump at s moves the chance F(t) by F(s) − F(t), and by S(s) more if it counts.
            pull = scale * hazards * (counts * course.survival + course.chance - then)
            moved = pull.sum(axis=1)
            count += moved**2 @ model.cause.noise + counts * subject.known * abs(moved) @ floor
            doubt += subject.known * model.cause.doubt * moved.sum(axis=1) ** 2
            errors.append(model.errors(own, pull))
        left = course.reach * (course.weights * course.survival).sum(axis=0)
        n_supported = np.argmin(np.append(left >= self.parts.least_survival, False))
        until = min(self.parts.times[n_supported], subject.until)
        return Curve(course.level, count, np.hstack(errors), doubt, until)

    def _course(
        self, columns: Sequence[np.ndarray], cause: int | None, table: Timetable
    ) -> _Course:
        whole = np.array([x.hazards(own) for x, own in zip(self._models, columns, strict=True)])
        hazards = whole * table.shares
        earlier = (whole - hazards).sum(axis=(0, -1))[..., None]
        least = earlier.min(axis=-2, keepdims=True)
        weights = np.exp(least - earlier)
        weights /= weights.sum(axis=-2, keepdims=True)
        total = hazards.sum(axis=0)
        survival = np.exp(-total.cumsum(axis=-1))
        before = np.concatenate([np.ones_like(earlier), survival[..., :-1]], axis=-1)
        counted = hazards[[cause in (None, own.code) for own in self.parts.causes]].sum(axis=0)
        share = np.divide(counted, total, out=np.zeros_like(total), where=total > 0)
        chance = np.cumsum(before * -np.expm1(-total) * share, axis=-1)
        level = -np.log1p(-np.minimum((weights * chance).sum(axis=-2), 1 - _TINY))
        level = np.concatenate([np.zeros_like(level[..., :1]), level], axis=-1)
        return _Course(hazards, weights, np.exp(-earlier).mean(axis=-2), survival, chance, level)

    @cached_property
    def _models(self) -> list[_Model]:
        return [_Model(cause) for cause in self.parts.causes]
