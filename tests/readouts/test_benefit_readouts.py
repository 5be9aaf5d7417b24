"""A treatment's read-outs, from a band worked on paper."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest

from survband_core import Band
from survband_core.readouts import Readout, benefit_at, number_needed_to_treat, time_gained

CURVES = [1, 2, 4], [0.125, 0.25, -0.25], [-0.25, 0.125, -0.5], [0.5, 0.5, -0.125]
BAND = Band(*np.array(CURVES), 2.5, 4, 0.05, "guided", 0, "survival_difference")


def test_the_benefit_and_its_area():
    assert benefit_at(BAND, 3) == Readout(0.25, 0.125, 0.5, True)
    assert time_gained(BAND, 3) == Readout(0.375, -0.125, 1, True)
    assert not time_gained(BAND, 5).supported
    assert not benefit_at(replace(BAND, start=1.5), 1).supported


@pytest.mark.parametrize(
    ("time", "expected"),
    [
        (0.5, (inf, None, None)),
        (1, (8, (2, inf), (4, inf))),
        (2, (4, (2, 8), None)),
        (4, (-4, None, (2, 8))),
    ],
)
def test_the_number_needed_goes_through_infinity_where_there_may_be_no_effect(time, expected):
    found = number_needed_to_treat(BAND, time)
    assert (found.estimate, found.to_help, found.to_harm) == expected


def test_less_of_a_causes_incidence_is_a_benefit():
    incidence = replace(BAND, scale="incidence_difference")
    assert benefit_at(incidence, 4) == Readout(0.25, 0.125, 0.5, True)


def test_other_bands_and_bad_times_are_refused():
    with pytest.raises(ValueError, match="Use predict_benefit"):
        benefit_at(replace(BAND, scale="difference"), 1)
    with pytest.raises(ValueError, match="time must be"):
        time_gained(BAND, -1)
