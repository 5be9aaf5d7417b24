"""The kinds of patient who hardly ever had an arm, as conditions on the features."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from survband_core.forest import Training
from survband_core.formula.parts import FEWEST, Arms, Condition, Void
from survband_core.formula.rounding import rounded, roundest
from survband_core.formula.terms import Features
from survband_core.guide import Found, Treatment, Voids


def make_arms(treatment: Treatment, training: Training, features: Features) -> Arms:
    """They are sought among the rows as points, so a threshold lies between two of those."""
    values = np.array([own.values for own in features.points])
    search, known = Voids(replace(training, values=values)), np.ones(len(values), bool)
    voids = []
    for number, arm in enumerate(treatment.arms):
        found = search.of(treatment.covariate, arm, arm, known)
        for void in found.voids:
            conditions = list(_conditions(found, void.bounds, features, values))
            if len(conditions) == len(void.bounds):
                voids.append(Void(number, conditions))
    return Arms(treatment.covariate, list(treatment.modifiers), voids)


def _conditions(
    found: Found, bounds: Sequence[tuple[int, float, bool]], features: Features, values: np.ndarray
) -> Iterator[Condition]:
    """Each holds for as many rows as the search's own bound does."""
    for column, cut, above in bounds:
        is_leaning = column == len(found.scores)
        slopes = found.slopes if is_leaning else np.arange(len(found.scores)) == column
        slopes = slopes * (1.0 if above else -1.0)
        theirs, mine = np.zeros((2, values.shape[1]))
        numbers, kept = [], []
        for j in np.flatnonzero(slopes).tolist():
            score = found.scores[j]
            points = features.points[score.covariate]
            theirs += slopes[j] * score(values[score.covariate])
            if (table := points.table(score)) is not None:
                numbers.append(features.number(score.covariate, table))
                kept += rounded(slopes[j], 3)
                mine += kept[-1] * features.factors[numbers[-1]][1][points.nearest]
        count, ranked = int(np.sum(theirs > (cut if above else -cut))), np.sort(mine)[::-1]
        lower = ranked[ranked < ranked[max(count, FEWEST) - 1] - 1e-9]
        if numbers and len(lower):
            high, low = ranked[len(ranked) - len(lower) - 1], lower[0]
            margin = (high - low) / 4
            yield Condition(numbers, kept, roundest(low + margin, high - margin))
