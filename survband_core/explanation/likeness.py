"""What the patients who are like this one, as far as is known, say of the rest of the values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from survband_core.explanation.classes import Classes
from survband_core.explanation.regions import Order
from survband_core.explanation.ties import Ties

_FEWEST_EXACT = 20


@dataclass(frozen=True)
class Hint:
    """The commonest level and its share; or the range of a number's middle four fifths."""

    level: Any = None
    share: float = 0.0
    low: float = np.nan
    high: float = np.nan


def alike(
    ties: Ties, values: Sequence[Any], weights: Mapping[int, float], count: int, among: np.ndarray
) -> np.ndarray:
    """The rows that match in every covariate with a weight, if there are enough. Otherwise the
    nearest `count`, and any as near."""
    rows = np.flatnonzero(among)
    distances = np.zeros(len(rows))
    for place, weight in weights.items():
        classes = ties.classes[place]
        if (
            weight
            and values[place] is not None
            and (own := classes.find(values[place])) is not None
        ):
            apart = np.arange(len(classes.counts)) != own
            by_class = (
                apart if classes.lows is None else 2 * abs(classes.ranks - classes.ranks[own])
            )
            distances += weight * np.append(by_class, 1.0)[classes.of_row[rows]]
    exact = distances == 0
    if exact.sum() >= max(_FEWEST_EXACT, count // 2):
        return rows[exact]
    return rows[distances <= np.sort(distances)[:count].max(initial=0)]


def hint(ties: Ties, values: Sequence[Any], place: int) -> Hint | None:
    """None if the values that are known say nothing of this one."""
    strengths = {
        other: ties.associations[other, place]
        for other in ties.classes
        if values[other] is not None and (other, place) in ties.associations
    }
    if not strengths:
        return None
    classes = ties.classes[place]
    among = (classes.of_row >= 0) & _in_order(ties, values, place)
    weights = {other: own**2 / (1.05 - own**2) for other, own in strengths.items()}
    rows = alike(ties, values, weights, max(30, int(2 * np.sqrt(among.sum()))), among)
    if not len(rows):
        return None
    if classes.levels:
        counts = np.bincount(classes.of_row[rows])
        return Hint(classes.levels[counts.argmax()], float(counts.max() / len(rows)))
    assert classes.numbers is not None
    numbers = classes.numbers[rows]
    low, high = (
        np.quantile(numbers, 0.1, method="lower"),
        np.quantile(numbers, 0.9, method="higher"),
    )
    return Hint(low=float(low), high=float(high))


def spread_by(classes: Classes, rows: np.ndarray, quantity: np.ndarray) -> float:
    """How much of a quantity's spread among these rows goes with this covariate: the standard
    deviation of its classes' means, less what chance gives."""
    known = classes.coarse[rows] >= 0
    own, quantity = classes.coarse[rows][known], quantity[known]
    counts = np.bincount(own)
    n_classes = np.count_nonzero(counts)
    if not 1 < n_classes < len(own):
        return 0.0
    means = (np.bincount(own, quantity) / np.maximum(counts, 1))[own]
    within = np.sum((quantity - means) ** 2) / (len(own) - n_classes)
    return float(np.sqrt(max(means.var() - (n_classes - 1) * within / len(own), 0)))


def _in_order(ties: Ties, values: Sequence[Any], place: int) -> np.ndarray:
    """The rows whose number would keep every order with the values that are known."""
    numbers, kept = ties.classes[place].numbers, np.ones(len(ties.X), bool)
    for tie in ties.ties:
        if isinstance(tie, Order) and place in tie.places and numbers is not None:
            smaller, larger = (numbers if x == place else values[x] for x in tie.places)
            if smaller is not None and larger is not None:
                kept &= smaller <= larger
    return kept
