"""The guide's columns: straight ones for all covariates, and more for the strongest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from survband_core.guide.pool import Pool
from survband_core.guide.scores import Number, Score, straight_columns
from survband_core.guide.treatment import Treatment

STRAIGHT, BEND, SECOND_BEND, PRODUCT, RULE, POOLED = range(6)
# The treatment's: an arm alone, and times the risk, a modifier, and a soft step in either.
ARM, BY_RISK, BY_MODIFIER, BY_RISK_STEP, BY_MODIFIER_STEP = range(6, 11)
N_KINDS = 11
_KNOTS = (0.05, 0.35, 0.65, 0.95)
_STEPS, _SOFTNESS = np.linspace(-1.5, 1.5, 7), 0.25  # in standard deviations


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
        if len(self.cuts) == 1:  # as in every rule that is tried, so it is worth being quick
            return (score > self.cuts[0]) == self.above
        totals = np.append(0, np.cumsum(self.chances))
        # Past the last cut it must be exactly 1: a spread is the root of what is left.
        passed = (totals / totals[-1])[np.searchsorted(self.cuts, score)]
        return passed if self.above else 1 - passed


@dataclass(frozen=True, eq=False)
class Slope:
    """A straight column that levels off at both ends, so that a product of three is never wild."""

    column: int

    def __call__(self, score: np.ndarray) -> np.ndarray:
        return np.tanh(score)


Factor = Side | Slope


@dataclass(frozen=True, eq=False)
class Rule:
    """A product of up to three factors: a step, a window, a corner, a slope within one."""

    factors: Sequence[Factor]

    def __call__(self, straight: np.ndarray) -> np.ndarray:
        product = np.ones(straight.shape[1])
        for factor in self.factors:
            product *= factor(straight[factor.column])
        return product

    def spread(self, straight: np.ndarray) -> np.ndarray:
        """Its standard deviation from not knowing where the thresholds lie."""
        chance = Rule([each for each in self.factors if isinstance(each, Side)])(straight)
        slope = Rule([each for each in self.factors if isinstance(each, Slope)])(straight)
        return slope * side_spread(chance)


@dataclass(frozen=True, eq=False)
class Risk:
    """A patient's log hazard in an average arm and at an average time."""

    slopes: np.ndarray  # of the columns that are not the treatment's
    mean: float  # over the training rows
    spread: float

    def __call__(self, columns: np.ndarray) -> np.ndarray:
        # Row by row, or the rounding would depend on how many other subjects there are.
        return (np.ascontiguousarray(columns.T) * self.slopes).sum(axis=1) - self.mean


class Described(NamedTuple):
    """Subjects as the guide sees them; or one subject, for each way of filling in the unknown."""

    columns: np.ndarray  # (subjects, columns)
    pooled: np.ndarray  # (subjects, the pool's scores)


