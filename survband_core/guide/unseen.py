"""How much the guide has missed, measured from its residuals, and what that means for one subject.

What is missed is taken to be a sum of the probes with random coefficients, less what the guide's
own columns take up. The residuals cannot tell those coefficients apart, but together they tell how
large they are: a variance component, as in a mixed model.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from survband_core.guide.likelihood import Likelihood
from survband_core.guide.newton import Pause
from survband_core.guide.probes import Grid, Probes, Scan
from survband_core.guide.terms import POOLED, RULE, STRAIGHT, Described, Terms

# Before the residuals are heard: the variance that is missed, as a share of that which the guide
# explains, for effects that are constant in time and for each drift. It rules small cohorts alone.
USUAL_SHARES = (0.028, 0.004, 0.0014)
# Real effects are finer and more various than any few hundred probes, which see about this share
# of their variance in cohorts learnt from real ones. It also allows for their long tails.
SEEN_SHARE = 0.25
_LEAST_EXPLAINED = 0.1
# What a threshold that was placed by the data costs the fit, on average, beside the true one.
_DEVIANCE_PER_FACTOR = 2.0
# In standard deviations: how far from its place the guide may put a patient's risk, or a change in
# the treatment's effect along a modifier.
MISPLACED = 0.3
_VARIANCES = np.geomspace(1e-6, 10, 141)


@dataclass(frozen=True, eq=False)
class Missed:
    """For one shape of time."""

    probes: Probes
    taken_up: np.ndarray  # (1 + columns, probes): each probe's regression on the guide's columns
    size: np.ndarray  # the standard deviation of each probe's coefficient
    variance: float  # of the log hazard, averaged over the events


@dataclass(frozen=True, eq=False)
class Unseen:
    terms: Terms
    cuts: list[np.ndarray]
    shapes: np.ndarray  # the timeline's
    by_shape: Sequence[Missed]
    heights: np.ndarray  # (periods, rules): what being on the wrong side would do to a log hazard
    pooled_size: float  # the standard deviation of a pooled direction's coefficient
    beta: np.ndarray  # the guide's

    def errors(self, subjects: Described) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Independent sources of error in these subjects' log hazards, in groups that change alike
        with time. For each group: its size by period, and its standard deviations, shaped
        (subjects, sources)."""
        terms, columns = self.terms, subjects.columns
        grid = Grid(columns.T[terms.kinds == STRAIGHT], self.cuts)
        for shape, own in zip(self.shapes.T, self.by_shape, strict=False):
            fitted = own.taken_up[0] + columns[:, : len(own.taken_up) - 1] @ own.taken_up[1:]
            yield shape, own.size * (own.probes(grid).T - fitted)
        for height, rule in zip(self.heights.T, terms.rules, strict=True):
            yield height, rule.spread(grid.straight)[:, None]
        if terms.treatment:
            yield self.shapes[:, 0], terms.misplacing(columns, self.beta, MISPLACED)
        if terms.pool:
            # What the components leave out lies in directions that the guide knows nothing of.
            remainder = subjects.pooled - columns[:, terms.kinds == POOLED] @ terms.pool.directions
            yield self.shapes[:, 0], self.pooled_size * remainder


def measure_unseen(
    terms: Terms,
    at: Likelihood,
    penalties: np.ndarray,
    scans: Sequence[Scan],
    grid: Grid,
    least: float,
    pause: Pause,
) -> Unseen:
    """`at` is the guide's maximum under these penalties, and `scans` are of its residuals. At
    `least` this variance of the log hazard is missed, whatever they show."""
    logs = at.model.columns @ at.beta[: len(terms.kinds)]
    explained = _LEAST_EXPLAINED + float(np.var(logs))
    by_shape = [
        _measure(own, grid, share * explained, floor, pause)
        for own, share, floor in zip(scans, USUAL_SHARES, (least, 0, 0), strict=False)
    ]
    pooled = penalties[np.flatnonzero(terms.kinds == POOLED)]
    return Unseen(
        terms=terms,
        cuts=grid.cuts,
        shapes=at.model.timeline.shapes,
        by_shape=by_shape,
        heights=_heights(terms, at, grid),
        pooled_size=float(pooled[0] ** -0.5) if terms.pool else 0.0,
        beta=at.beta,
    )


def _heights(terms: Terms, at: Likelihood, grid: Grid) -> np.ndarray:
    """Each rule's height, but no more than the data allow its doubt to be. Rules that overlap can
    have large heights that cancel, and would plainly fit worse if one's threshold moved alone."""
    heights = at.model.logs(at.beta, np.eye(len(terms.kinds))[terms.kinds == RULE])
    for height, rule in zip(heights.T, terms.rules, strict=True):
        deviance = height**2 @ at.expected @ rule.spread(grid.straight) ** 2
        allowed = _DEVIANCE_PER_FACTOR * len(rule.factors)
        height *= np.sqrt(allowed / max(deviance, allowed))
    return heights


def _measure(scan: Scan, grid: Grid, usual: float, least: float, pause: Pause) -> Missed:
    left, root = scan.leftovers, np.sqrt(scan.leftovers.expected).astype(np.float32)

    def of_block(rows: slice, values: np.ndarray) -> np.ndarray:
        values *= root[rows]
        return values @ values.T

    taken_up = left.inverse @ scan.overlap.T
    covariance = scan.probes.sums(grid, of_block, pause) - scan.overlap @ taken_up

    # Probes count alike, but for those of which next to nothing is left.
    spread = np.maximum(np.diag(covariance), 0)
    scale = 1 / np.sqrt(spread + spread.mean() / 2 + 1)
    sizes, directions = np.linalg.eigh(covariance * np.outer(scale, scale))
    kept = sizes > 1e-3
    sizes, pulls = sizes[kept], (scale * scan.pull) @ directions[:, kept]
    if not kept.any():
        return Missed(scan.probes, taken_up, 0 * scale, 0.0)
    # Each direction's pull has the variance size × (1 + size × that of the coefficients).
    per_unit = left.total / sizes.sum()
    inflation = 1 + np.outer(SEEN_SHARE * _VARIANCES * per_unit, sizes)
    likelihood = -(np.log(inflation) + pulls**2 / sizes / inflation).sum(axis=1) / 2
    # Lomax's distribution with this mean, on a grid of logs: its long tail gives way to the data.
    prior = np.log(_VARIANCES) - 4 * np.log1p(_VARIANCES / usual / 2)
    variance = max(float(softmax(likelihood + prior) @ _VARIANCES), least)
    return Missed(scan.probes, taken_up, scale * np.sqrt(variance * per_unit), variance)
