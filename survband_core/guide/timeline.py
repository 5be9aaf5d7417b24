"""The cohort's event times, and the periods within which the guide's effects are constant."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

# Shares of the events. Early periods are short, for there a little time is much log time.
CUTS = (0.04, 0.12, 0.25, 0.4, 0.55, 0.7, 0.85)
_FEWEST_EVENTS = 4  # in a period
N_DRIFTS = 2


@dataclass(frozen=True, eq=False)
class Timeline:
    """Rows are in time order, events first. kernel/risk_sets.pyx explains the first three."""

    first: np.ndarray
    count: np.ndarray
    periods: np.ndarray
    times: np.ndarray  # the distinct event times
    event: np.ndarray  # by row
    # (periods, 1 + drifts): ones, then scores of time that have mean 0 and variance 1 over events.
    shapes: np.ndarray

    @property
    def n_rows(self) -> int:
        return len(self.event)

    @cached_property
    def leaving(self) -> np.ndarray:
        """The rows from leaving[g] up to leaving[g + 1] are last at risk at event time g."""
        return np.append(self.first, self.n_rows)

    @cached_property
    def last_time(self) -> np.ndarray:
        """By row: the last event time at which it is at risk, or −1."""
        return np.searchsorted(self.first, np.arange(self.n_rows), side="right") - 1

    def spans(self) -> Iterator[tuple[slice, slice]]:
        """Each period's event times, and the rows that leave during it."""
        for start, end in zip(self.periods[:-1], self.periods[1:], strict=True):
            yield slice(start, end), slice(self.leaving[start], self.leaving[end])


def make_timeline(event: np.ndarray, time: np.ndarray, cuts: Sequence[float] = CUTS) -> Timeline:
    event = event.astype(bool)
    times, count = np.unique(time[event], return_counts=True)
    first = np.searchsorted(time, times)
    so_far, periods = np.append(0, np.cumsum(count)), [0]
    for end in np.searchsorted(so_far, np.array(cuts) * so_far[-1]):
        if min(so_far[end] - so_far[periods[-1]], so_far[-1] - so_far[end]) >= _FEWEST_EVENTS:
            periods.append(int(end))
    ends = np.array([*periods, len(times)])

    # The log of the cohort's cumulative hazard rises like log time, whatever the unit of time.
    jumps = count / (len(time) - first)
    events = np.add.reduceat(count, periods)
    score = np.add.reduceat(count * np.log(np.cumsum(jumps) - jumps / 2), periods) / events
    root = np.sqrt(events / events.sum())[:, None]
    powers = np.vander(score, min(1 + N_DRIFTS, len(periods)), increasing=True)
    orthogonal, triangle = np.linalg.qr(root * powers)
    shapes = orthogonal * np.sign(np.diag(triangle)) / root
    shapes[:, 0] = 1
    return Timeline(first, count, ends, times, event, shapes)
