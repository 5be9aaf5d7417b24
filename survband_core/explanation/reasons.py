"""Shares out the gap between the cohort's answer and a subject's among the values known of them.

The values are made known one group at a time, and each group is credited with the change that it
makes, averaged over orders (Shapley's values). So the parts add up exactly.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

MOST_NAMED = 8
# With more parts than this, only the rotations of one order and of its reverse are taken. That is
# exact as far as values act alone or in pairs, and takes n (n − 1) + 2 predictions, not 2ⁿ.
_MOST_IN_EVERY_ORDER = 6

Predict = Callable[[list[list[int]]], np.ndarray]


@dataclass(frozen=True, eq=False)
class Reasons:
    """The cohort's answer and ``parts.sum(axis=0)`` make the subject's, at each time."""

    groups: list[list[int]]  # the covariates of each part
    parts: np.ndarray  # (groups, times)
    has_rest: bool  # whether the last group is of all that are not named


def find_reasons(predict: Predict, groups: Sequence[list[int]], cohort: np.ndarray) -> Reasons:
    """``predict`` takes lists of the covariates that are known, and gives (lists, times).
    ``groups`` come with those that matter most first; past ``MOST_NAMED`` they share one part."""
    groups, has_rest = list(groups), len(groups) > MOST_NAMED + 1
    if has_rest:
        groups[MOST_NAMED:] = [[place for group in groups[MOST_NAMED:] for place in group]]
    orders = _orders(len(groups))
    stages = list({frozenset(own[: n + 1]): None for own in orders for n in range(len(own))})
    known = [[place for group in stage for place in groups[group]] for stage in stages]
    found = {frozenset[int](): cohort, **dict(zip(stages, predict(known), strict=True))}
    parts = np.zeros((len(groups), len(cohort)))
    for own in orders:
        for n, group in enumerate(own):
            parts[group] += found[frozenset(own[: n + 1])] - found[frozenset(own[:n])]
    return Reasons(groups, parts / len(orders), has_rest)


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
