"""The cohort's event times, and the periods within which the guide's effects are constant."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from survband_core.cohort import Outcomes

# Shares of the events. Early periods are short, for there a little time is much log time.
CUTS = (0.04, 0.12, 0.25, 0.4, 0.55, 0.7, 0.85)
_FEWEST_EVENTS = 4  # in a period
N_DRIFTS = 2


@dataclass(frozen=True, eq=False)
class Arrivals:
    """Delayed entry, as kernel/risk_sets.pyx explains it."""

    present: np.ndarray  # (periods, rows): whether the row enters before the period is over
    waiting: np.ndarray
    last_time: np.ndarray  # by waiting row: the last event time that it misses
    period: np.ndarray  # likewise: the period of that time
    first: np.ndarray  # waiting[first[g]:first[g + 1]] are those whose last_time is g
    periods: np.ndarray  # the timeline's

    def during(self, period: int) -> slice:
        """The part of `waiting` that enters then."""
        return slice(*self.first[self.periods[period : period + 2]])

    def absent(self, values: np.ndarray) -> np.ndarray:
        """From values by waiting row to their sum, at each event time, over those who will enter
        later in its period."""
        by_time = np.bincount(self.last_time, values, self.periods[-1])
        parts = np.split(by_time.astype(float), self.periods[1:-1])
        return np.concatenate([np.cumsum(part[::-1])[::-1] for part in parts])


@dataclass(frozen=True, eq=False)
class Timeline:
    """Rows are in time order, events first. kernel/risk_sets.pyx explains the first three."""

    first: np.ndarray
    count: np.ndarray
    periods: np.ndarray
    times: np.ndarray  # the distinct event times
    jumps: np.ndarray  # of the cohort's own cumulative hazard at those
    event: np.ndarray  # by row
    # (periods, 1 + drifts): ones, then scores of time that have mean 0 and variance 1 over events.
    shapes: np.ndarray
    arrivals: Arrivals | None = None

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


def make_timeline(
    event: np.ndarray,
    time: np.ndarray,
    cuts: Sequence[float] = CUTS,
    entry: np.ndarray | None = None,
) -> Timeline:
    event = event.astype(bool)
    times, count = np.unique(time[event], return_counts=True)
    first = np.searchsorted(time, times)
    so_far, periods = np.append(0, np.cumsum(count)), [0]
    for end in np.searchsorted(so_far, np.array(cuts) * so_far[-1]):
        if min(so_far[end] - so_far[periods[-1]], so_far[-1] - so_far[end]) >= _FEWEST_EVENTS:
            periods.append(int(end))
    ends = np.array([*periods, len(times)])

    # The log of the cohort's cumulative hazard rises like log time, whatever the unit of time.
    jumps = count / Outcomes(event, time, entry).n_at_risk(times)
    events = np.add.reduceat(count, periods)
    score = np.add.reduceat(count * np.log(np.cumsum(jumps) - jumps / 2), periods) / events
    root = np.sqrt(events / events.sum())[:, None]
    powers = np.vander(score, min(1 + N_DRIFTS, len(periods)), increasing=True)
    orthogonal, triangle = np.linalg.qr(root * powers)
    shapes = orthogonal * np.sign(np.diag(triangle)) / root
    shapes[:, 0] = 1
    arrivals = None if entry is None else _arrivals(np.searchsorted(times, entry, "right"), ends)
    return Timeline(first, count, ends, times, jumps, event, shapes, arrivals)


def _arrivals(n_missed: np.ndarray, periods: np.ndarray) -> Arrivals:
    """`n_missed` is by row: how many event times are over when it enters."""
    waiting = np.flatnonzero(~np.isin(n_missed, periods))
    waiting = waiting[np.argsort(n_missed[waiting], kind="stable")]
    last_time = n_missed[waiting] - 1
    return Arrivals(
        present=n_missed < periods[1:, None],
        waiting=waiting,
        last_time=last_time,
        period=np.searchsorted(periods, last_time, side="right") - 1,
        first=np.searchsorted(last_time, np.arange(periods[-1] + 1)),
        periods=periods,
    )
