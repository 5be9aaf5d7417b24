"""A cohort's ties as rules that can be handed out, since none rests on fewer than ten patients.

Numbers are cut only at a formula's knots, or at values that ten patients share. Every count under
ten is taken to be the same, so a rule cannot show whether nobody broke it or a few did.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, permutations, product
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from survband_core.explanation.classes import MOST_CODES, table_of
from survband_core.explanation.regions import THIN_CORNERS, outward
from survband_core.explanation.ties import STOPS, UNUSUAL, Ties
from survband_core.formula import FEWEST, Variable

_MOST_SHARED, _MOST_RULES = 100, 600


class Condition(NamedTuple):
    """One of: a level ``among`` these codes, a number ``above`` one or ``up_to`` one or both, or a
    number above another covariate's."""

    place: int
    among: list[float] | None = None
    above: float | None = None
    up_to: float | None = None
    above_place: int | None = None


class Rule(NamedTuple):
    """Few patients meet all these conditions. If it is ``firm``, fewer than ten do."""

    when: list[Condition]
    stops: bool
    firm: bool


@dataclass(frozen=True, eq=False)
class Pooled:
    """A covariate in classes of ten patients or more: by its ``codes``, or else between ``cuts``.
    A category's code is its position among the formula's levels."""

    place: int
    values: np.ndarray  # by row: the number or the code, with NaN for a gap or a rare level
    codes: list[float]
    cuts: list[float]

    @classmethod
    def of(cls, place: int, column: pd.Series, variable: Variable) -> Self:
        if variable.kind != "number":
            codes = pd.Index(variable.levels, dtype=object).get_indexer(column.astype(object))
            return cls(
                place, np.where(codes < 0, np.nan, codes), [*range(len(variable.levels))], []
            )
        numbers = column.to_numpy(float, na_value=np.nan)
        known = np.sort(numbers[~np.isnan(numbers)])
        distinct, counts = np.unique(known, return_counts=True)
        shared = distinct[counts >= FEWEST]
        if 1 < len(shared) <= len(distinct) <= MOST_CODES and not (distinct % 1).any():
            return cls(
                place, np.where(np.isin(numbers, shared), numbers, np.nan), shared.tolist(), []
            )
        busiest = shared[np.argsort(-counts[counts >= FEWEST], kind="stable")[:_MOST_SHARED]]
        cuts, n_below = [], 0
        for cut in np.union1d(busiest, variable.knots).tolist():
            count = int(np.searchsorted(known, cut, side="right"))
            if min(count - n_below, len(known) - count) >= FEWEST:
                cuts.append(cut)
                n_below = count
        return cls(place, numbers, [], cuts)

    @property
    def size(self) -> int:
        return len(self.codes) or len(self.cuts) + 1

    @property
    def of_row(self) -> np.ndarray:
        """−1 for a gap."""
        found = np.searchsorted(self.codes or self.cuts, self.values)
        return np.where(np.isnan(self.values), -1, found)

    def condition(self, position: int, side: int = 0) -> Condition:
        """For this class; and for a number, with all beyond it on that side."""
        if self.codes:
            return Condition(self.place, among=[self.codes[position]])
        if side > 0:
            return Condition(self.place, above=self.cuts[position - 1])
        return Condition(self.place, up_to=self.cuts[position])


@dataclass(frozen=True)
class _Found:
    rarity: float
    when: list[Condition]
    firm: bool
    may_stop: bool = True


def pool(X: pd.DataFrame, variables: Sequence[Variable]) -> dict[int, Pooled]:
    """For the covariates that a formula uses."""
    used = (j for j, own in enumerate(variables) if own.n_points)
    return {j: Pooled.of(j, X.iloc[:, j], variables[j]) for j in used}


def pooled_rules(ties: Ties, pooled: dict[int, Pooled]) -> list[Rule]:
    """Those that stop an answer come first. As for `Ties`, they stop few of the cohort's own."""
    places = [j for j in ties.classes if j in pooled and pooled[j].size > 1]
    sets = [pair for pair in combinations(places, 2) if pair in ties.associations]
    threes = {tie.places: None for tie in ties.ties if tie.places[2:]}
    found = [x for pair in permutations(places, 2) for x in _order(*(pooled[j] for j in pair))]
    for several in (*sets, *(three for three in threes if {*three} <= {*places})):
        own = sorted((pooled[j] for j in several), key=lambda x: not x.codes)
        found += _levels(own) if own[-1].codes else _tails(*own)
    rules, n_rows = [], len(ties.X)
    caught = {stops: np.zeros(n_rows, bool) for stops in (True, False)}
    for each in sorted(found, key=lambda x: (not x.may_stop, x.rarity))[:_MOST_RULES]:
        rows = np.all([_rows(condition, pooled) for condition in each.when], axis=0)
        for stops, (bar, share) in [(True, STOPS), (False, UNUSUAL)][not each.may_stop :]:
            if each.rarity < bar and (caught[stops] | rows).sum() < max(share * n_rows, FEWEST):
                caught[stops] |= rows
                rules.append(Rule(each.when, stops, stops and each.firm))
                break
    return sorted(rules, key=lambda x: (not x.stops, len(x.when), not x.firm))


