"""Kinds of patient among whom something, such as an arm, all but never occurs.

They are learnt from covariates alone. Each is a box within a few thresholds, with two counts.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.special import bdtr, binom
from sklearn.tree import DecisionTreeClassifier

from survband_core.forest import Training
from survband_core.guide.scores import Score, scores_of, straight_columns

# In a void fewer than this many had it, and at most this share.
_MOST_CASES, _MOST_SHARE = 10, 0.02
_FEWEST_CASES = 5  # with fewer in the whole cohort, every patient is in one
# The chance that a randomised trial has a void. Each threshold is taken to be the best of this
# many places in each column.
_FALSE_VOIDS, _PLACES = 0.002, 3
_DEPTH, _FEWEST_ROWS = 4, 10
# The tree and the leaning look at no more than these; a single threshold is sought in all.
_TREE_ROWS, _TREE_COLUMNS = 20_000, 50
_REMEMBERED = 64

Bound = tuple[int, float, bool]  # a column, a threshold in it, and whether the box lies above


@dataclass(frozen=True)
class Void:
    bounds: tuple[Bound, ...]
    n_rows: int
    n_cases: int


@dataclass(frozen=True, eq=False)
class Found:
    """For one set of known covariates. The columns are the scores and then the leaning, which is
    their sum with these slopes."""

    scores: Sequence[Score]
    slopes: np.ndarray
    voids: Sequence[Void]  # the simplest first

    def around(self, subject: np.ndarray) -> tuple[Void, list[int]] | None:
        """The simplest void that holds this subject, and the covariates that put them there."""
        if not self.voids:
            return None
        own = straight_columns(self.scores, subject[:, None])
        columns = np.vstack([own, self.slopes @ own])
        void = next((each for each in self.voids if _inside(each.bounds, columns)[0]), None)
        if void is None:
            return None
        pulls = -self.slopes * own[:, 0]
        leaning = [j for j in np.argsort(-pulls)[:3] if pulls[j] >= pulls.max() / 3]
        places = [k for j, _, _ in void.bounds for k in ([j] if j < len(own) else leaning)]
        return void, list(dict.fromkeys(self.scores[j].covariate for j in places))


@dataclass(frozen=True, eq=False)
class Voids:
    training: Training
    _recent: dict[tuple[int, float, float, bytes], Found] = field(default_factory=dict)

    def __reduce__(self) -> tuple[type, tuple[Training]]:
        return Voids, (self.training,)

    def of(self, covariate: int, low: float, high: float, known: np.ndarray) -> Found:
        """Where this covariate is not between these values, going by the others that are `known`.
        Rows that lack it do not count."""
        known = known & (np.arange(len(known)) != covariate)
        key = covariate, low, high, known.tobytes()
        if (found := self._recent.get(key)) is None:
            if len(self._recent) >= _REMEMBERED:
                self._recent.clear()
            column, n_levels = self.training.values[covariate], self.training.n_levels[covariate]
            rows = column != n_levels if n_levels else ~np.isnan(column)
            chosen = [j for j, score in enumerate(self._scores) if known[score.covariate]]
            had = (low <= column[rows]) & (column[rows] <= high)
            slopes, voids = _search(self._columns[chosen][:, rows], had)
            found = self._recent[key] = Found([self._scores[j] for j in chosen], slopes, voids)
        return found

    @cached_property
    def _scores(self) -> list[Score]:
        training = self.training
        return [score for j in range(len(training.values)) for score in scores_of(training, j)]

    @cached_property
    def _columns(self) -> np.ndarray:
        return straight_columns(self._scores, self.training.values)


def _search(columns: np.ndarray, had: np.ndarray) -> tuple[np.ndarray, list[Void]]:
    """The leaning's slopes, and the voids. `columns` is shaped (scores, rows)."""
    slopes = np.zeros(len(columns))
    if had.sum() < _FEWEST_CASES:
        return slopes, [Void((), len(had), int(had.sum()))]
    if had.all() or len(columns) == 0:
        return slopes, []
    centred = had - had.mean()
    strongest = np.argsort(-abs(columns @ centred) / (columns.std(axis=1) + 1e-9), kind="stable")
    strongest = strongest[:_TREE_COLUMNS]
    slopes[strongest] = _leaning(columns[strongest], centred)
    columns = np.vstack([columns, slopes @ columns])
    # The leaning is fitted to the cases, so its slopes and the choice of them are searches too.
    allowance = len(strongest) / 2 + np.log(binom(len(slopes), len(strongest)))

    def evidence(
        n_rows: np.ndarray, n_cases: np.ndarray, bounds: Sequence[Bound], share: float
    ) -> np.ndarray:
        """−log of the chance of so few cases, beyond what the search would find in a trial."""
        few = (n_cases < _MOST_CASES) & (n_cases <= _MOST_SHARE * n_rows) & (n_rows >= _FEWEST_ROWS)
        chance = bdtr(np.minimum(n_cases, n_rows), n_rows, share)
        searched = len(bounds) * np.log(_PLACES * len(columns)) - np.log(_FALSE_VOIDS)
        searched += allowance * any(j == len(slopes) for j, _, _ in bounds)
        return few * (-np.log(np.maximum(chance, 1e-300)) - searched)

    def as_void(bounds: tuple[Bound, ...]) -> Void | None:
        inside = _inside(bounds, columns)
        counts = np.array([inside.sum(), had[inside].sum()])
        # Where cases are merely less common, chance leaves larger pockets empty.
        beside = (had[_inside([bound], columns) & ~inside] for bound in bounds)
        share = min(own.mean() for own in (had, *beside) if len(own))
        if evidence(counts[0], counts[1], bounds, share) <= 0:
            return None
        fewer = (as_void(bounds[:j] + bounds[j + 1 :]) for j in range(len(bounds)) if bounds[1:])
        return next(filter(None, fewer), Void(bounds, *counts.tolist()))

    boxes = list(_leaves(columns, had, strongest))
    for above, turned in [(False, columns), (True, -columns)]:
        # A box at one end of a column stops short of the first case, or of the second, and so on.
        cases = np.sort(turned[:, had], axis=1)[:, :_MOST_CASES]
        n_rows, n_cases = (
            np.array([(own < edge[:, None]).sum(axis=1) for edge in cases.T]).T
            for own in (turned, cases)
        )
        found = evidence(n_rows, n_cases, [(0, 0.0, above)], had.mean())
        for j in np.flatnonzero(found.max(axis=1) > 0):
            edge = cases[j, found[j].argmax()]
            cut = (edge + turned[j, turned[j] < edge].max()) / 2
            boxes.append(((int(j), float(-cut if above else cut), above),))

    def order(void: Void) -> tuple[int, int]:
        return sum(1 + 2 * (j == len(slopes)) for j, _, _ in void.bounds), -void.n_rows

    # A box may be nearly empty only because much of it lies in another, so the rest must be too.
    voids, left = [], np.ones(len(had), bool)
    for void in sorted(filter(None, map(as_void, boxes)), key=order):
        added = left & _inside(void.bounds, columns)
        if added.any() and had[added].mean() <= _MOST_SHARE:
            voids.append(void)
            left &= ~added
    return slopes, voids


