"""Looks for a step in risk that the smooth guide has missed: in one column, or where two meet.

Where the step lies is never known exactly. So its column is the chance of being past it, and a
subject near it has a band that allows for either side.
"""

from collections.abc import Iterator
from itertools import combinations, product

import numpy as np
from scipy.sparse import csc_array
from scipy.special import softmax

from survband_core.guide.likelihood import Likelihood
from survband_core.guide.penalties import penalised_inverse
from survband_core.guide.terms import Side, Step, Terms

# The χ² that the best of all the steps tried seldom reaches by chance.
LEAST_EVIDENCE = 13.0
# A corner has more ways to be lucky.
_CORNER_HANDICAP = 3.0
_PAIRED = 6  # of the strongest columns
_COARSE, _FINE = 12, 400  # cuts tried in searching, and then in placing
_FEWEST_EVENTS, _FEWEST_EXPECTED = 100, 10.0  # in all, and on either side: else χ² is no guide


class _Tester:
    """Score tests for adding an indicator to the guide, allowing for the columns that it has.

    The indicator's effect may be constant, or drift with time.
    """

    def __init__(self, at: Likelihood, penalties: np.ndarray) -> None:
        model, expected = at.model, at.expected.sum(axis=0)
        self._n_events = expected.sum()
        centred = model.columns - expected @ model.columns / self._n_events
        residuals = at.residuals.T @ model.timeline.shapes[:, :2]
        self._by_row = np.column_stack([centred * expected[:, None], residuals, expected])
        information = centred.T @ self._by_row[:, : centred.shape[1]]
        self._inverses = [
            penalised_inverse(information[:width, :width], penalties[own])
            for own, width in model.blocks[:2]
        ]

    def sums(self, group: np.ndarray, n_groups: int, within: np.ndarray | None) -> np.ndarray:
        weights = np.ones(len(group)) if within is None else within
        members = csc_array((weights, group, np.arange(len(group) + 1)), (n_groups, len(group)))
        return members @ self._by_row

    def evidence(self, sums: np.ndarray) -> np.ndarray:
        """χ² for each indicator, from the sums over its rows."""
        expected, best = sums[..., -1], np.zeros(sums.shape[:-1])
        others = self._n_events - expected
        usable = np.minimum(expected, others) >= _FEWEST_EXPECTED
        for place, inverse in enumerate(self._inverses, -1 - len(self._inverses)):
            overlap = sums[..., : len(inverse)].reshape(-1, len(inverse))
            explained = np.einsum("ij,ij->i", overlap @ inverse, overlap).reshape(best.shape)
            variance = np.maximum(expected * others / self._n_events - explained, 1)
            best = np.maximum(best, usable * sums[..., place] ** 2 / variance)
        return best


def find_step(terms: Terms, at: Likelihood, penalties: np.ndarray) -> Step | None:
    """`at` is the guide's maximum under these penalties."""
    if terms.n_strong == 0 or at.model.timeline.count.sum() < _FEWEST_EVENTS:
        return None
    tester = _Tester(at, penalties)
    strong = np.ascontiguousarray(at.model.columns[:, : terms.n_strong].T)
    evidence, sides = max(_search(tester, terms, strong), key=lambda found: found[0])
    if evidence < LEAST_EVIDENCE / 2:
        return None
    for place in [*range(len(sides))] * len(sides):
        others = Step([*sides[:place], *sides[place + 1 :]])(strong)
        evidence, sides[place] = _place(tester, sides[place], strong, others)
    handicap = _CORNER_HANDICAP * (len(sides) - 1)
    return Step(sides) if evidence - handicap >= LEAST_EVIDENCE else None


def _search(
    tester: _Tester, terms: Terms, strong: np.ndarray
) -> Iterator[tuple[float, list[Side]]]:
    """The best step in each column, and in each corner of each pair, on a coarse grid."""
    yield 0.0, []
    cuts = [_cuts(score, _COARSE) for score in strong]
    bins = [np.searchsorted(own, score) for own, score in zip(cuts, strong, strict=True)]

    def side(column: int, cut: int, above: bool) -> Side:
        return Side(column, cuts[column][[cut]], np.ones(1), above)

    for j in (j for j, own in enumerate(cuts) if len(own) > 1):
        found = tester.evidence(_split(tester.sums(bins[j], len(cuts[j]) + 1, None), True))
        yield float(found.max()), [side(j, int(found.argmax()), True)]
    for a, b in combinations(range(min(_PAIRED, len(strong))), 2):
        if terms.scores[a].covariate == terms.scores[b].covariate:
            continue
        shape = len(cuts[a]) + 1, len(cuts[b]) + 1
        table = tester.sums(bins[a] * shape[1] + bins[b], shape[0] * shape[1], None)
        for first, second in product((True, False), repeat=2):
            corners = _split(_split(table.reshape(*shape, -1), first).swapaxes(0, 1), second)
            found = tester.evidence(corners).T - _CORNER_HANDICAP
            i, k = np.unravel_index(found.argmax(), found.shape)
            yield float(found.max()), [side(a, int(i), first), side(b, int(k), second)]


def _place(
    tester: _Tester, side: Side, strong: np.ndarray, within: np.ndarray
) -> tuple[float, Side]:
    score = strong[side.column]
    cuts = _cuts(score, _FINE)
    sums = tester.sums(np.searchsorted(cuts, score), len(cuts) + 1, within)
    found = tester.evidence(_split(sums, side.above))
    # The likelihood is about exp(χ² / 2). Its root allows for that being only an approximation.
    return float(found.max()), Side(side.column, cuts, softmax(found / 4), side.above)


def _cuts(score: np.ndarray, most: int) -> np.ndarray:
    """Halfway between neighbouring values, at even shares of the rows."""
    values, counts = np.unique(score, return_counts=True)
    shares = np.arange(1, most) / most * len(score)
    below = np.unique(np.minimum(np.searchsorted(np.cumsum(counts), shares), len(values) - 2))
    return (values[below] + values[below + 1]) / 2


def _split(by_bin: np.ndarray, above: bool) -> np.ndarray:
    """From sums for the bins between the cuts to sums for one side of each cut."""
    return np.cumsum(by_bin[::-1], axis=0)[-2::-1] if above else np.cumsum(by_bin, axis=0)[:-1]
