"""What is measured of a method's bands: figures with their Monte Carlo errors.

A repeat's bands share its cohort, so they are summed within the repeat before an error is taken.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from survband_core.simulation.summary import rounded
from survband_core.simulation.truth.repeat import COMPARED, Bands

Figure = list[float] | None  # a value and its error; None for a share of nothing


@dataclass(frozen=True, eq=False)
class Judged:
    """One repeat's bands, beside the truth. Arrays are shaped (bands, times)."""

    inside: np.ndarray
    widths: np.ndarray
    supported: np.ndarray
    flags: np.ndarray  # (bands,)

    def holds(self, span: np.ndarray) -> np.ndarray:
        return (self.inside | ~span).all(axis=1)

    def width(self, span: np.ndarray) -> np.ndarray:
        return np.mean(self.widths, axis=1, where=span)


def judge(bands: Bands, part: str, true_hazard: Callable[[np.ndarray], np.ndarray]) -> Judged:
    """`part` is "curves", whose widths are on the survival scale, or the scale of a difference."""
    truth = true_hazard(bands.times)
    lower, upper = bands.values[:, 1], bands.values[:, 2]
    if part == "curves":
        widths = np.exp(-lower) - np.exp(-upper)
    else:
        curves = np.exp(-truth) if part == "survival" else truth
        first, second = np.transpose(COMPARED)
        truth, widths = curves[first] - curves[second], upper - lower
    # A band that supports no time is judged at the first, so that it cannot hold for nothing.
    supported = bands.times <= np.maximum(bands.supported_until, bands.times[0])[:, None]
    return Judged((lower <= truth) & (truth <= upper), widths, supported, bands.flags)


def ratio(tops: np.ndarray, bottoms: np.ndarray) -> Figure:
    """Of two sums over (repeats, bands). It is linearised, so its error is that of a mean."""
    tops, bottoms = tops.sum(axis=1), bottoms.sum(axis=1)
    if not bottoms.any():
        return None
    value = tops.sum() / bottoms.sum()
    error = (tops - value * bottoms).std(ddof=1) / bottoms.mean() / np.sqrt(len(tops))
    return rounded([value, error], 4)


def mean(values: np.ndarray) -> Figure:
    return ratio(values, np.ones(values.shape))


def own_measures(repeats: Sequence[Judged], chosen: np.ndarray) -> dict[str, Any]:
    """Of the chosen bands, each over its own supported times."""
    held = np.array([each.holds(each.supported) for each in repeats])[:, chosen]
    widths = np.array([each.width(each.supported) for each in repeats])[:, chosen]
    flagged = np.array([each.flags != "" for each in repeats])[:, chosen]
    return {
        "coverage": mean(held),
        "width": mean(widths),
        "flagged": mean(flagged),
        "misses_flagged": ratio(flagged & ~held, ~held),
        "holds_flagged": ratio(flagged & held, held),
        "coverage_unflagged": ratio(held & ~flagged, ~flagged),
    }


def beside_pooled(
    repeats: Sequence[Judged], pooled: Sequence[Judged], chosen: np.ndarray
) -> dict[str, Any]:
    """Over the times that the pooled band supports, in the repeats that both methods have.
    A short support then buys nothing. Support is counted in times of the grid."""
    both = list(zip(repeats, pooled, strict=False))

    def each(measure: Callable[[Judged, Judged], np.ndarray]) -> np.ndarray:
        return np.array([measure(own, other) for own, other in both])[:, chosen]

    widths = each(lambda own, other: own.width(other.supported))
    support = each(lambda _, other: other.supported.sum(axis=1))
    return {
        "shared_coverage": mean(each(lambda own, other: own.holds(other.supported))),
        "shared_width": mean(widths),
        "width_ratio": ratio(widths, each(lambda _, other: other.width(other.supported))),
        "support_ratio": ratio(each(lambda own, _: own.supported.sum(axis=1)), support),
        "support_kept": ratio(
            each(lambda own, other: (own.supported & other.supported).sum(axis=1)), support
        ),
    }


def each_band(repeats: Sequence[Judged]) -> dict[str, Any]:
    """The figures of each patient or pair, and the position of the one that is held least."""
    held = np.array([each.holds(each.supported) for each in repeats])
    flagged = np.array([each.flags != "" for each in repeats])
    return {
        "each_coverage": [mean(own[:, None]) for own in held.T],
        "each_flagged": rounded(flagged.mean(axis=0), 4),
        "worst": int(held.mean(axis=0).argmin()),
    }
