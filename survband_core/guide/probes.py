"""Random effects of the sorts that a smooth guide misses, and how far the residuals follow each.

A probe is a box, which lies to one side of up to three thresholds, or a product of up to three
slopes. Strong columns are drawn the more often, but any can be. The same data give the same probes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from survband_core.guide.leftovers import Leftovers
from survband_core.guide.newton import Pause
from survband_core.guide.terms import Rule, Side, Slope
from survband_core.threads import shared_out

MOST_FACTORS = 3
_MOST_CUTS = 254  # so that a bin fits in a byte, counted from either end
_FEWEST, _MOST = 200, 900  # probes for effects that are constant in time; else one an event
_SHARE_BY_SHAPE = (1, 1 / 3, 1 / 6)
_BLOCK = 1024  # rows at once, which keeps them in the cache
_RUNS = 12  # of blocks, at most, which threads share out


@dataclass(frozen=True, eq=False)
class Grid:
    """Straight columns, with the places at which each can be cut."""

    straight: np.ndarray  # (scores, rows)
    cuts: list[np.ndarray]

    @classmethod
    def of(cls, straight: np.ndarray) -> "Grid":
        return cls(straight, [_cuts(score) for score in straight])

    @cached_property
    def bins(self) -> np.ndarray:
        """How many cuts each value is above."""
        found = [np.searchsorted(*each) for each in zip(self.cuts, self.straight, strict=True)]
        return np.array(found, np.uint8).reshape(self.straight.shape)

    @cached_property
    def ends(self) -> np.ndarray:
        """The bins counted upwards, then downwards, and last a row that is above every cut."""
        return np.vstack([self.bins, 255 - self.bins, np.full(self.bins.shape[1], 255, np.uint8)])

    @cached_property
    def slopes(self) -> np.ndarray:
        """With a last row of ones."""
        return np.vstack([np.tanh(self.straight), np.ones(self.bins.shape[1])], dtype=np.float32)

    @cached_property
    def slope_by_bin(self) -> list[np.ndarray]:
        pairs = zip(self.bins, self.slopes, strict=False)
        return [np.bincount(bins, slope) / np.bincount(bins) for bins, slope in pairs]

    def side(self, column: int, cut: int, above: bool) -> Side:
        return Side(column, self.cuts[column][[cut]], np.ones(1), above)


@dataclass(frozen=True, eq=False)
class Probes:
    """Boxes, and then products. Arrays are shaped (factors, probes); −1 stands for no factor."""

    ends: np.ndarray  # rows of Grid.ends
    bounds: np.ndarray  # which those must exceed
    slopes: np.ndarray  # rows of Grid.slopes

    @property
    def size(self) -> int:
        return self.ends.shape[1] + self.slopes.shape[1]

    def __call__(self, grid: Grid, rows: slice = slice(None)) -> np.ndarray:
        """Shaped (probes, rows)."""
        inside = np.ascontiguousarray(grid.ends[:, rows])[self.ends] > self.bounds[..., None]
        slopes = np.ascontiguousarray(grid.slopes[:, rows])
        values, n_boxes = np.empty((self.size, slopes.shape[1]), np.float32), self.ends.shape[1]
        values[:n_boxes] = inside.all(axis=0)
        slopes[self.slopes].prod(axis=0, out=values[n_boxes:])
        return values

    def sums(
        self,
        grid: Grid,
        of_block: Callable[[slice, np.ndarray], np.ndarray],
        pause: Pause,
    ) -> np.ndarray:
        """The sum over blocks of rows of of_block(the rows, the probes' values for them)."""
        n_rows = grid.ends.shape[1]
        run = -(-n_rows // (_RUNS * _BLOCK)) * _BLOCK

        def of_run(first: int) -> np.ndarray:
            pause()
            starts = range(first, min(first + run, n_rows), _BLOCK)
            blocks = (slice(start, start + _BLOCK) for start in starts)
            return sum((of_block(rows, self(grid, rows)) for rows in blocks), np.zeros(()))

        return sum(shared_out(of_run, range(0, n_rows, run)), np.zeros(()))

    def rule(self, number: int, grid: Grid) -> Rule:
        n_boxes, count = self.ends.shape[1], len(grid.cuts)
        if number >= n_boxes:
            return Rule([Slope(int(j)) for j in self.slopes[:, number - n_boxes] if j >= 0])
        sides = zip(self.ends[:, number].tolist(), self.bounds[:, number].tolist(), strict=True)
        return Rule(
            [
                grid.side(end % count, bound if end < count else 254 - bound, end < count)
                for end, bound in sides
                if end >= 0
            ]
        )


@dataclass(frozen=True, eq=False)
class Scan:
    """Sums over the rows, for each probe f."""

    probes: Probes
    leftovers: Leftovers
    pull: np.ndarray  # Σ residual × f
    overlap: np.ndarray  # Σ weighted × f
    variance: np.ndarray  # of the pull, if the guide has missed nothing


def draw_probes(grid: Grid, strengths: np.ndarray, n_events: int, seed: int) -> list[Probes]:
    """For each shape of time. `strengths` are the columns' χ²."""
    if len(strengths) == 0:
        return []
    generator, chances = np.random.default_rng(seed), (1 + strengths) ** 0.25
    return [
        _draw(
            grid, chances / chances.sum(), int(share * np.clip(n_events, _FEWEST, _MOST)), generator
        )
        for share in _SHARE_BY_SHAPE
    ]


def scan(probes: Probes, grid: Grid, leftovers: Leftovers, pause: Pause) -> Scan:
    residuals, expected = np.array([leftovers.residuals, leftovers.expected], np.float32)

    def of_block(rows: slice, values: np.ndarray) -> np.ndarray:
        overlap, pull = values @ leftovers.weighted[rows], values @ residuals[rows]
        return np.column_stack([overlap, pull, np.square(values, out=values) @ expected[rows]])

    sums = probes.sums(grid, of_block, pause)
    overlap, pull, squares = sums[:, :-2], sums[:, -2], sums[:, -1]
    return Scan(probes, leftovers, pull, overlap, leftovers.variance(squares, overlap))


def _draw(grid: Grid, chances: np.ndarray, count: int, generator: np.random.Generator) -> Probes:
    shape, n_boxes = (MOST_FACTORS, count), 2 * count // 3
    columns = generator.choice(len(chances), shape, p=chances)
    places, above = generator.random(shape), generator.random(shape) < 0.5
    is_used = np.arange(MOST_FACTORS)[:, None] <= generator.choice(3, count, p=[0.2, 0.4, 0.4])
    n_cuts = np.array([len(own) for own in grid.cuts])

    # In a third of the boxes the first two thresholds make a window, of any width down to 1%.
    window = (np.arange(count) < n_boxes // 3) & (n_cuts[columns[0]] > 1)
    half = 0.005 * 50 ** generator.random(count)
    columns[1, window], is_used[1, window] = columns[0, window], True
    places[:2, window] = (places[0] + np.array([[-1], [1]]) * half)[:, window]
    above[:2, window] = [[True], [False]]

    cuts = np.clip(places * n_cuts[columns], 0, n_cuts[columns] - 1).astype(int)
    cuts[1] = np.where(window, np.clip(cuts[1], cuts[0] + 1, n_cuts[columns[1]] - 1), cuts[1])
    ends = np.where(is_used, columns + len(chances) * ~above, -1)
    bounds = (is_used * np.where(above, cuts, 254 - cuts)).astype(np.uint8)
    slopes = np.where(is_used, columns, -1)
    return Probes(ends[:, :n_boxes], bounds[:, :n_boxes], slopes[:, n_boxes:])


def _cuts(score: np.ndarray) -> np.ndarray:
    """Halfway between neighbouring values, at even shares of the rows."""
    values, counts = np.unique(score, return_counts=True)
    shares = np.arange(1, _MOST_CUTS + 1) / (_MOST_CUTS + 1) * len(score)
    below = np.unique(np.minimum(np.searchsorted(np.cumsum(counts), shares), len(values) - 2))
    return (values[below] + values[below + 1]) / 2
