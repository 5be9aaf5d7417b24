"""Hints and bounds that can be handed out, since none rests on fewer than ten patients."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from survband_core.explanation.bounds import Bounds
from survband_core.explanation.likeness import Hint
from survband_core.explanation.pooled import Condition, Pooled
from survband_core.explanation.ties import Ties
from survband_core.formula import FEWEST, Variable

_MOST_SOURCES, _MOST_RUNS, _MOST_LEVELS = 5, 8, 20
_FEWEST_ALIKE = 3 * FEWEST
_REACH, _LEAST_ROOM, _MOST_TIMES, _HEAP = 3, 0.1, 100, 0.1


def pooled_hints(ties: Ties, pooled: dict[int, Pooled], place: int) -> list[tuple[Condition, Hint]]:
    """What one other value says of this one. The hint that says most comes first."""
    strengths = {j: ties.associations.get((j, place), 0) for j in pooled}
    sources = sorted(filter(strengths.get, strengths), key=lambda j: -strengths[j])
    own, found = pooled[place], []
    for source in sources[:_MOST_SOURCES]:
        for condition, rows in _kinds(pooled[source]):
            if hint := usual_hint(own, rows):
                within = (hint.low <= own.values) & (own.values <= hint.high)
                gain = strengths[source] if own.codes else 1 - within.mean()
                found.append((gain, condition, hint))
    return [(condition, hint) for _, condition, hint in sorted(found, key=lambda x: -x[0])]


def usual_hint(own: Pooled, rows: np.ndarray | slice = slice(None)) -> Hint | None:
    """The commonest code and its rough share; or the cuts about the middle four fifths, though
    never nearer an end than its tenth patient."""
    values = np.sort(own.values[rows][~np.isnan(own.values[rows])])
    if len(values) < _FEWEST_ALIKE:
        return None
    if own.codes:
        counts = np.array([np.sum(values == code) for code in own.codes])
        share = np.floor(20 * min(counts.max(), len(values) - FEWEST) / len(values)) / 20
        is_common = counts.max() >= FEWEST and share > 0
        return Hint(own.codes[counts.argmax()], float(share)) if is_common else None
    distinct, counts = np.unique(own.values[~np.isnan(own.values)], return_counts=True)
    marks = np.union1d(own.cuts, [x for x in distinct[[0, -1]] if counts[distinct == x] >= FEWEST])
    if not len(marks):
        return None
    inward = max(len(values) // 10, FEWEST - 1)
    low, high = (marks[abs(marks - x).argmin()] for x in values[[inward, -1 - inward]])
    return Hint(low=float(low), high=float(high))


def pooled_bounds(variable: Variable) -> Bounds:
    """From the knots alone, whose outermost are about where such a cohort ends."""
    knots = np.array(variable.knots)
    floor = -_end(-knots[::-1], variable.whole and variable.shares[0] >= _HEAP)
    ceiling = _end(knots, variable.whole and variable.shares[-1] >= _HEAP)
    return Bounds(max(floor, 0.0) if knots[0] >= 0 else floor, knots[0], knots[-1], ceiling)


def _end(knots: np.ndarray, is_heap: bool) -> float:
    """Even past a heap, fewer than ten may lie, of whom the knots say nothing."""
    last, inner = float(knots[-1]), float(knots[max(len(knots) - 3, 0)])
    if len(knots) < 3:
        return last + _MOST_TIMES * max(abs(last), last - inner, 1)
    room = max((1 if is_heap else _REACH) * (last - inner), _LEAST_ROOM * float(np.ptp(knots)))
    # Measurements often have tails that thin evenly only in logs.
    in_logs = last * min((last / inner) ** _REACH, _MOST_TIMES) if inner > 0 else last
    return float(f"{max(last + room, last if is_heap else in_logs):.6g}")


def _kinds(source: Pooled) -> Iterator[tuple[Condition, np.ndarray]]:
    """Its commonest levels, or a few runs of it, each with its rows."""
    values = source.values
    for code in sorted(source.codes, key=lambda x: -np.sum(values == x))[:_MOST_LEVELS]:
        yield Condition(source.place, among=[code]), values == code
    if source.cuts:
        below = np.array([np.sum(values <= cut) for cut in source.cuts])
        n_known = np.sum(~np.isnan(values))
        n_runs = int(np.clip(n_known // (2 * _FEWEST_ALIKE), 2, _MOST_RUNS))
        near = {int(abs(below - n_known * k / n_runs).argmin()) for k in range(1, n_runs)}
        for low, high in pairwise([-np.inf, *(source.cuts[k] for k in sorted(near)), np.inf]):
            above, up_to = (float(x) if np.isfinite(x) else None for x in (low, high))
            yield Condition(source.place, None, above, up_to), (low < values) & (values <= high)
