"""The measures, on bands made by hand."""

from dataclasses import replace

import numpy as np
import pytest

from survband_core import Band
from survband_core.cohort import outcome_array
from survband_core.simulation import DESIGNS, draw_case
from survband_core.simulation.record import record
from survband_core.simulation.scoring import figure, score
from survband_core.simulation.summary import summarise

DESIGN, TIMES = DESIGNS["guided-step-700"], np.array([1.0, 2, 3, 4])
SURVIVAL = np.exp(-DESIGN.population.truth(DESIGN.patients.table, TIMES))
# The 90th centile of the event times is 3.2.
OUTCOMES = outcome_array([True] * 11 + [False], [*[1] * 9, 3.2, 4, 9])


def band(estimate, lower, upper, until=4, **details):
    return Band(TIMES, estimate, lower, upper, 2, until, 0.05, "guided", 0, **details)


def curves(widths, until, misses=(), flagged=()):
    """Centred on the true survival, but lying below it at each (patient, time) that misses.
    The limits for one time are half as wide."""
    middle, reach = SURVIVAL.copy(), np.array(widths) / 2
    for patient, time in misses:
        middle[patient, time] -= 1.1 * reach[time]
    bands = [
        band(
            *-np.log([own, own + reach, own - reach]),
            until,
            pointwise=-np.log([own + reach / 2, own - reach / 2]),
            flags=dict(flagged).get(patient, ()),
        )
        for patient, own in enumerate(middle)
    ]
    return {"usual curve 0": record(bands, -np.log(SURVIVAL), OUTCOMES)}


@pytest.fixture(scope="module")
def cell():
    widths = [0.02, 0.04, 0.09, 0.1]
    guided = [
        curves(widths, 2, [(0, 0), (12, 1)], {12: ("edge",), 13: ("edge", "few_events")}),
        curves(widths, 2, misses=[(12, 0), (1, 2)]),  # the second is beyond its own support
        curves(widths, 2, misses=[(2, 3)]),  # beyond the span too
    ]
    pooled = [curves([0.1, 0.1, 0.1, 0.02], 3)] * 2
    return summarise(DESIGN, {"guided": guided, "pooled": pooled})["cells"][0]


def figures(cell, *names):
    return pytest.approx([cell[name][0] for name in names], rel=1e-3)


def test_coverage_is_over_the_bands_own_support(cell):
    assert figures(cell, "coverage", "width", "supported") == [39 / 42, 0.03, 0.5]
    assert figures(cell, "random_coverage") == [29 / 30]
    # The repeats cover 3/4, 3/4 and 1 of the edges.
    assert cell["edge_coverage"] == pytest.approx([10 / 12, 1 / 12], rel=1e-3)
    assert cell["each_coverage"][12] == 0.333


def test_a_short_support_buys_nothing_over_the_span_or_beside_the_pooled_band(cell):
    assert figures(cell, "span_width", "span_coverage", "width_ratio") == [0.05, 38 / 42, 0.5]


def test_limits_for_one_time_and_the_error_are_means_over_the_84_supported_times(cell):
    error = np.sqrt((2 * 0.011**2 + 0.022**2) / 84)
    assert figures(cell, "one_time_coverage", "one_time_width", "error") == [81 / 84, 0.015, error]


def test_flags(cell):
    names = "flagged", "misses_flagged", "coverage_unflagged"
    assert figures(cell, *names) == [2 / 42, 1 / 3, 38 / 40]
    assert list(cell["flags"]) == ["edge", "few_events"]
    assert figures(cell["flags"], "edge", "few_events") == [2 / 42, 1 / 42]


def test_a_band_without_support_is_judged_at_the_first_time():
    scores = score(curves([0.1] * 4, 0, [(0, 0)])["usual curve 0"])
    assert scores["coverage"].tolist() == [False] + [True] * 13
    assert not scores["supported"].any()


@pytest.mark.parametrize(("scale", "holds"), [("survival_difference", True), ("difference", False)])
def test_a_difference_is_judged_on_its_own_scale(scale, holds):
    case, true = draw_case(replace(DESIGN, n_rows=50), 0), SURVIVAL[10] - SURVIVAL[11]
    across_the_step = band(true, true - 0.01, true + 0.01, scale=scale)
    scores = score(case.record([across_the_step], case.questions[0].patients, [(10, 11)]))
    assert scores["coverage"] == holds
    assert scores["width"] == pytest.approx(0.02, rel=1e-4)


def test_the_error_of_a_ratio_is_its_spread_over_studies():
    generator, repeat = np.random.default_rng(0), np.arange(50).repeat(2)
    bottoms = generator.uniform(1, 3, (1000, 100))
    # The two bands of a repeat fare alike.
    tops = bottoms * generator.uniform(0.4, 0.6, (1000, 50))[:, repeat]
    values, errors = np.transpose([figure(repeat, *own) for own in zip(tops, bottoms, strict=True)])
    assert errors.mean() == pytest.approx(values.std(), rel=0.1)
    assert figure([0, 1], [0, 0], [0, 0]) is None
