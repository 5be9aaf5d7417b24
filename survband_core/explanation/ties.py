"""Whether a patient's values could be a real patient's, going by the cohort's covariates alone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, combinations
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import DisjointSet

from survband_core.explanation.bounds import Bounds
from survband_core.explanation.classes import Classes, association
from survband_core.explanation.regions import Order, Tie, orders, regions, settled_by_two

MOST_EXAMINED = 40  # covariates, whose combinations are looked at
# A combination stops an answer, or earns a line, if its rarity is below the first of these, and
# so low that at most the second, as a share of the cohort's own patients, have one as low.
_STOPS, _UNUSUAL = (0.07, 0.01), (0.2, 0.025)
_CLOSELY_TIED = 0.7
_FEWEST_TO_SETTLE = 10


@dataclass(frozen=True)
class Clash:
    """One value that is beyond the data, or several that hardly go together.

    ``sides`` are as for a region, and None if the first number should not be above the second.
    ``count`` patients have such values, ``among`` those who have all but the last.
    """

    places: tuple[int, ...]
    sides: tuple[int, ...] | None
    count: int
    stops: bool
    among: int = 0


@dataclass(frozen=True, eq=False)
class Ties:
    X: pd.DataFrame
    classes: dict[int, Classes]  # of the covariates that were examined
    associations: dict[tuple[int, int], float]  # either way round, unless it is nil
    ties: Sequence[Tie]
    stop_below: float
    unusual_below: float
    _bounds: dict[int, Bounds] = field(default_factory=dict)

    @classmethod
    def of(cls, X: pd.DataFrame) -> Self:
        classes = _examined(X)
        associations: dict[tuple[int, int], float] = {}
        found, most = [], _UNUSUAL[0]
        for a, b in combinations(classes, 2):
            found.append(orders(classes, (a, b), most))
            if strength := association(classes[a], classes[b]):
                associations[a, b] = associations[b, a] = strength
                found.append(regions(classes, (a, b), most))
        found += [regions(classes, three, most) for three in settled_by_two(classes)]
        ties, rarest = [], np.full(len(X), np.inf)
        for tie, own in chain(*found):
            ties.append(tie)
            np.minimum(rarest, own, out=rarest)
        # A new patient is as likely to be among the rarest as any row is: a conformal bound. The
        # share is kept a little short, for the error of counting it.
        rarest.sort()
        bars = [
            min(bar, float(rarest[max(int(share * len(X) - 0.6 * np.sqrt(share * len(X))) - 1, 0)]))
            for bar, share in (_STOPS, _UNUSUAL)
        ]
        return cls(X, classes, associations, ties, bars[0], bars[1])

    def bounds(self, place: int) -> Bounds:
        if place not in self._bounds:
            numbers = self.X.iloc[:, place].to_numpy(float, na_value=np.nan)
            self._bounds[place] = Bounds.of(numbers, self._n_numbers)
        return self._bounds[place]

    def clashes(self, values: Sequence[Any]) -> list[Clash]:
        """Those that stop an answer come first. No covariates are named together twice."""
        found = [*self._alone(values)]
        impossible = {each.places[0] for each in found if each.stops}
        rest = [None if place in impossible else value for place, value in enumerate(values)]
        for clash in sorted(self._together(rest), key=_plainest):
            places = {*clash.places}
            if not any(len(x.places) > 1 and {*x.places} <= places for x in found):
                found.append(clash)
        return sorted(found, key=lambda clash: not clash.stops)

    def settled(self, values: Sequence[Any]) -> dict[int, tuple[Any, tuple[int, ...]]]:
        """For a covariate that is not known: the one level that the others leave it, and which of
        them do so. Values that clash settle nothing."""
        found: dict[int, tuple[Any, tuple[int, ...]]] = {}
        if any(clash.stops and not clash.count for clash in self.clashes(values)):
            return found
        values = list(values)
        while new := next(self._settling(values), None):
            place, values[place], by = new
            roots = (x for each in by for x in (found[each][1] if each in found else [each]))
            found[place] = values[place], tuple(dict.fromkeys(roots))
        return found

    def groups(self, places: Sequence[int]) -> list[list[int]]:
        """These covariates, with those that tell much the same put together, in the same order."""
        links = [pair for pair, own in self.associations.items() if own >= _CLOSELY_TIED]
        links += [(x, tie.places[2]) for tie in self.ties if tie.places[2:] for x in tie.places[:2]]
        linked = DisjointSet(places)
        for a, b in links:
            if a in linked and b in linked:
                linked.merge(a, b)
        groups: dict[int, list[int]] = {}
        for place in places:
            groups.setdefault(linked[place], []).append(place)
        return list(groups.values())

    @cached_property
    def _n_numbers(self) -> int:
        return max(sum(not isinstance(kind, pd.CategoricalDtype) for kind in self.X.dtypes), 1)

    def _alone(self, values: Sequence[Any]) -> Iterator[Clash]:
        for place, value in enumerate(values):
            if isinstance(value, str):
                if not (self.X.iloc[:, place] == value).any():
                    yield Clash((place,), (0,), 0, False)
            elif value is not None:
                own = self.bounds(place)
                if value < own.least or value > own.most:
                    side = 1 if value > own.most else -1
                    yield Clash((place,), (side,), 0, not own.floor <= value <= own.ceiling)

    def _together(self, values: Sequence[Any], about: int | None = None) -> Iterator[Clash]:
        for tie in self.ties:
            if (about is None or about in tie.places) and all(
                values[x] is not None for x in tie.places
            ):
                rarity = tie.rarity(self.classes, values)
                if rarity < self.unusual_below:
                    yield self._clash(tie, values, bool(rarity < self.stop_below))

    def _clash(self, tie: Tie, values: Sequence[Any], stops: bool) -> Clash:
        if isinstance(tie, Order):
            return Clash(tie.places, None, int(tie.broken.sum()), stops)
        levels_first = sorted(zip(tie.places, tie.sides, strict=True), key=lambda x: abs(x[1]))
        rows = [self.classes[x].rows_with(values[x], side) for x, side in levels_first]
        among = np.all(rows[:-1], axis=0)
        places, sides = zip(*levels_first, strict=True)
        return Clash(places, sides, int(np.sum(among & rows[-1])), stops, int(among.sum()))

    def _settling(self, values: list[Any]) -> Iterator[tuple[int, Any, list[int]]]:
        for place, classes in self.classes.items():
            if values[place] is not None or not classes.levels:
                continue
            left, by = [], []
            for level in np.array(classes.levels, object)[classes.counts > 0]:
                tried = [*values[:place], level, *values[place + 1 :]]
                barred = [x for x in self._together(tried, place) if x.stops and not x.count]
                if barred:
                    by += min(barred, key=_plainest).places
                else:
                    left.append(level)
                if len(left) > 1:
                    break
            if len(left) == 1 and by:
                sources = [x for x in dict.fromkeys(by) if x != place]
                if self._is_common(values, sources):
                    yield place, left[0], self._fewest(values, place, sources)

    def _is_common(self, values: Sequence[Any], places: Sequence[int]) -> bool:
        """A level that few have may go with one value of another by chance."""
        levels = (x for x in places if self.classes[x].levels)
        return all(
            self.classes[x].rows_with(values[x], 0).sum() >= _FEWEST_TO_SETTLE for x in levels
        )

    def _fewest(self, values: Sequence[Any], place: int, sources: list[int]) -> list[int]:
        """One of these is enough to name, if all its patients have one level."""
        for source in sources:
            rows = self.classes[source].rows_with(values[source], 0)
            if len({*self.classes[place].of_row[rows]} - {-1}) == 1:
                return [source]
        return sources


def _plainest(clash: Clash) -> tuple[bool, int, bool, int]:
    return not clash.stops, len(clash.places), clash.sides is not None, clash.count


def _examined(X: pd.DataFrame) -> dict[int, Classes]:
    """In a wide table, categories come before numbers: it is they that are made from others."""
    is_number = [not isinstance(kind, pd.CategoricalDtype) for kind in X.dtypes]
    places = np.argsort(is_number, kind="stable")[:MOST_EXAMINED]
    classes = {int(place): Classes.of(X.iloc[:, place]) for place in np.sort(places)}
    return {place: own for place, own in classes.items() if own.is_few}
