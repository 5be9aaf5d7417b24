from dataclasses import replace

import numpy as np
import pytest

from survband_app.study.analysis import SubjectBand
from survband_app.study.wording import Terms
from survband_app.web.charts.bands import bands_figure
from survband_app.web.charts.style import CLEAR
from survband_core.bands.band import Band

ESTIMATE = np.array([0.2, 0.5, 1.0, 3.0])
BAND = Band(
    times=np.array([10.0, 20.0, 30.0, 100.0]),
    estimate=ESTIMATE,
    lower=ESTIMATE / 2,
    upper=ESTIMATE * 2,
    critical_value=2.5,
    supported_until=25.0,
    alpha=0.05,
    method="smoothed",
    seed_shift=0.01,
)


def drawn(subject):
    figure = bands_figure([subject], Terms("days"))
    return figure, {trace.meta: trace for trace in figure.data}


def test_steps_start_at_zero_and_fade_exactly_where_support_ends():
    _, traces = drawn(SubjectBand("a", BAND, 15, True))
    solid, faded = traces["estimate"], traces["faded estimate"]
    assert solid.line.shape == faded.line.shape == "hv"
    assert (solid.x, solid.y) == ((0, 10, 20, 25), (0, 0.2, 0.5, 0.5))
    assert (faded.x, faded.y) == ((25, 30, 100), (0.5, 1, 3))


def test_survival_starts_at_one():
    _, traces = drawn(SubjectBand("a", BAND, 15, True).on_scale("survival"))
    assert traces["lower"].y == pytest.approx(np.exp([0, -0.4, -1, -1]))


@pytest.mark.parametrize(("time", "height"), [(0, 0), (20, 0.5), (50, 1), (400, 3)])
def test_the_marker_is_on_the_curve_and_in_the_opening_view(time, height):
    figure, traces = drawn(SubjectBand("a", BAND, time, True))
    assert (traces["actual time"].x, traces["actual time"].y) == ((time,), (height,))
    assert max(time, 25) < figure.layout.xaxis.range[1] < 1.2 * max(time, 25)
    assert height < figure.layout.yaxis.range[1]


def test_limits_that_are_unsupported_or_huge_do_not_flatten_the_opening_view():
    figure, _ = drawn(SubjectBand("a", BAND, 50, True))
    assert 1 < figure.layout.yaxis.range[1] < 1.1
    figure, _ = drawn(SubjectBand("a", replace(BAND, upper=100 * ESTIMATE), 15, True))
    assert 5 < figure.layout.yaxis.range[1] < 5.5


def test_the_marker_is_hollow_only_for_censoring():
    for event in [True, False]:
        _, traces = drawn(SubjectBand("a", BAND, 15, event))
        assert (traces["actual time"].marker.color == CLEAR) is not event
