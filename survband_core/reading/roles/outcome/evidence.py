"""What the values say of a time and a status together, whatever their names."""

from functools import cached_property

import numpy as np
from scipy.stats import rankdata

from survband_core.reading.roles import events
from survband_core.reading.roles.chance import all_within, spaced
from survband_core.reading.table import Column

# The most that a loose association can weigh, and the weight of an exact one.
_LOOSE, EXACT = 1.5, 4.0
_ROWS = 2_000
_FEWEST = 5


def last_day(time: np.ndarray) -> np.ndarray:
    """Those who share the longest time, as all do who see a study out. Few times tie by chance."""
    last = time == np.nanmax(time, initial=0)
    return last & (last.sum() >= 2 * _FEWEST and len(np.unique(time)) > 20)


class Timing:
    """One candidate for the time, among the other ``times`` and the ``statuses``."""

    def __init__(self, time: Column, times: list[Column], statuses: list[Column]) -> None:
        self._column, self._times, self._statuses = time, times, statuses
        self._rows = spaced(np.flatnonzero(~np.isnan(time.numbers)), _ROWS)
        self._time = time.numbers[self._rows]
        self._last = last_day(self._time)

    def is_wrong(self, status: Column | None) -> bool:
        """Whether it has as few values as a visit's number, or runs on past the event."""
        few = self._column.kind == "number" and self._column.distinct <= min(4, len(self._rows) / 5)
        return few or (status is not None and self._outlasts(status))

    def belies(self, status: Column) -> bool:
        """Whether it cannot be this status's time."""
        codes = status.codes[self._rows]
        if status.distinct == 2 and self._last.any():
            # Whoever sees the study out is censored, so they have one status.
            at_the_end, anywhere = ((c == 0).mean() for c in (codes[self._last], codes))
            if min(at_the_end, 1 - at_the_end) > max(0.15, min(anywhere, 1 - anywhere) / 2):
                return True
        return any(
            min(misses.values()) < 0.1 and misses.get(status, 0) > 0.05 + 2 * min(misses.values())
            for misses in self._misses
        )

    def _outlasts(self, status: Column) -> bool:
        """Whether another time is shorter for just those with the event, as the true one is."""
        shorter = [other for other in self._twins if (other < self._time).any()]
        if not shorter:
            return False
        for level in events.suggest_values(status) or events.status_counts(status):
            had = np.asarray(status.levels == level)[self._rows]
            if min(had.sum(), (~had).sum()) >= _FEWEST and any(
                (other < self._time)[had].mean() > 0.9 and (other == self._time)[~had].mean() > 0.98
                for other in shorter
            ):
                return True
        return False

    def fit(self, status: Column) -> float:
        """How well the status accounts for where follow-up ends; 0 if no better than chance."""
        if any(misses.get(status, 1) < 0.05 for misses in self._misses):
            return EXACT
        codes = status.codes[self._rows]
        first = codes == np.bincount(codes + 1, minlength=2)[1:].argmax()
        sizes = int(first.sum()), int((~first).sum())
        if not min(sizes):
            return 0
        for group in (first, ~first):
            if group[self._last].all() and all_within(self._last.sum(), group) < 1e-4:
                return _LOOSE
        # Mann and Whitney's share of pairs, less two standard errors.
        share = abs(self._ranks[first].mean() - self._ranks[~first].mean()) / len(first)
        error = np.sqrt(len(first) / (12 * sizes[0] * sizes[1]))
        return float(np.clip(5 * (share - 2 * error), 0, _LOOSE))

    @cached_property
    def _ranks(self) -> np.ndarray:
        return rankdata(self._time)

    @cached_property
    def _twins(self) -> list[np.ndarray]:
        """The other times that often equal this one."""
        others = (c.numbers[self._rows] for c in self._times if c is not self._column)
        return [
            other
            for other in others
            if (same := other == self._time).sum() > len(same) / 20
            and len(np.unique(other[same])) >= min(_FEWEST, same.sum() / 2)
        ]

    @cached_property
    def _misses(self) -> list[dict[Column, float]]:
        """For each longer twin: how far each status is from saying who stops sooner than it.

        Something ended their follow-up, so the right status has a value that they lack.
        """
        found = []
        for other in self._twins:
            cut, same = self._time < other, self._time == other
            if cut.sum() >= 2 * _FEWEST and (self._time > other).mean() <= 0.02:
                found.append({c: _miss(c.codes[self._rows], cut, same) for c in self._statuses})
        return [misses for misses in found if misses]


def _miss(codes: np.ndarray, cut: np.ndarray, same: np.ndarray) -> float:
    """The least that a value's share among those ``cut`` short is of its share among the rest."""
    size = int(codes.max()) + 2
    among_cut, among_rest = (
        np.bincount(codes[g] + 1, minlength=size) / g.sum() for g in (cut, same)
    )
    telling = (among_rest > 0.1) & (among_rest * cut.sum() >= _FEWEST)
    return float((among_cut[telling] / among_rest[telling]).min(initial=1))
