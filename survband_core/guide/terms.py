"""The guide's columns: straight ones for all covariates, and more for the strongest."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from survband_core.guide.scores import Number, Score

STRAIGHT, BEND, SECOND_BEND, PRODUCT, STEP = range(5)
N_KINDS = 5
_KNOTS = (0.05, 0.35, 0.65, 0.95)


@dataclass(frozen=True, eq=False)
class Bends:
    """A natural spline in one straight column, less its straight part, with unit variances."""

    column: int
    knots: np.ndarray
    rotation: np.ndarray  # from the spline's basis to the bends

    def __call__(self, score: np.ndarray) -> np.ndarray:
        # Not by BLAS, whose rounding would depend on how many other subjects there are.
        parts = zip(self.rotation, _spline_basis(score, self.knots).T, strict=True)
        return np.transpose(sum(np.outer(turn, column) for turn, column in parts))


@dataclass(frozen=True, eq=False)
class Side:
    """The chance of lying to one side of a threshold, which is at one of `cuts`."""

    column: int
    cuts: np.ndarray
    chances: np.ndarray
    above: bool

    def __call__(self, score: np.ndarray) -> np.ndarray:
        passed = np.append(0, np.cumsum(self.chances))[np.searchsorted(self.cuts, score)]
        return np.clip(passed if self.above else 1 - passed, 0, 1)


@dataclass(frozen=True, eq=False)
class Step:
    """The chance of lying on all of these sides."""

    sides: Sequence[Side]

    def __call__(self, straight: np.ndarray) -> np.ndarray:
        chance = np.ones(straight.shape[1])
        for side in self.sides:
            chance *= side(straight[side.column])
        return chance


@dataclass(frozen=True, eq=False)
class Terms:
    """The columns are the strong scores, their bends, steps, the other scores and the products.

    The first three sorts also drift with time.
    """

    scores: Sequence[Score]
    n_strong: int = 0
    bends: Sequence[Bends] = ()
    steps: Sequence[Step] = ()

    @cached_property
    def products(self) -> list[tuple[int, int]]:
        pairs = combinations(range(self.n_strong), 2)
        return [(a, b) for a, b in pairs if self.scores[a].covariate != self.scores[b].covariate]

    @cached_property
    def n_drifting(self) -> int:
        return self.n_strong + sum(each.rotation.shape[1] for each in self.bends) + len(self.steps)

    @property
    def step_columns(self) -> slice:
        return slice(self.n_drifting - len(self.steps), self.n_drifting)

    @cached_property
    def description(self) -> np.ndarray:
        """For each column: its kind, and the two covariates that it is made of, or one twice."""
        of = [score.covariate for score in self.scores]
        straight = [(STRAIGHT, own, own) for own in of]
        bent = [
            (BEND + order, of[bends.column], of[bends.column])
            for bends in self.bends
            for order in range(bends.rotation.shape[1])
        ]
        products = [(PRODUCT, of[a], of[b]) for a, b in self.products]
        steps = [(STEP, of[step.sides[0].column], of[step.sides[-1].column]) for step in self.steps]
        rows = [*straight[: self.n_strong], *bent, *steps, *straight[self.n_strong :], *products]
        return np.array(rows, int).reshape(-1, 3)

    def columns(self, values: np.ndarray) -> np.ndarray:
        """From encoded covariates, shaped (covariates, rows), to (rows, columns)."""
        straight = [score(values[score.covariate]) for score in self.scores]
        return self.expand(np.reshape(straight, (len(straight), values.shape[1])))

    def expand(self, straight: np.ndarray) -> np.ndarray:
        """The same from the straight columns, shaped (scores, rows)."""
        first, second = np.array(self.products, int).reshape(-1, 2).T
        parts = [
            straight[: self.n_strong],
            *(bends(straight[bends.column]).T for bends in self.bends),
            *(step(straight)[None] for step in self.steps),
            straight[self.n_strong :],
            straight[first] * straight[second],
        ]
        return np.ascontiguousarray(np.concatenate(parts).T)


def full_terms(scores: Sequence[Score], straight: np.ndarray, n_strong: int) -> Terms:
    """`scores` and their columns, `straight`, come with the strongest first."""
    found = [_bends(j, straight[j]) for j in range(n_strong) if isinstance(scores[j], Number)]
    return Terms(scores, n_strong, [bends for bends in found if bends])


def _bends(column: int, score: np.ndarray) -> Bends | None:
    knots = np.unique(np.quantile(score, _KNOTS, method="inverted_cdf"))
    if len(knots) < len(_KNOTS):  # most rows share one value, or there are few values
        knots = np.unique(np.quantile(np.unique(score), _KNOTS, method="inverted_cdf"))
    if len(knots) < 3:
        return None
    basis = _spline_basis(score, knots)
    triangle = np.linalg.qr(basis, mode="r") / np.sqrt(len(score))
    rotation = np.linalg.inv(triangle * np.sign(np.diag(triangle))[:, None])
    return Bends(column, knots, rotation[:, 2:])


def _spline_basis(score: np.ndarray, knots: np.ndarray) -> np.ndarray:
    """One, the score, and cubics that are straight beyond the outer knots."""
    past = np.maximum(score - knots[:, None], 0)
    cubes = past * past * past
    slopes = (cubes[:-1] - cubes[-1]) / (knots[-1] - knots[:-1, None])
    return np.vstack([np.ones(len(score)), score, slopes[:-1] - slopes[-1]]).T
