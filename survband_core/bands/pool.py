"""A subject's pool: everyone who shares a leaf with them, weighted by how often.

The symbols are those of docs/method.md, "The pooled band".
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from survband_core.bands.moments import N_GROUPS, Moments, combine
from survband_core.bands.ties import Ties
from survband_core.forest import Leaves, Training, curves

# With fewer events than these the bands are too sure: in a leaf on average, or in effect in a pool
# where events are the exception. docs/validation.md has the coverage on either side.
FEWEST_IN_LEAF, FEWEST_IN_POOL, RARE_SHARE = 0.5, 10, 0.25


@dataclass(frozen=True, eq=False)
class Survey:
    """What one pass over a subject's leaves finds, since a pass may mean growing them again."""

    weights: np.ndarray  # w, by row; they add up to one
    supported_until: float
    has_few_events: bool


def survey_leaves(subject: Iterable[Leaves], training: Training) -> Survey:
    weights, last_rows, n_events = np.zeros(training.n_rows), [], 0
    for leaves in subject:
        curves.add_weights(*leaves, weights)
        last_rows.append(leaves.last_rows)
        n_events += int(np.count_nonzero(training.event[leaves.rows]))
    weights /= weights.sum()
    ends, share = training.time[np.concatenate(last_rows)], weights[training.event > 0].sum()
    few = n_events < FEWEST_IN_LEAF * len(ends) or (
        share < min(RARE_SHARE, FEWEST_IN_POOL * (weights @ weights))
    )
    return Survey(weights, float(np.median(ends)), bool(few))


@dataclass(frozen=True, eq=False)
class Pool:
    weights: np.ndarray  # w, by row; they add up to one
    hazard: np.ndarray  # L, by grid time
    fixed_variance: np.ndarray  # of L, were the weights not chosen from the data
    cells: np.ndarray  # by row: the first grid time that is not before its own
    # A row's influence φ on L. Before the row's own time it is the same for all rows.
    while_at_risk: np.ndarray  # by grid time
    afterwards: np.ndarray  # by row

    def influence_curves(self, leaves: Leaves) -> np.ndarray:
        """g for each tree, shaped (2, pairs, times)."""
        early = self.while_at_risk.astype(np.float32)
        return curves.influence_curves(*leaves, self.cells, early, self.afterwards)


def gather_pool(
    weights: np.ndarray, training: Training, grid: np.ndarray, heavy_ties: bool
) -> Pool:
    time, cells = training.time, training.cells(grid)
    first_tied = np.searchsorted(time, time)
    at_risk, squares = (np.cumsum(w[::-1])[::-1][first_tied] for w in (weights, weights**2))
    step = np.divide(training.event, at_risk, out=np.zeros_like(weights), where=weights > 0)
    jump, slope = weights * step, np.ones(training.n_rows)
    if heavy_ties:
        ties = Ties.among(training, weights)
        raised = np.divide(
            ties.jumps, ties.share, out=np.ones(len(ties.share)), where=ties.share > 0
        )
        jump, slope = jump * raised[ties.of_row], ties.slopes[ties.of_row]
    exposure = np.cumsum(slope * weights * step**2)[np.searchsorted(time, time, side="right") - 1]

    def up_to_grid(values: np.ndarray) -> np.ndarray:
        return np.cumsum(np.bincount(cells, values, len(grid) + 1))[:-1]

    return Pool(
        weights=weights,
        hazard=up_to_grid(jump),
        fixed_variance=up_to_grid(slope * weights * step**3 * squares),
        cells=cells,
        while_at_risk=-up_to_grid(slope * weights * step**2),
        afterwards=slope * step - exposure,
    )


def influence_moments(
    subjects: Sequence[Iterable[Leaves]], pools: Sequence[Pool], n_supported: int
) -> Moments:
    """Of one subject's influence curves, or of the first's minus the second's."""
    n_times, n_pairs = len(pools[0].hazard), 0
    sums, products = np.zeros((2, N_GROUPS, n_times))
    cross = np.zeros((n_supported, n_supported))
    for chunks in zip(*subjects, strict=True):
        # Single precision within a chunk is far finer than the noise from the trees.
        both = pools[0].influence_curves(chunks[0])
        if len(pools) > 1:
            both -= pools[1].influence_curves(chunks[1])
        cross += both[0, :, :n_supported].T @ both[1, :, :n_supported]
        groups = (n_pairs + np.arange(chunks[0].n_pairs)) % N_GROUPS
        membership = (np.arange(N_GROUPS)[:, None] == groups).astype(np.float32)
        sums += membership @ (both[0] + both[1])
        products += membership @ (both[0] * both[1])
        n_pairs += chunks[0].n_pairs
    return combine(sums, products, cross, n_pairs)
