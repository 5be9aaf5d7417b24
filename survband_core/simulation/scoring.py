"""How a repeat's bands fared, and figures over the repeats with their Monte Carlo errors."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from survband_core.simulation.record import Bands

Figure = list[float] | None  # a value and its error; None for a share of nothing


def supported(bands: Bands) -> np.ndarray:
    """Shaped (bands, times). A band that supports no time is judged at the first, so that it
    cannot hold for nothing."""
    return bands.times <= np.maximum(bands.supported_until, bands.times[0])[:, None]


def inside(limits: np.ndarray, curve: np.ndarray | float) -> np.ndarray:
    """`limits` end with the lower and the upper."""
    return (limits[-2] <= curve) & (curve <= limits[-1])


def widths(bands: Bands, limits: np.ndarray) -> np.ndarray:
    return abs(_reported(bands, limits[-1]) - _reported(bands, limits[-2]))


def score(bands: Bands) -> dict[str, np.ndarray]:
    """One number a band for each measure, over its supported times. Those named "span_" run to the
    90th centile of the cohort's event times instead, so that a short support gains nothing."""
    own, span = supported(bands), bands.times <= max(bands.span_end, bands.times[0])
    held, width = inside(bands.values, bands.truth), widths(bands, bands.values)
    squares = (_reported(bands, bands.values[0]) - _reported(bands, bands.truth)) ** 2
    scores = {"supported": np.mean(bands.times <= bands.supported_until[:, None], axis=1)}
    for prefix, times in [("", own), ("span_", span)]:
        scores[f"{prefix}coverage"] = held.all(axis=1, where=times)
        scores[f"{prefix}width"] = width.mean(axis=1, where=times)
        scores[f"{prefix}squared_error"] = squares.mean(axis=1, where=times)
    if len(bands.pointwise):
        scores["one_time_coverage"] = inside(bands.pointwise, bands.truth).mean(axis=1, where=own)
        scores["one_time_width"] = widths(bands, bands.pointwise).mean(axis=1, where=own)
    return scores


def shows_benefit(bands: Bands) -> np.ndarray:
    """Whether each band favours the first arm at some time that it supports."""
    _, lower, upper = bands.values
    favours = upper < 0 if bands.scale == "incidence_difference" else lower > 0
    return favours.any(axis=1, where=bands.times <= bands.supported_until[:, None])


def figure(repeat: ArrayLike, tops: ArrayLike, bottoms: ArrayLike = 1) -> Figure:
    """The ratio of two sums over bands, and so by default a mean. A repeat's bands share its
    cohort, so they are summed first. The ratio is linearised, so its error is that of a mean."""
    _, repeat = np.unique(repeat, return_inverse=True)
    top, bottom = (np.bincount(repeat, np.broadcast_to(x, repeat.shape)) for x in (tops, bottoms))
    if len(top) < 2 or not bottom.any():
        return None
    value = top.sum() / bottom.sum()
    error = (top - value * bottom).std(ddof=1) / bottom.mean() / np.sqrt(len(top))
    return rounded([value, error], 4)


def rounded(values: Any, digits: int) -> Any:
    if np.ndim(values):
        return [rounded(value, digits) for value in values]
    return float(f"{values:.{digits}g}")


def _reported(bands: Bands, values: np.ndarray) -> np.ndarray:
    """One patient's hazard is reported as survival, and anything else as it is."""
    values = values.astype(float)
    return np.exp(-values) if bands.scale == "cumulative_hazard" else values