def _rows(condition: Condition, pooled: dict[int, Pooled]) -> np.ndarray:
    values = pooled[condition.place].values
    if condition.among is not None:
        return np.isin(values, condition.among)
    if condition.above_place is not None:
        return values > pooled[condition.above_place].values
    return values <= condition.up_to if condition.above is None else values > condition.above


def _rarity(seen: np.ndarray | int, expected: np.ndarray | float) -> np.ndarray:
    return np.where(seen < FEWEST, FEWEST / 2, seen) / (expected + 1e-12)


def _order(smaller: Pooled, larger: Pooled) -> Iterator[_Found]:
    known = ~np.isnan(smaller.values + larger.values)
    broken = int(np.sum(smaller.values > larger.values))
    if smaller.cuts and larger.cuts and broken < UNUSUAL[0] * known.sum():
        expected = np.searchsorted(np.sort(larger.values[known]), smaller.values[known]).mean()
        if (rarity := float(_rarity(broken, expected))) < UNUSUAL[0]:
            yield _Found(rarity, [Condition(smaller.place, above_place=larger.place)], False)


def _levels(several: Sequence[Pooled]) -> Iterator[_Found]:
    """The cells with few patients are also judged together, as the empty ones are for `Ties`."""
    *firsts, last = several
    shape, rows = [own.size for own in firsts], np.array([own.of_row for own in firsts])
    first = np.where((rows < 0).any(axis=0), -1, np.ravel_multi_index(tuple(rows), shape, "clip"))
    table = table_of(first, last.of_row, (int(np.prod(shape)), last.size))
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / max(table.sum(), 1)
    judged = np.outer(table.max(axis=1) >= FEWEST, table.max(axis=0) >= FEWEST)
    few = judged & (table < FEWEST)
    rarity, together = _rarity(table, expected), _rarity(table[few].sum(), expected[few].sum())
    rarity[few] = np.minimum(rarity[few], together)
    is_firm = few & ((table[few].sum() < FEWEST) | (_rarity(table, expected) < STOPS[0] / 5))
    kinds = np.where(judged, np.digitize(rarity, [STOPS[0], UNUSUAL[0]]), 2)
    for row, kind, firm in product(np.flatnonzero((kinds < 2).any(axis=1)), (0, 1), (True, False)):
        if (cells := (kinds[row] == kind) & (is_firm[row] == firm)).any():
            positions = zip(firsts, np.unravel_index(row, shape), strict=True)
            when = [own.condition(int(position)) for own, position in positions]
            when.append(Condition(last.place, [last.codes[k] for k in np.flatnonzero(cells)]))
            yield _Found(float(rarity[row, cells].max()), when, firm)


def _tails(first: Pooled, last: Pooled) -> Iterator[_Found]:
    """The last is a number. Where its patients thin out slowly, some lie well beyond the tenth from
    the end. So a rule keeps its distance, by the classes that it took to go from thirty to ten."""
    table = table_of(first.of_row, last.of_row, (first.size, last.size))
    for sides in product((0,) if first.codes else (1, -1), (1, -1)):
        seen = outward(table, sides, np.add)
        margins = (outward(table.sum(axis=1 - n), [side], np.add) for n, side in enumerate(sides))
        rarity = _rarity(seen, np.outer(*margins) / max(table.sum(), 1))
        rarity *= THIN_CORNERS if sides[0] else 1
        columns = np.arange(last.size)[:: sides[1]]
        for may_stop, bar in [(True, STOPS[0]), (False, UNUSUAL[0])]:
            reached = last.size
            for row in np.arange(first.size)[:: sides[0] or 1][abs(sides[0]) :]:
                counts, rare = seen[row, columns], np.flatnonzero(rarity[row, columns] < bar)
                if counts[0] < 3 * FEWEST or not len(rare):
                    continue
                thinning = np.sum((counts >= FEWEST) & (counts < 3 * FEWEST))
                step = int(rare[0] + thinning * (1 + may_stop))
                # Of two numbers, a rule for the inner class covers those beyond it.
                if 0 < step < reached:
                    reached = step if sides[0] else reached
                    when = [first.condition(row, sides[0]), last.condition(columns[step], sides[1])]
                    is_firm = bool(counts[step] < FEWEST)
                    yield _Found(float(rarity[row, columns[rare[0]]]), when, is_firm, may_stop)
