"""The weighted hazard of a patient whose relative hazard is one, and each row's influence on it.

Time is cut into cells: runs of event times that end at a time of the grid or with a period. A row's
influence on a cell is a multiple of its exposure until it leaves, so sums over the rows need no
table of rows by cells. With delayed entry, what it would have had while waiting is taken out again.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from survband_core.cohort import with_tolerance
from survband_core.forest import risk_sets
from survband_core.guide import Guide


@dataclass(frozen=True, eq=False)
class Cells:
    guide: Guide
    grid: np.ndarray  # sorted and distinct
    start: float = 0.0  # curves are for those who are event-free then
    usual_start: float = 0.0  # before which the cohort has too few at risk

    def n_over(self, time: float) -> int:
        """How many event times a curve that starts then leaves out. From 0, it has them all."""
        times = self.guide.timeline.times
        return int(np.searchsorted(times, with_tolerance(time), side="right")) if time else 0

    @cached_property
    def _ends(self) -> np.ndarray:
        ends = np.searchsorted(self.guide.timeline.times, with_tolerance(self.grid), side="right")
        return np.maximum(ends, self.n_over(self.start))

    @cached_property
    def edges(self) -> np.ndarray:
        """Cell c holds the event times from edges[c] up to edges[c + 1]."""
        periods = self.guide.timeline.periods
        return np.union1d(self._ends, [*periods, self.n_over(self.start)])

    @cached_property
    def n_skipped(self) -> int:
        """How many cells have ended by the start."""
        return int(np.searchsorted(self.edges, self.n_over(self.start)))

    @cached_property
    def n_unseen(self) -> int:
        """How many event times, of those before the start, come too early to be gone by."""
        return self.n_over(min(self.start, self.usual_start))

    @cached_property
    def n_before(self) -> np.ndarray:
        """By time of the grid: how many cells have ended."""
        return np.searchsorted(self.edges, self._ends)

    @cached_property
    def period(self) -> np.ndarray:
        return np.searchsorted(self.guide.timeline.periods, self.edges[:-1], side="right") - 1

    @cached_property
    def starts(self) -> np.ndarray:
        """The rows from starts[c] up to starts[c + 1] leave during cell c."""
        return self.guide.timeline.leaving[self.edges]

    @cached_property
    def of_row(self) -> np.ndarray:
        """The cell in which each row leaves. The first stands in for a row never at risk."""
        return np.searchsorted(self.starts[1:], np.arange(self.starts[-1]), side="right")

    @cached_property
    def last_hazard(self) -> np.ndarray:
        """Each row's relative hazard as it leaves."""
        return self.guide.hazards[self.period[self.of_row], np.arange(self.starts[-1])]

    @cached_property
    def outlasting_hazards(self) -> np.ndarray:
        """The relative hazards, but zero in the period in which a row leaves, and after it."""
        periods = np.arange(len(self.guide.hazards))[:, None]
        return self.guide.hazards * (periods < self.period[self.of_row])

    def total(self, by_time: np.ndarray) -> np.ndarray:
        return np.add.reduceat(by_time, self.edges[:-1])

    def so_far(self, by_time: np.ndarray) -> np.ndarray:
        """The sum from the start up to each time of the grid."""
        sums = np.append(0, np.cumsum(self.total(by_time)))
        return sums[self.n_before] - sums[self.n_skipped]


