"""Each covariate as a few points: round knots, or the levels that enough patients have."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from survband_core.cohort import Covariate
from survband_core.formula.parts import FEWEST, Level
from survband_core.formula.rounding import round_cuts, roundest
from survband_core.guide import Indicator, Number

_FEWEST_KNOTS, _MOST_KNOTS, _MOST_GRADES = 12, 60, 5


@dataclass(frozen=True, eq=False)
class Points:
    """The named points come first, then any for the other levels, and then any for a gap."""

    covariate: Covariate
    codes: np.ndarray  # each named point's encoded value
    scores: np.ndarray  # and its normal score, if it has an order
    has_other: bool
    has_gap: bool
    complete: bool  # whether every level that occurs is named
    places: np.ndarray  # by row. Those who are too few for a point are at the typical one

    @property
    def size(self) -> int:
        return len(self.codes) + self.has_other + self.has_gap

    @cached_property
    def nearest(self) -> np.ndarray:
        return (self.places + 0.5).astype(int)

    @property
    def levels(self) -> list[Level]:
        levels = self.covariate.levels
        return [] if levels is None else [_plain(levels[int(code)]) for code in self.codes]

    @property
    def values(self) -> np.ndarray:
        """The rows' encoded values, had they been recorded as the points."""
        n_levels = self.covariate.n_levels
        other = np.setdiff1d(np.arange(n_levels), self.codes)[: int(self.has_other)]
        codes = [*self.codes, *other, *[n_levels or np.nan] * self.has_gap]
        return np.array(codes or [0.0])[self.nearest]

    def table(self, score: Number | Indicator) -> np.ndarray | None:
        """One of the guide's straight columns at each point. None if too few patients have it."""
        table = np.zeros(self.size)
        if isinstance(score, Number):
            table[: len(self.codes)] = self.scores
        elif np.isnan(score.code) or score.code == self.covariate.n_levels:
            table[self.size - self.has_gap :] = score.scale
        else:
            table[: len(self.codes)] = score.scale * (self.codes == score.code)
        if self.size == 0 or np.ptp(table) == 0:
            return None
        return table if isinstance(score, Number) else table - table[self.nearest].mean()


def make_points(
    covariate: Covariate, column: np.ndarray, scores_to_cut: Iterable[float], is_arm: bool
) -> Points:
    """A number gets knots near the normal scores at which the guide's rules cut it."""
    is_gap = column == covariate.n_levels if covariate.n_levels else np.isnan(column)
    known = np.sort(column[~is_gap])
    distinct, counts = np.unique(known, return_counts=True)
    is_number = covariate.levels is None and not is_arm
    codes = _knots(known, scores_to_cut) if is_number else distinct[counts >= FEWEST]
    n_rare = 0 if is_number else int(counts[counts < FEWEST].sum())
    has_other, has_gap = bool(covariate.n_levels and n_rare >= FEWEST), is_gap.sum() >= FEWEST
    if len(codes) == 0 or len(codes) + has_other + has_gap < 2:
        return Points(covariate, codes[:0], codes[:0], False, False, False, np.zeros(len(column)))
    ranks = np.searchsorted(known, codes) + np.searchsorted(known, codes, side="right")
    scores = ndtri(ranks / 2 / len(known))
    if is_number:
        codes, scores = _with_tails(known, codes, scores)
    places = np.interp(column, codes, np.arange(len(codes)))
    if covariate.n_levels:
        typical = counts[counts >= FEWEST].argmax()
        places[~np.isin(column, codes)] = len(codes) if has_other else typical
    else:
        places = places if is_number else np.floor(places + 0.5)
        typical = abs(scores).argmin()
    places[is_gap] = len(codes) + has_other if has_gap else typical
    complete = covariate.levels is None or len(codes) == len({*covariate.levels, *covariate.absent})
    return Points(covariate, codes, scores, has_other, bool(has_gap), complete, places)


def _knots(known: np.ndarray, scores_to_cut: Iterable[float]) -> np.ndarray:
    count = len(known)
    distinct, counts = np.unique(known, return_counts=True)
    if count < FEWEST or (len(distinct) <= _FEWEST_KNOTS and counts.min() >= FEWEST):
        return distinct[counts >= FEWEST]
    furthest = -ndtri(min(FEWEST / count, 0.4))
    n_knots = int(np.clip(math.sqrt(count) / 2, _FEWEST_KNOTS, _MOST_KNOTS))
    scores = [*np.linspace(-furthest, furthest, n_knots)[:-1], *scores_to_cut]
    ranks = np.minimum(count * ndtr(scores), count - 2.5 * FEWEST)
    knots = round_cuts(known, ranks, FEWEST)
    # The last is found from the top, as the first was from the bottom.
    if not knots or knots[-1] < known[-FEWEST]:
        last = 0.0 - round_cuts(-known[::-1], [FEWEST], 0)[0] if count > 2 * FEWEST else None
        while knots and last is not None and np.sum((knots[-1] < known) & (known <= last)) < FEWEST:
            if np.sum(known == knots[-1]) >= FEWEST:
                last = None
            else:
                knots.pop()
        knots += [] if last is None else [last]
    return np.array(knots)


def _with_tails(
    known: np.ndarray, knots: np.ndarray, scores: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """One more knot at each end, as far out as a cohort of this size would reach if the inner
    knots' trend went on. So the most extreme patients have no say in it."""
    if len(knots) < 3:
        return knots, scores
    furthest = -ndtri(0.5 / len(known))
    for side in (1, -1):  # the top, and then the bottom as the top of the negatives
        own, level = side * knots[::side], side * scores[::side]
        # A few grades, each of which many have, are taken to be all that there are.
        if len(own) > _MOST_GRADES or np.sum(side * known == own[-1]) < FEWEST:
            inner = min(int(np.searchsorted(level, level[-1] - 0.7)), len(own) - 2)
            reach = (own[-1] - own[inner]) * (furthest - level[-1]) / (level[-1] - level[inner])
            end = roundest(own[-1] + 0.8 * reach, own[-1] + 1.3 * reach)
            end = min(end, 0.0) if own[-1] <= 0 and np.sum(side * known > 0) < FEWEST else end
            if end > own[-1]:
                own, level = np.append(own, end), np.append(level, furthest)
        knots, scores = side * own[::side] + 0.0, side * level[::side]
    return knots, scores


def _plain(level: object) -> Level:
    level = level.item() if isinstance(level, np.number | np.bool_) else level
    is_plain = isinstance(level, Level) and level not in (math.inf, -math.inf)
    return level if is_plain and isinstance(level, Level) else str(level)
