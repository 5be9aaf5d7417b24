"""Shares out the gap between a subject's prediction and a typical patient's among their values.

The typical patient is turned into the subject one value at a time, and each value is credited with
the change that it makes, averaged over orders (Shapley's values). So the parts add up exactly.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import Any

import numpy as np

MOST_NAMED = 8
# With more parts than this, only the rotations of one order and of its reverse are taken. That is
# exact as far as values act alone or in pairs, and takes n (n − 1) + 2 predictions, not 2ⁿ.
_MOST_IN_EVERY_ORDER = 6

Predict = Callable[[list[list[Any]]], np.ndarray]


@dataclass(frozen=True, eq=False)
class Reasons:
    """``typical + parts.sum(axis=0)`` is the subject's prediction, at each time."""

    groups: list[list[int]]  # the covariates of each part: one, or all that are not named
    parts: np.ndarray  # (groups, times)
    typical: np.ndarray


def find_reasons(
    predict: Predict, values: Sequence[Any], typical: Sequence[Any], order: Sequence[int]
) -> Reasons:
    """``predict`` takes rows of values and gives (rows, times). ``order`` lists the covariates,
    those that matter most first; past ``MOST_NAMED`` they share one part."""
    differing = [place for place in order if values[place] != typical[place]]
    groups = [[place] for place in differing]
    if len(groups) > MOST_NAMED + 1:
        groups[MOST_NAMED:] = [differing[MOST_NAMED:]]
    orders = _orders(len(groups))
    stages = list({frozenset(own[:n]): None for own in orders for n in range(len(own) + 1)})

    def row(stage: frozenset[int]) -> list[Any]:
        changed = {place for group in stage for place in groups[group]}
        return [values[j] if j in changed else usual for j, usual in enumerate(typical)]

    found = dict(zip(stages, predict([row(stage) for stage in stages]), strict=True))
    parts = np.zeros((len(groups), len(found[frozenset()])))
    for own in orders:
        for n, group in enumerate(own):
            parts[group] += found[frozenset(own[: n + 1])] - found[frozenset(own[:n])]
    return Reasons(groups, parts / len(orders), found[frozenset()])


def whole_points(parts: np.ndarray, total: int) -> list[int]:
    """Shares as whole percentage points that add up to ``total``, each moved the least."""
    exact = 100 * parts
    whole = np.round(exact)
    while len(whole) and (short := np.sign(total - whole.sum())):
        whole[np.argmax(short * (exact - whole))] += short
    return [int(each) for each in whole]


def _orders(n: int) -> list[tuple[int, ...]]:
    if n <= _MOST_IN_EVERY_ORDER:
        return list(permutations(range(n)))
    rotations = [(*range(first, n), *range(first)) for first in range(n)]
    return rotations + [each[::-1] for each in rotations]
