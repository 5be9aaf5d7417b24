"""What is kept of a repeat: its bands, beside the truth."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from survband_core.bands import Band


class Bands(NamedTuple):
    """A band for each patient, or for each pair. Curves are on the bands' own scale."""

    times: np.ndarray
    scale: np.ndarray  # one word, as in a Band
    truth: np.ndarray  # (bands, times)
    values: np.ndarray  # (estimate | lower | upper, bands, times)
    pointwise: np.ndarray  # (lower | upper, bands, times), or empty
    variances: np.ndarray  # (raw | corrected, bands, times) in the paper's designs, or empty
    supported_until: np.ndarray
    flags: np.ndarray  # each band's codes with spaces between, so "" for a trusted one
    span_end: np.ndarray  # one time, which depends on the cohort and not on the bands


# A key is three words: the start ("usual" or "later"), "curve" or the scale of a difference, and
# the cause, with 0 for any event. In the paper's designs, the first is the method and the last the
# number of pairs. A fourth word, "formula", marks the bands of the guided forest's formula.
Repeat = dict[str, Bands]


def record(
    bands: Sequence[Band], truth: np.ndarray, y: np.ndarray, variances: Sequence[object] = ()
) -> Bands:
    """Of bands with the same times and scale. `variances` has two rows for each, if any."""
    first = bands[0]
    event_times = y["time"][(y["event"] > 0) & (y["time"] >= first.start)]
    return Bands(
        first.times,
        np.array(first.scale),
        truth,
        _stacked([(band.estimate, band.lower, band.upper) for band in bands]),
        _stacked([band.pointwise for band in bands if band.pointwise is not None]),
        _stacked(variances),
        np.array([band.supported_until for band in bands], float),
        np.array([" ".join(band.flags) for band in bands]),
        np.array(np.quantile(event_times, 0.9)),
    )


def _stacked(rows: Sequence[object]) -> np.ndarray:
    with np.errstate(over="ignore"):  # a hazard beyond single precision is as good as infinite
        return np.array(rows, np.float32, ndmin=3).swapaxes(0, 1) if rows else np.empty(0)