@dataclass(frozen=True, eq=False)
class Terms:
    """The columns are the strong scores, their bends, rules, the other scores, the pool's
    components and the products. The first three sorts also drift with time.

    With a treatment, its arms come before those, and drift too. After them come the arms times
    the modifiers' scores, the risk, and steps in those. Nothing else involves the treatment.
    """

    scores: Sequence[Score]
    pool: Pool | None = None
    n_strong: int = 0
    bends: Sequence[Bends] = ()
    rules: Sequence[Rule] = ()
    treatment: Treatment | None = None
    risk: Risk | None = None

    @property
    def n_contrasts(self) -> int:
        return len(self.treatment.contrasts) if self.treatment else 0

    @cached_property
    def modifying(self) -> list[int]:
        """The modifiers' scores."""
        named = self.treatment.modifiers if self.treatment else ()
        return [j for j, score in enumerate(self.scores) if score.covariate in named]

    @cached_property
    def stepping(self) -> list[int]:
        """Those of them that have over two values."""
        scores = ((j, self.scores[j]) for j in self.modifying)
        return [j for j, score in scores if isinstance(score, Number) and len(score.values) > 2]

    @cached_property
    def products(self) -> list[tuple[int, int]]:
        pairs = combinations(range(self.n_strong), 2)
        return [(a, b) for a, b in pairs if self.scores[a].covariate != self.scores[b].covariate]

    @cached_property
    def n_drifting(self) -> int:
        n_bends = sum(each.rotation.shape[1] for each in self.bends)
        return self.n_contrasts + self.n_strong + n_bends + len(self.rules)

    @cached_property
    def kinds(self) -> np.ndarray:
        return np.array([kind for kind, _ in self._description], int)

    @cached_property
    def covariates(self) -> np.ndarray:
        """Those that have a column of their own."""
        return np.unique(self._sources).astype(int)

    @cached_property
    def shares(self) -> csr_array:
        """How much of each column is made of each of `covariates`. Pooled columns have none."""
        made_of = [[self._sources[j] for j in own] for _, own in self._description]
        counts = np.array([len(own) for own in made_of], int)
        places = np.searchsorted(self.covariates, [each for own in made_of for each in own])
        columns = np.repeat(np.arange(len(counts)), counts)
        shape = len(counts), len(self.covariates)
        return csr_array((1 / np.repeat(counts, counts), (columns, places)), shape)

    def share_of(self, chosen: np.ndarray) -> np.ndarray:
        """How much of each column is made of the covariates that `chosen` marks."""
        shares = (self.shares @ chosen[self.covariates].astype(float)).round(9)
        if self.pool:
            shares[self.kinds == POOLED] = chosen[self.pool.covariates].mean()
        return shares

    def straight(
        self, values: np.ndarray, of_pool: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """From encoded covariates, shaped (covariates, rows), to the scores, the components and
        the arms' contrasts, shaped likewise; and the pool's own rows. `of_pool` has its scores'
        columns, if they are at hand."""
        parts, pooled = [straight_columns(self.scores, values)], np.empty((values.shape[1], 0))
        if self.pool:
            if of_pool is None:
                of_pool = straight_columns(self.pool.scores, values)
            pooled = self.pool.rows(of_pool)
            parts.append(self.pool.components(pooled))
        if self.treatment:
            parts.append(self.treatment.columns(values))
        return np.vstack(parts), pooled

    def describe(self, values: np.ndarray) -> Described:
        straight, pooled = self.straight(values)
        return Described(self.expand(straight), pooled)

    def expand(self, straight: np.ndarray) -> np.ndarray:
        """From those straight columns to all the columns, shaped (rows, columns)."""
        straight, arms = np.split(straight, [len(straight) - self.n_contrasts])
        first, second = np.array(self.products, int).reshape(-1, 2).T
        parts = [
            straight[: self.n_strong],
            *(bends(straight[bends.column]).T for bends in self.bends),
            *(rule(straight)[None] for rule in self.rules),
            straight[self.n_strong :],
            straight[first] * straight[second],
        ]
        columns = np.concatenate(parts)
        if self.treatment:
            columns = np.concatenate([arms, columns, self._crossed(arms, columns)])
        return np.ascontiguousarray(columns.T)

    def misplacing(self, columns: np.ndarray, beta: np.ndarray, shift: float) -> np.ndarray:
        """What the treatment's part of these subjects' log hazards would gain if their risk, or
        their place in a modifier that is a number, were so many standard deviations higher. It is
        shaped (subjects, each of those)."""
        arms, plain = columns.T[self.kinds == ARM], columns.T[self.kinds < ARM]
        slopes, gains = beta[np.flatnonzero(self.kinds > ARM)], []
        for moved in [*self.stepping, len(self.scores)]:
            shifts = shift * (np.arange(len(self.scores) + 1) == moved)
            up, down = (self._crossed(arms, plain, own) for own in (shifts, -shifts))
            gains.append(slopes @ (up - down) / 2)
        return np.transpose(gains)

    def _crossed(
        self, arms: np.ndarray, plain: np.ndarray, shifts: np.ndarray | None = None
    ) -> np.ndarray:
        """`plain` has the columns that are not the treatment's. `shifts` move each score, and last
        the risk. All go by column first."""
        shifts = np.zeros(len(self.scores) + 1) if shifts is None else shifts
        scores = plain[self.kinds[self.kinds < ARM] == STRAIGHT] + shifts[:-1, None]
        factors = [scores[self.modifying], *map(soft_steps, scores[self.stepping])]
        if self.risk:
            risk = self.risk(plain) + shifts[-1] * self.risk.spread
            factors += [risk[None], soft_steps(risk / self.risk.spread)]
        return (np.concatenate(factors)[:, None] * arms).reshape(-1, arms.shape[1])

    def with_risk(self, beta: np.ndarray, straight: np.ndarray) -> "Terms":
        """With the risk that these coefficients give. Only a treatment has a use for it."""
        if not self.treatment:
            return self
        slopes, plain = beta[np.flatnonzero(self.kinds < ARM)], replace(self, treatment=None)
        risks = plain.expand(straight[: -self.n_contrasts]) @ slopes
        return replace(self, risk=Risk(slopes, float(risks.mean()), float(risks.std()) or 1.0))

    @cached_property
    def _sources(self) -> list[int]:
        """The covariate of each score, and last the treatment."""
        treatment = [self.treatment.covariate] if self.treatment else []
        return [score.covariate for score in self.scores] + treatment

    @cached_property
    def _description(self) -> list[tuple[int, Sequence[int]]]:
        """For each column: its kind, and which of `_sources` it is made of."""
        straight = [(STRAIGHT, [j]) for j in range(len(self.scores))]
        crossed = [(BY_MODIFIER, [-1, j]) for j in self.modifying]
        crossed += [(BY_MODIFIER_STEP, [-1, j]) for j in self.stepping for _ in _STEPS]
        if self.risk:
            crossed += [(BY_RISK, [-1])] + [(BY_RISK_STEP, [-1])] * len(_STEPS)
        return [
            *[(ARM, [-1])] * self.n_contrasts,
            *straight[: self.n_strong],
            *(
                (BEND + order, [bends.column])
                for bends in self.bends
                for order in range(bends.rotation.shape[1])
            ),
            *((RULE, [factor.column for factor in rule.factors]) for rule in self.rules),
            *straight[self.n_strong :],
            *[(POOLED, ())] * (self.pool.size if self.pool else 0),
            *((PRODUCT, pair) for pair in self.products),
            *(each for each in crossed for _ in range(self.n_contrasts)),
        ]


def full_terms(plain: Terms, straight: np.ndarray, n_strong: int) -> Terms:
    """The scores and their columns, `straight`, come with the strongest first."""
    found = [_bends(j, straight[j]) for j in range(n_strong) if isinstance(plain.scores[j], Number)]
    return replace(plain, n_strong=n_strong, bends=[bends for bends in found if bends])


def side_spread(chance: np.ndarray) -> np.ndarray:
    """The standard deviation of being on one side of a threshold, given its chance."""
    # A third of the way to the further side, times the critical value, already reaches it.
    further = np.maximum(chance, 1 - chance)
    return np.minimum(np.sqrt(chance * (1 - chance)), further / 3)


def soft_steps(score: np.ndarray) -> np.ndarray:
    """Each rises by one. With random heights they make a curve of any shape."""
    return np.tanh((score - _STEPS[:, None]) / _SOFTNESS) / 2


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
