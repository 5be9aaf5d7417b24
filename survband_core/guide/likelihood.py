"""Cox's partial likelihood, with Efron's handling of ties and effects that drift by period.

The coefficients are one for each column, then one for each drifting column and each drift.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from survband_core.forest import risk_sets
from survband_core.guide.timeline import Timeline
from survband_core.threads import shared_out

# Log relative hazards are kept within this, so that no sum of their exponentials overflows.
LARGEST_LOG = 40.0
_BLOCK = 2048  # rows multiplied at once, which keeps them in the cache


@dataclass(frozen=True, eq=False)
class Model:
    timeline: Timeline
    columns: np.ndarray  # (rows, columns)
    n_drifting: int = 0

    @cached_property
    def blocks(self) -> list[tuple[slice, int]]:
        """For each of the timeline's shapes: its coefficients, and how many columns it has."""
        widths = [self.columns.shape[1]] + [self.n_drifting] * (self.timeline.shapes.shape[1] - 1)
        ends = np.cumsum(widths)
        return [(slice(end - width, end), width) for end, width in zip(ends, widths, strict=True)]

    @property
    def size(self) -> int:
        return int(self.blocks[-1][0].stop)

    def logs(self, beta: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Log relative hazards, shaped (periods, rows)."""
        by_shape = np.array([columns[:, :width] @ beta[own] for own, width in self.blocks])
        return self.timeline.shapes @ by_shape

    def hazards(self, beta: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return np.exp(np.clip(self.logs(beta, columns), -LARGEST_LOG, LARGEST_LOG))

    def lift(self, slopes: np.ndarray, shapes: np.ndarray) -> np.ndarray:
        """From slopes in the columns' effects during a period to slopes in the coefficients."""
        parts = [shapes[..., [b]] * slopes[:, :width] for b, (_, width) in enumerate(self.blocks)]
        return np.hstack(parts)


@dataclass(frozen=True, eq=False)
class Likelihood:
    """At one value of the coefficients. Each part is worked out when it is first asked for."""

    model: Model
    beta: np.ndarray

    @cached_property
    def hazards(self) -> np.ndarray:
        """Zero in the periods before a row enters."""
        hazards = self.model.hazards(self.beta, self.model.columns)
        arrivals = self.model.timeline.arrivals
        return hazards * arrivals.present if arrivals else hazards

    @cached_property
    def _events(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """By event: its row, its period, and the share of its tied events that is yet to leave."""
        line = self.model.timeline
        rows = np.flatnonzero(line.event)
        time = line.last_time[rows]
        period = np.searchsorted(line.periods, time, side="right") - 1
        return rows, period, 1 - (rows - line.first[time]) / line.count[time]

    @cached_property
    def _denominators(self) -> np.ndarray:
        line, (rows, period, share) = self.model.timeline, self._events
        time = line.last_time[rows]
        later = np.zeros((len(self.hazards), line.n_rows + 1))
        np.cumsum(self.hazards[:, ::-1], axis=1, out=later[:, -2::-1])
        tied = np.bincount(time, self.hazards[period, rows])
        others = later[period, (line.first + line.count)[time]]
        if late := line.arrivals:
            absent = late.absent(self.hazards[late.period, late.waiting])
            others = np.maximum(others - absent[time], 0)
        return others + share * tied[time]

    @cached_property
    def value(self) -> float:
        rows, period, _ = self._events
        return float(np.log(self.hazards[period, rows] / self._denominators).sum())

    @cached_property
    def expected(self) -> np.ndarray:
        """Each row's expected number of events in each period, shaped (periods, rows)."""
        expected = np.zeros_like(self.hazards)
        for k, (events, rows) in enumerate(self._spans):
            jumps = 1 / self._denominators[events]
            expected[k, rows] = self._while_at_risk(k, jumps[:, None])[:, 0]
            expected[k, rows.stop :] = jumps.sum()
            if self.model.timeline.arrivals:
                waiting, missed = self._while_waiting(k, jumps)
                expected[k, waiting] = np.maximum(expected[k, waiting] - missed, 0)
        return expected * self.hazards

    @cached_property
    def residuals(self) -> np.ndarray:
        """Martingale residuals, shaped likewise."""
        rows, period, _ = self._events
        residuals = -self.expected
        residuals[period, rows] += 1
        return residuals

    @cached_property
    def gradient(self) -> np.ndarray:
        model = self.model
        slopes = model.timeline.shapes.T @ self.residuals @ model.columns
        return np.concatenate([slopes[b, :width] for b, (_, width) in enumerate(model.blocks)])

    @cached_property
    def information(self) -> np.ndarray:
        model, shapes = self.model, self.model.timeline.shapes
        expected, _ = self.expected, self._outlasting  # before helpers ask for them

        def of_means(period: int) -> np.ndarray:
            own = self._means(period)
            return own.T @ own

        def block(pair: tuple[int, int]) -> np.ndarray:
            (_, height), (_, width) = (model.blocks[each] for each in pair)
            both = shapes[:, pair].prod(axis=1)
            products = weighted_products(model.columns, both @ expected, height, width)
            return products - np.tensordot(both, means[:, :height, :width], 1)

        means = np.array(shared_out(of_means, range(len(shapes))))
        pairs = [(a, b) for a in range(len(model.blocks)) for b in range(a + 1)]
        information = np.empty((model.size, model.size))
        for (a, b), own in zip(pairs, shared_out(block, pairs), strict=True):
            down, across = model.blocks[a][0], model.blocks[b][0]
            information[down, across], information[across, down] = own, own.T
        return information

    def score_residuals(self) -> np.ndarray:
        """Each row's share of the gradient, shaped (rows, coefficients)."""
        model, line = self.model, self.model.timeline
        scores = np.empty((line.n_rows, model.size))
        by_shape = line.shapes.T @ self.residuals
        for b, (own, width) in enumerate(model.blocks):
            scores[:, own] = by_shape[b, :, None] * model.columns[:, :width]
        outlasted = np.zeros((len(line.shapes), model.size))
        for k, (events, rows) in enumerate(self._spans):
            means = self._means(k)
            drawn = means / self._denominators[events, None]
            within = self.hazards[k, rows, None] * self._while_at_risk(k, drawn)
            time = line.last_time[self._events[0][events]]
            at_time = _sum_by_time(means, time)[time - time[0]] / line.count[time, None]
            within[line.event[rows]] -= at_time
            scores[rows] += model.lift(within, line.shapes[k])
            scores[rows] += self.hazards[:k, rows].T @ outlasted[:k]
            outlasted[k] = model.lift(drawn.sum(axis=0)[None], line.shapes[k])
            if line.arrivals:
                waiting, missed = self._while_waiting(k, drawn)
                scores[waiting] -= model.lift(
                    self.hazards[k, waiting, None] * missed, line.shapes[k]
                )
        return scores

    @cached_property
    def _spans(self) -> list[tuple[slice, slice]]:
        """Each period's events, and the rows that leave during it."""
        line = self.model.timeline
        before = np.append(0, np.cumsum(line.count))
        return [(slice(before[own.start], before[own.stop]), rows) for own, rows in line.spans()]

    def _while_at_risk(self, period: int, values: np.ndarray) -> np.ndarray:
        """For each row that leaves in a period, `values` summed over the events that it saw."""
        line, (events, rows) = self.model.timeline, self._spans[period]
        time = line.last_time[self._events[0][events]]
        sums = np.cumsum(_sum_by_time(values, time), axis=0)[line.last_time[rows] - time[0]]
        if time[-1] - time[0] + 1 < len(time):  # a tied event was there for only part of its time
            missed = _sum_by_time((1 - self._events[2][events, None]) * values, time)
            sums[line.event[rows]] -= missed[time - time[0]]
        return sums

    def _while_waiting(self, period: int, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The rows that enter during a period, and `values` summed over the events they missed."""
        line, late = self.model.timeline, self.model.timeline.arrivals
        assert late is not None
        own, (begin, end) = late.during(period), line.periods[period : period + 2]
        n_missed = np.cumsum(line.count[begin:end])[late.last_time[own] - begin]
        return late.waiting[own], np.cumsum(values, axis=0)[n_missed - 1]

    @cached_property
    def _outlasting(self) -> np.ndarray:
        hazards = self.hazards.copy()
        for k, (_, rows) in enumerate(self._spans):
            hazards[k, : rows.stop] = 0
        return hazards @ self.model.columns

    def _means(self, period: int) -> np.ndarray:
        line, (events, rows) = self.model.timeline, self._spans[period]
        times = slice(*line.periods[period : period + 2])
        means = risk_sets.efron_means(
            self.model.columns,
            self.hazards[period],
            line.first[times],
            line.count[times],
            rows.stop,
            self._outlasting[period].copy(),
            self._denominators[events],
        )
        if late := line.arrivals:
            risk_sets.take_out_waiting(
                means,
                self.model.columns,
                self.hazards[period],
                late.waiting,
                late.first[times.start : times.stop + 1],
                line.count[times],
                self._denominators[events],
            )
        return means


def _sum_by_time(values: np.ndarray, time: np.ndarray) -> np.ndarray:
    starts = np.flatnonzero(np.diff(time, prepend=-1))
    return values if len(starts) == len(time) else np.add.reduceat(values, starts)


def weighted_products(
    columns: np.ndarray, weights: np.ndarray, height: int, width: int
) -> np.ndarray:
    """Σ weight × (the first `height` columns)ᵀ (the first `width`)."""
    total = np.zeros((height, width))
    symmetric = height == width and weights.min() >= 0
    for start in range(0, len(columns), _BLOCK):
        part, own = columns[start : start + _BLOCK], weights[start : start + _BLOCK, None]
        if symmetric:  # BLAS then does half the work
            scaled = part[:, :width] * np.sqrt(own)
            total += scaled.T @ scaled
        else:
            total += (part[:, :height] * own).T @ part[:, :width]
    return total