@dataclass(frozen=True, eq=False)
class Baseline:
    cells: Cells
    weights: np.ndarray  # w, by row

    @cached_property
    def _by_time(self) -> np.ndarray:
        guide = self.cells.guide
        line = guide.timeline
        absent = None
        if late := line.arrivals:
            exposure = self._waiting_exposure
            absent = np.array([late.absent(exposure * w) for w in (1, self.weights[late.waiting])])
        return risk_sets.weighted_jumps(
            self.weights, guide.hazards, line.first, line.count, line.periods, absent
        )

    @property
    def jump_by_time(self) -> np.ndarray:
        return self._by_time[0]

    @cached_property
    def jumps(self) -> np.ndarray:
        """dL, by cell."""
        return self.cells.total(self._by_time[0])

    @cached_property
    def count_variance(self) -> np.ndarray:
        """Σ u dL, by cell: the variance that so many events should have."""
        return self.cells.total(self._by_time[0] * self._by_time[3])

    @cached_property
    def event_size(self) -> np.ndarray:
        """u as each cell begins."""
        return self._by_time[3, self.cells.edges[:-1]]

    @cached_property
    def exposures(self) -> np.ndarray:
        """w × relative hazard, shaped (rows, periods)."""
        return np.ascontiguousarray((self.weights * self.cells.guide.hazards).T)

    def influence_on(self, columns: np.ndarray) -> np.ndarray:
        """Σ over the rows of (its influence on each cell) × (its columns): (cells, columns)."""
        return self._products(columns, self._last_influence)

    @cached_property
    def with_scores(self) -> np.ndarray:
        """How the rows' influences on each cell go with their score residuals."""
        return self.influence_on(self.cells.guide.score_residuals)

    @cached_property
    def slopes(self) -> np.ndarray:
        """The slope of each cell's jump in each of the guide's coefficients."""
        guide = self.cells.guide
        by_column = self._products(guide.model.columns, self._last_through_hazard)
        return guide.model.lift(by_column, guide.timeline.shapes[self.cells.period])

    def covariance(self, other: "Baseline") -> np.ndarray:
        """Σ over the rows of (its influence on this one's cells) × (that on the other's)."""
        return self._own_covariance if other is self else self._covariance(other)

    @cached_property
    def _own_covariance(self) -> np.ndarray:
        return self._covariance(self)

    def _covariance(self, other: "Baseline") -> np.ndarray:
        mine_first = self._before(other)
        theirs_first = mine_first if other is self else other._before(self)
        # Within one cell that is not so for those who leave during it.
        excess = self._last_influence - self._slope[self.cells.of_row] * self._last_exposure
        theirs = other._last_influence
        if late := self.cells.guide.timeline.arrivals:
            brief = self.cells.edges[self.cells.of_row[late.waiting]] <= late.last_time
            theirs = theirs.copy()
            theirs[late.waiting] -= brief * other._waited
        leaving = np.add.reduceat(excess * theirs, self.cells.starts[:-1])
        return np.triu(mine_first) + np.triu(theirs_first, 1).T + np.diag(leaving)

    def _before(self, other: "Baseline") -> np.ndarray:
        """The covariance where this one's cell is the earlier. Whoever has any influence on a
        cell was exposed all through the earlier ones, unless they were waiting to enter."""
        cells = self.cells
        products = self._slope[:, None] * other.influence_on(self.exposures).T[cells.period]
        if late := cells.guide.timeline.arrivals:
            products -= risk_sets.waiting_products(
                late.waiting,
                self._waiting_exposure,
                self._waited,
                late.first[cells.edges],
                self._slope,
                cells.period,
                cells.of_row,
                other.exposures,
                other._slope,
                other._waited,
                other._last_influence,
            )
        return products

    @cached_property
    def _waiting_exposure(self) -> np.ndarray:
        guide = self.cells.guide
        late = guide.timeline.arrivals
        assert late is not None
        return self.weights[late.waiting] * guide.hazards[late.period, late.waiting]

    @cached_property
    def _waited(self) -> np.ndarray:
        """The influence that each waiting row would have had on the last cell that it waits in."""
        late = self.cells.guide.timeline.arrivals
        assert late is not None
        return self._waiting_exposure * self._slope_so_far[late.last_time]

    @cached_property
    def _slope_so_far(self) -> np.ndarray:
        # Summed within cells only, as slopes in different periods can be far apart in size.
        return risk_sets.running_sums(self._by_time[1], self.cells.edges)

    @cached_property
    def _slope(self) -> np.ndarray:
        return self.cells.total(self._by_time[1])

    @cached_property
    def _last_exposure(self) -> np.ndarray:
        return self.weights * self.cells.last_hazard

    @cached_property
    def _last_through_hazard(self) -> np.ndarray:
        """Each row's influence on the cell in which it leaves, but for that of its event."""
        line = self.cells.guide.timeline
        slopes = self._slope_so_far[line.last_time] + line.event * self._by_time[2, line.last_time]
        return self._last_exposure * slopes

    @cached_property
    def _last_influence(self) -> np.ndarray:
        line = self.cells.guide.timeline
        time, weights = line.last_time[line.event], self.weights[line.event]
        tied = np.bincount(time, weights)[time]
        share = np.divide(weights, tied, out=np.zeros_like(tied), where=tied > 0)
        influence = self._last_through_hazard.copy()
        influence[line.event] += share * self._by_time[0, time]
        return influence

    def _products(self, columns: np.ndarray, last: np.ndarray) -> np.ndarray:
        cells = self.cells
        if columns.shape[1] == 0:
            return np.empty((len(cells.period), 0))
        outlasting = (self.weights * cells.outlasting_hazards) @ columns
        products = risk_sets.influence_products(
            columns, self._last_exposure, last, cells.starts, self._slope, cells.period, outlasting
        )
        if late := cells.guide.timeline.arrivals:
            products -= risk_sets.influence_products(
                columns,
                self._waiting_exposure,
                self._waited,
                late.first[cells.edges],
                self._slope,
                cells.period,
                np.zeros_like(outlasting),
                late.waiting,
            )
        return products
