"""The baseline's steps: each cause's own, of ten events or more, and those that all then share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from survband_core.cohort import comes_after
from survband_core.formula.parts import FEWEST
from survband_core.formula.rounding import busy, round_cuts, roundest

_STEPS, _FEWEST_STEPS = 40, 10  # for all causes together, and for each
_FEWEST_SHARED = 32  # limits are drawn straight between the edges, so steps are cut finer
_GROWTH = 1.6  # of the count of events, from one early step to the next
_MOSTLY = 0.75


class Step(NamedTuple):
    """Its hazard is spread evenly over its time, or comes at once if it has no length."""

    begin: float
    end: float
    last: float  # the time of its last event, which stays out of the file
    events: int


def last_time(time: np.ndarray, entry: np.ndarray | None, start: float) -> float:
    """A round time at which ten are still followed. `time` is sorted."""
    waiting = 0 if entry is None else len(time) - np.searchsorted(np.sort(entry), time)
    followed = time[len(time) - np.searchsorted(time, time) - waiting >= FEWEST]
    end = float(followed.max(initial=start))
    if end <= start or np.sum(time == end) >= FEWEST:
        return end
    middle = np.median(followed[followed > start])
    return roundest(end - (end - middle) / 6, end)


def own_steps(events: np.ndarray, start: float, end: float, n_causes: int) -> list[Step]:
    """`events` are one cause's sorted times, from the start to the end, and at least ten."""
    count, shared = len(events), busy(events)
    size = max(count / max(_STEPS // n_causes, _FEWEST_STEPS), FEWEST)
    ranks = [float(FEWEST)]
    while ranks[-1] < count:
        gap = min(size, (_GROWTH - 1) * ranks[-1], (count - ranks[-1]) / 2)
        ranks.append(ranks[-1] + max(gap, FEWEST))
    cuts = round_cuts(events, ranks, FEWEST)
    while cuts and np.sum(events > cuts[-1]) < FEWEST:
        cuts.pop()
    # A long time without events, at either end, is not spread over.
    first, last = events[0], events[-1]
    begin = roundest(max(first - (events[FEWEST - 1] - first), start), first)
    cuts.append(roundest(last, min(last + (last - events[-FEWEST]), end)))
    begin = start if begin - start < (cuts[0] - start) / 2 else begin
    steps, done = [], 0
    for cut in cuts:
        own = events[done : np.searchsorted(events, cut, side="right")]
        tied = [time for time in shared if own[0] <= time <= own[-1]]
        n_tied = int(np.sum(own == tied[-1])) if tied else 0
        if n_tied and own[-1] == tied[-1] and len(own) - n_tied >= FEWEST:
            steps.append(Step(begin, tied[-1], own[-n_tied - 1], len(own) - n_tied))
            steps.append(Step(tied[-1], tied[-1], own[-1], n_tied))
        elif n_tied >= _MOSTLY * len(own):
            steps.append(Step(tied[-1], tied[-1], own[-1], len(own)))
        else:
            steps.append(Step(begin, cut, own[-1], len(own)))
        begin, done = cut, done + len(own)
    return steps


@dataclass(frozen=True, eq=False)
class SharedSteps:
    times: np.ndarray
    whose: np.ndarray  # by step: the turn of the cause that jumps then, or −1 if it has a length

    @classmethod
    def of(cls, by_cause: Sequence[Sequence[Step]], start: float, end: float) -> "SharedSteps":
        """The causes come in the order in which they take their turns at a tied time."""
        cuts = np.unique([start, end, *(x for own in by_cause for step in own for x in step[:2])])
        n_parts = -(-_FEWEST_SHARED // max(map(len, by_cause)))
        times, whose = [start], list[int]()
        for before, cut in zip([start, *cuts], cuts.tolist(), strict=False):
            is_spread = any(x.begin <= before < x.end for own in by_cause for x in own)
            count = max(n_parts if is_spread else 1, 4 if is_spread and len(whose) < 3 else 1)
            width = (cut - before) / count
            middles = before + width * np.arange(1, count)
            added = [*(roundest(x - width / 4, x + width / 4) for x in middles), cut]
            if cut > before:
                times += added
                whose += [-1] * count
            for turn, own in enumerate(by_cause):
                if any(step.begin == step.end == cut for step in own):
                    times.append(cut)
                    whose.append(turn)
        return cls(np.array(times), np.array(whose))

    def shares(self, steps: Sequence[Step], turn: int) -> np.ndarray:
        """How much of each of a cause's own steps falls in each of these: (own, shared)."""
        jumps = self.whose == turn
        return np.array(
            [
                np.diff(np.clip(self.times, begin, end)) / (end - begin)
                if end > begin
                else jumps * (self.times[1:] == end)
                for begin, end, *_ in steps
            ],
            float,
        )


def within(times: np.ndarray, start: float, end: float) -> np.ndarray:
    """Which events a curve has."""
    return comes_after(times, start) & (times <= end)
