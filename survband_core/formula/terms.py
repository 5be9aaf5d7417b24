"""The guide's columns as products of features, each a table over one covariate's points."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from survband_core.formula.parts import FEWEST, Term
from survband_core.formula.points import Points
from survband_core.formula.rounding import rounded
from survband_core.formula.subjects import at_places
from survband_core.guide import (
    ARM,
    BEND,
    MISPLACED,
    PRODUCT,
    RULE,
    SECOND_BEND,
    STRAIGHT,
    Guide,
    Side,
    Slope,
    side_spread,
    soft_steps,
)

# In standard deviations of the risk.
RISK_KNOTS = np.array([-8, *np.linspace(-2.25, 2.25, 25), 8])
_LEAST_DOUBT = 0.02  # in the log hazard

Factor = tuple[int, np.ndarray]  # a covariate, and a value at each of its points


@dataclass(frozen=True, eq=False)
class Draft:
    """A term whose features have no numbers yet."""

    factors: Sequence[Factor]
    by_risk: np.ndarray | None = None

    @classmethod
    def of(cls, factors: Iterable[Factor]) -> "Draft":
        """With one factor for each covariate."""
        joined: dict[int, np.ndarray] = {}
        for covariate, table in factors:
            joined[covariate] = joined.get(covariate, 1.0) * table
        return cls(list(joined.items()))


@dataclass(frozen=True, eq=False)
class Features:
    """Those of all the causes, each once, in the order in which they were first wanted."""

    points: Sequence[Points]
    factors: list[Factor] = field(default_factory=list)
    _numbers: dict[tuple[int, bytes], int] = field(default_factory=dict)

    def number(self, covariate: int, table: np.ndarray) -> int:
        table = np.round(table, 3) + 0.0
        key = covariate, table.tobytes()
        if key not in self._numbers:
            self._numbers[key] = len(self.factors)
            self.factors.append((covariate, table))
        return self._numbers[key]

    def term(self, draft: Draft, risk: float = 0.0) -> Term:
        by_risk = [] if draft.by_risk is None else rounded(draft.by_risk, decimals=4)
        return Term([self.number(*each) for each in draft.factors], rounded(risk)[0], by_risk)

    def rows(self) -> np.ndarray:
        """Shaped (rows, features)."""
        found = [at_places(table, self.points[j].places) for j, table in self.factors]
        return np.reshape(found, (len(found), len(self.points[0].places))).T


@dataclass(frozen=True, eq=False)
class Drafts:
    """For one cause."""

    guide: Guide
    points: Sequence[Points]

    @cached_property
    def straight(self) -> list[Factor | None]:
        tables = [self.points[own.covariate].table(own) for own in self.guide.terms.scores]
        pairs = zip(self.guide.terms.scores, tables, strict=True)
        return [None if table is None else (own.covariate, table) for own, table in pairs]

    @cached_property
    def arms(self) -> list[Factor]:
        own = self.guide.terms.treatment
        return [(own.covariate, contrast) for contrast in own.contrasts] if own else []

    @cached_property
    def columns(self) -> list[Draft | None]:
        """In the guide's order. None for one that would rest on too few patients."""
        terms, straight = self.guide.terms, self.straight
        bends, crossed = self._bends(), iter(self._crossed(0.0))
        by_kind: dict[int, Iterator[Draft | None]] = {
            ARM: (Draft([arm]) for arm in self.arms),
            STRAIGHT: (own and Draft([own]) for own in straight),
            BEND: bends,
            SECOND_BEND: bends,
            RULE: (self._rule(rule.factors) for rule in terms.rules),
            PRODUCT: (self._product(straight[a], straight[b]) for a, b in terms.products),
        }
        return [next(crossed if kind > ARM else by_kind[kind]) for kind in terms.kinds]

    def doubts(self, beta: np.ndarray) -> Iterator[Draft]:
        """Terms whose coefficients are unknown, with mean 0 and variance 1: for the side of each
        threshold, and for where the treatment's effect changes. `beta` goes by column."""
        for rule, heights in zip(self.guide.terms.rules, self.guide.unseen.heights.T, strict=True):
            if not (whole := self._rule(rule.factors)):
                continue
            height = np.sqrt(np.mean(heights**2))
            for number, (covariate, _) in enumerate(whole.factors):
                own = [x for x in rule.factors if self._covariate_of(x) == covariate]
                sides = self._draft([x for x in own if isinstance(x, Side)])
                if not sides or not sides.factors:
                    continue
                spread = height * side_spread(sides.factors[0][1])
                slopes = self._draft([x for x in own if not isinstance(x, Side)])
                if slopes and spread.max() > _LEAST_DOUBT:
                    others = [*whole.factors[:number], *whole.factors[number + 1 :]]
                    yield Draft.of([(covariate, spread), *slopes.factors, *others])
        yield from self._misplacing(beta)

    def _bends(self) -> Iterator[Draft | None]:
        for bends in self.guide.terms.bends:
            own, count = self.straight[bends.column], bends.rotation.shape[1]
            if own and len(self.points[own[0]].codes) > count + 1:
                yield from (Draft([(own[0], table)]) for table in bends(own[1]).T)
            else:
                yield from [None] * count

    def _misplacing(self, beta: np.ndarray) -> Iterator[Draft]:
        up, down = (self._crossed(shift) for shift in (MISPLACED, -MISPLACED))
        sums: dict[tuple[int, int], Draft] = {}
        for j, (high, low) in enumerate(zip(up, down, strict=True)):
            if high is None or low is None:
                continue
            half = beta[j - len(up)] / 2
            if high.by_risk is not None and low.by_risk is not None:
                key = j % len(self.arms), -1
                before = sums[key].by_risk if key in sums else 0
                sums[key] = replace(high, by_risk=before + half * (high.by_risk - low.by_risk))
            else:
                arm, (covariate, table) = high.factors
                key = j % len(self.arms), covariate
                before = sums[key].factors[1][1] if key in sums else 0
                sums[key] = Draft([arm, (covariate, before + half * (table - low.factors[1][1]))])
        for own in sums.values():
            if abs(own.factors[1][1] if own.by_risk is None else own.by_risk).max() > 1e-3:
                yield own

    def _crossed(self, shift: float) -> list[Draft | None]:
        """The arms times the modifiers and the risk, were those so much higher."""
        terms, found = self.guide.terms, list[Draft | None]()
        moved = {
            j: own and (own[0], own[1] + shift * (j in terms.stepping))
            for j, own in enumerate(self.straight)
        }
        factors = [moved[j] for j in terms.modifying]
        for own in (moved[j] for j in terms.stepping):
            steps = soft_steps(own[1] if own else np.zeros(1))
            factors += [own and (own[0], table) for table in steps]
        found += [self._product(arm, own) for own in factors for arm in self.arms]
        if terms.risk:
            risks = RISK_KNOTS + shift
            tables = [risks * terms.risk.spread, *soft_steps(risks)]
            found += [Draft([arm], table) for table in tables for arm in self.arms]
        return found

    def _product(self, first: Factor | None, second: Factor | None) -> Draft | None:
        """Of two marks, it tells of each of the four groups that they make."""
        if first is None or second is None:
            return None
        if len(np.unique(first[1])) == len(np.unique(second[1])) == 2:
            a, b = ((x > x.min())[self.points[j].nearest] for j, x in (first, second))
            if any(0 < count < FEWEST for count in np.bincount(a + 2 * b)):
                return None
        return Draft([first, second])

    def _rule(self, factors: Sequence[Side | Slope]) -> Draft | None:
        sides = self._draft([each for each in factors if isinstance(each, Side)])
        inside = np.ones(len(self.points[0].places))
        for covariate, table in sides.factors if sides else ():
            inside *= at_places(table, self.points[covariate].places)
        count = int(np.sum(inside > 0.5))
        if sides and sides.factors and min(count, len(inside) - count) < FEWEST:
            return None
        return self._draft(factors)

    def _draft(self, factors: Sequence[Side | Slope]) -> Draft | None:
        found = []
        for factor in factors:
            if (own := self.straight[factor.column]) is None:
                return None
            found.append((own[0], factor(own[1]).astype(float)))
        return Draft.of(found)

    def _covariate_of(self, factor: Side | Slope) -> int:
        return self.guide.terms.scores[factor.column].covariate
