"""The combinations of two or three covariates that a cohort hardly has.

A combination's *rarity* is the patients who have it, and a few more, over the number that would if
the covariates had nothing to do with each other. The few more put a plain rule with some exceptions
ahead of a thin tail. A number counts together with all those further out, so it is at least as rare
as any nearer one.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import Any

import numpy as np

from survband_core.explanation.classes import Classes, table_of

_MOST_CELLS, _FIRST_ROWS = 400, 2000
_FEWEST_MISSES = 20
_ALONE = 3
# Any two measurements that go together leave corners nearly empty, with no rule behind it.
THIN_CORNERS = 3


@dataclass(frozen=True, eq=False)
class Region:
    """``sides`` are 0 for a level, and ±1 for a number and those above or below it. The last
    covariate runs along the second axis of ``rarities``, and the others along the first."""

    places: tuple[int, ...]
    sides: tuple[int, ...]
    rarities: np.ndarray

    def rarity(self, classes: Mapping[int, Classes], values: Sequence[Any]) -> float:
        cell = 0
        for place in self.places:
            found = classes[place].find(values[place])
            if found is None:
                return np.inf
            cell = cell * len(classes[place].counts) + found
        return float(self.rarities.flat[cell])


@dataclass(frozen=True, eq=False)
class Order:
    """The first number is hardly ever above the second."""

    places: tuple[int, int]
    rarity_if_broken: float
    broken: np.ndarray  # by row

    def rarity(self, classes: Mapping[int, Classes], values: Sequence[Any]) -> float:
        smaller, larger = (values[place] for place in self.places)
        return self.rarity_if_broken if smaller > larger else np.inf


Tie = Region | Order
# A tie, and the rarity that each row would have as a new patient.
Found = Iterator[tuple[Tie, np.ndarray]]


def regions(classes: Mapping[int, Classes], places: tuple[int, ...], most: float) -> Found:
    """Those in which some combination has a rarity of `most` or less."""
    *firsts, last = (classes[place] for place in places)
    first, height = _together(firsts)
    table = table_of(first, last.of_row, (height, len(last.counts)))
    known, more = (first >= 0) & (last.of_row >= 0), _a_few(len(first))
    for sides in product(*((0,) if classes[x].lows is None else (1, -1) for x in places)):
        axes = sides[-2:]
        seen = outward(table, axes, np.add)
        margins = (outward(table.sum(axis=1 - n), [side], np.add) for n, side in enumerate(axes))
        expected = np.outer(*margins) / max(table.sum(), 1) + 1e-12
        if not any(axes):
            # Empty cells are also judged together: Good and Turing's estimate of their share is
            # that of the cells with one patient.
            singles, empty = np.sum(table == 1), expected[table == 0].sum() + 1e-12
            new, own = (seen + more) / expected, (_but_for_one(seen) + more) / expected
            new = np.where(seen, new, np.minimum(new, (singles + more) / empty))
            own = np.where(
                seen > 1, own, np.minimum(own, (singles - 1 + more) / (empty + expected))
            )
            new[expected < 1e-9] = np.inf
        else:
            inward, thin = [-side for side in axes], THIN_CORNERS if all(axes) else 1
            new, own = (
                thin * outward((count + more) / expected, inward, np.minimum)
                for count in (seen, _but_for_one(seen))
            )
        if new.min() <= most:
            yield Region(places, sides, new), np.where(known, own[first, last.of_row], np.inf)


def orders(classes: Mapping[int, Classes], places: tuple[int, int], most: float) -> Found:
    for pair in (places, places[::-1]):
        smaller, larger = (classes[place].numbers for place in pair)
        if smaller is None or larger is None or any(classes[x].lows is None for x in pair):
            return
        known, broken = ~(np.isnan(smaller) | np.isnan(larger)), smaller > larger
        if known.any() and broken.sum() < most * known.sum():
            expected = np.searchsorted(np.sort(larger[known]), smaller[known]).mean()
            counts = np.array([broken.sum(), _but_for_one(broken.sum())]) + _a_few(len(broken))
            if counts[0] <= most * expected:
                new, own = counts / expected
                yield Order(pair, float(new), broken), np.where(broken, own, np.inf)


def settled_by_two(classes: Mapping[int, Classes]) -> Iterator[tuple[int, int, int]]:
    """Three covariates of which the first two, and neither alone, all but settle the last."""
    levelled = {x: own for x, own in classes.items() if own.lows is None}
    n_rows = len(next(iter(classes.values())).of_row) if classes else 0
    some = slice(None, None, max(n_rows // _FIRST_ROWS, 1))

    def misses(first: np.ndarray, height: int, last: Classes) -> int:
        table = table_of(first[some], last.of_row[some], (height, len(last.counts)))
        return int(table.sum() - table.max(axis=1).sum())

    alone = {
        (a, c): misses(own.of_row, len(own.counts), levelled[c])
        for (a, own), c in product(levelled.items(), levelled)
    }
    for a, b in combinations(levelled, 2):
        both, height = _together([levelled[a], levelled[b]])
        if height <= _MOST_CELLS and len(np.unique(both[some])) <= len(both[some]) / 10:
            for c, last in levelled.items():
                fewest = min(alone[a, c], alone[b, c])
                if fewest >= _FEWEST_MISSES and misses(both, height, last) <= fewest / 10:
                    yield a, b, c


def _a_few(n_rows: int) -> float:
    return max(1.0, np.sqrt(n_rows) / 12)


def _but_for_one(seen: np.ndarray) -> np.ndarray:
    """What a row would find there as a new patient. Where it has company, the count is already a
    fair estimate of how many come."""
    return seen - (seen <= _ALONE)


def _together(several: Sequence[Classes]) -> tuple[np.ndarray, int]:
    """By row, a class for each combination of theirs; and how many there are."""
    first, *others = several
    of_row, size = first.of_row, len(first.counts)
    for each in others:
        lacking = (of_row < 0) | (each.of_row < 0)
        of_row = np.where(lacking, -1, of_row * len(each.counts) + each.of_row)
        size *= len(each.counts)
    return of_row, size


def outward(table: np.ndarray, sides: Sequence[int], how: np.ufunc) -> np.ndarray:
    """Each cell, combined with all that lie beyond it on these sides."""
    for axis, side in enumerate(sides):
        if side > 0:
            table = np.flip(how.accumulate(np.flip(table, axis), axis), axis)
        elif side < 0:
            table = how.accumulate(table, axis)
    return table
