"""When enough of a subject's neighbours are at risk for a band to be relied on."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

# Support needs this many at risk in effect, and as much weight as this many typical neighbours.
FEWEST_AT_RISK, FEWEST_TYPICAL = 5, 2


class Support(NamedTuple):
    thin_until: float  # too few have entered up to this time
    until: float


@dataclass(frozen=True, eq=False)
class FollowUp:
    time: np.ndarray  # by row, in order
    entry: np.ndarray | None = None

    def support(self, weights: np.ndarray, start: float) -> Support:
        times = self.time[self._first]
        total, squares = self._at_risk(weights), self._at_risk(weights**2)
        typical = squares[0] if self.entry is None else weights @ weights
        # Far neighbours can be many after the near ones have gone, so their weight counts too.
        slack = 1 - 1e-9
        enough = (total**2 >= slack * FEWEST_AT_RISK * squares) & (
            total >= FEWEST_TYPICAL * typical
        )
        begin = 0
        if self.entry is not None:  # while neighbours are still arriving, a lull is not the end
            later = total * (enough & (times > start))
            begin = int(np.argmax(later >= later.max() / 2))
        count = np.argmin(np.append(enough[begin:], False))
        return Support(
            float(times[:begin][~enough[:begin]].max(initial=0)),
            float(times[begin + count - 1]) if count else 0.0,
        )

    def size_of_one(self, weights: np.ndarray, time: float) -> float:
        """The share of those at risk just after this time that one of them typically makes up."""
        own = weights[(self.time > time) & (self.entry is None or self.entry <= time)]
        return float(own @ own / own.sum() ** 2) if own.any() else 1.0

    def _at_risk(self, values: np.ndarray) -> np.ndarray:
        """Their sum over those at risk, at each distinct time."""
        total = np.cumsum(values[::-1])[::-1][self._first]
        if self.entry is None:
            return total
        latest_first, n_waiting = self._waiting
        return total - np.append(0, np.cumsum(values[latest_first]))[n_waiting]

    @cached_property
    def _first(self) -> np.ndarray:
        return np.flatnonzero(np.diff(self.time, prepend=-np.inf))

    @cached_property
    def _waiting(self) -> tuple[np.ndarray, np.ndarray]:
        assert self.entry is not None
        order = np.argsort(-self.entry, kind="stable")
        return order, np.searchsorted(-self.entry[order], -self.time[self._first], side="right")
