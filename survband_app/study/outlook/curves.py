"""What a patient's chart shows, on the page or on paper. Its times are on :func:`clock`."""

from dataclasses import dataclass

import numpy as np

import survband_app.study.geometry as geometry
import survband_app.study.outlook.words as words
from survband_app.study.outlook.outlooks import Arm, Outlook
from survband_app.study.outlook.sheet import Sheet
from survband_app.study.outlook.states import PINNED, State
from survband_app.study.palette import EVENT_COLOURS
from survband_app.study.wording import Clock, capital
from survband_core.bands import Band

ARM_COLOURS, _PINNED_AMONG_ARMS = (PINNED, *EVENT_COLOURS[2:10]), EVENT_COLOURS[1]


@dataclass(frozen=True, eq=False)
class Layer:
    """One state's share, stacked on those below it. ``band`` is that state's own."""

    state: State
    band: Band
    times: np.ndarray
    bottom: np.ndarray
    top: np.ndarray


def clock(sheet: Sheet) -> Clock:
    return geometry.clock_for(sheet.outlook.band, sheet.cohort.time_unit)


def bands(sheet: Sheet) -> list[tuple[str, Band, str]]:
    """For the sheet's own state: each with its name and colour, this patient's first."""
    names = words.curve_names(sheet)
    found = [(names[0], sheet.outlook, sheet.state.colour)]
    if sheet.arms:
        found = [
            (capital(x.name), x.outlook, arm_colour(sheet, x)) for x in sheet.arms if not x.lack
        ]
    if sheet.what_if:
        name = f"Pinned: {names[1]}, {sheet.arms[0].name}" if sheet.arms else names[1]
        found.append((name, sheet.what_if.pinned, _PINNED_AMONG_ARMS if sheet.arms else PINNED))
    return [(name, _band(sheet, own, sheet.cause), colour) for name, own, colour in found]


def arm_colour(sheet: Sheet, arm: Arm) -> str:
    place = sheet.arms.index(arm)
    return ARM_COLOURS[place - 1] if place else sheet.state.colour


def layers(sheet: Sheet) -> list[Layer]:
    """Competing events, unless two curves are compared. The sheet's own cause is at the bottom,
    where its band can be drawn, and those who have had none are on top."""
    if sheet.cause is None or sheet.what_if or sheet.arms:
        return []
    none, *events = (share.state for share in sheet.shares)
    states = [*sorted(events, key=lambda state: state != sheet.state), none]
    own = [_band(sheet, sheet.outlook, state.cause) for state in states]
    end = min(band.supported_until for band in own)
    corners = [geometry.steps(band, band.start, max(end, band.start)) for band in own]
    times = corners[0]["time"].to_numpy()
    tops = np.cumsum([np.zeros(len(times)), *(each["estimate"] for each in corners)], axis=0)
    return [Layer(x, own[n], times, tops[n], tops[n + 1]) for n, x in enumerate(states)]


def window(sheet: Sheet) -> geometry.Window:
    """The same for every patient, so that a change of value moves the curve and not the axes."""
    length = clock(sheet).length
    start = sheet.outlooks.start / length
    end = max(sheet.outlooks.everyone.band.supported_until, sheet.time) / length
    return geometry.Window(end, (start, end + 0.02 * (end - start)), (-0.02, 1.04))


def everyone(sheet: Sheet) -> tuple[np.ndarray, np.ndarray] | None:
    """The corners of the whole cohort's curve, unless it or arms are among the bands."""
    if sheet.arms or words.EVERYONE in words.curve_names(sheet):
        return None
    corners = geometry.supported_steps(_band(sheet, sheet.outlooks.everyone, sheet.cause))
    return corners["time"].to_numpy(), corners["estimate"].to_numpy()


def _band(sheet: Sheet, outlook: Outlook, cause: int | None) -> Band:
    band = outlook.band if cause is None else outlook.incidences[cause]
    return geometry.on_clock(band, clock(sheet))
