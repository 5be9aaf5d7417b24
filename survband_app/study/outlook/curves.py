"""What a patient's chart shows, on the page or on paper. Its times are on :func:`clock`."""

import numpy as np

import survband_app.study.geometry as geometry
from survband_app.study.outlook.sheet import Sheet
from survband_app.study.palette import COLOURS
from survband_app.study.time_words import Clock
from survband_core.bands import Band
from survband_core.cohort import thin
from survband_core.explanation import Similar

EVERYONE = "Whole cohort"
_MOST_STEPS = 300


def clock(sheet: Sheet) -> Clock:
    return geometry.clock_for(sheet.outlook.band, sheet.cohort.time_unit)


def bands(sheet: Sheet) -> list[tuple[str, Band, str]]:
    """Each with its name and colour, this patient's first."""
    found = [("This patient", sheet.outlook.band, COLOURS[0])]
    if sheet.what_if:
        found.append(("Pinned", sheet.what_if.pinned.band, COLOURS[2]))
    return [(name, geometry.on_clock(band, clock(sheet)), colour) for name, band, colour in found]


def window(sheet: Sheet) -> geometry.Window:
    """The same for every patient, so that a change of value moves the curve and not the axes."""
    end = max(sheet.outlooks.everyone.supported_until, sheet.time) / clock(sheet).length
    return geometry.Window(end, (0, 1.02 * end), (-0.02, 1.04))


def steps(group: Similar, on: Clock) -> tuple[np.ndarray, np.ndarray]:
    """A group's own curve, as far as enough of them remain."""
    kept = thin(np.flatnonzero(group.times <= group.supported_until), _MOST_STEPS)
    times = np.r_[group.times[kept], group.supported_until]
    return times / on.length, np.r_[group.survival[kept], group.survival[kept[-1]]]