def _leaning(columns: np.ndarray, centred: np.ndarray) -> np.ndarray:
    """The slopes of a ridge regression, for a choice that turned on several covariates together."""
    deviations = columns - columns.mean(axis=1, keepdims=True)
    gram = deviations @ deviations.T + len(columns) * np.eye(len(columns))
    return np.linalg.solve(gram, deviations @ centred)


def _leaves(columns: np.ndarray, had: np.ndarray, used: np.ndarray) -> Iterator[tuple[Bound, ...]]:
    """The boxes of a small tree, as far down as the cases first become rare."""
    rows = slice(None, None, -(-len(had) // _TREE_ROWS))
    grower = DecisionTreeClassifier(
        criterion="entropy", max_depth=_DEPTH, min_samples_leaf=_FEWEST_ROWS, random_state=0
    )
    tree = grower.fit(columns[used, rows].T, had[rows]).tree_
    waiting: list[tuple[int, tuple[Bound, ...]]] = [(0, ())]
    while waiting:
        node, bounds = waiting.pop()
        if bounds and 1 - tree.value[node, 0, 0] <= _MOST_SHARE:
            yield bounds
        if tree.children_left[node] >= 0:
            cut = int(used[tree.feature[node]]), float(tree.threshold[node])
            waiting.append((tree.children_left[node], (*bounds, (*cut, False))))
            waiting.append((tree.children_right[node], (*bounds, (*cut, True))))


def _inside(bounds: Sequence[Bound], columns: np.ndarray) -> np.ndarray:
    inside = np.ones(columns.shape[1], bool)
    for column, cut, above in bounds:
        inside &= (columns[column] > cut) == above
    return inside
