"""The measures, on bands made by hand."""

import numpy as np
import pytest

from survband_core.simulation.truth.measures import judge, ratio
from survband_core.simulation.truth.populations import POPULATIONS
from survband_core.simulation.truth.repeat import COMPARED, Bands
from survband_core.simulation.truth.summary import summarise

NAME, TIMES = "step-700", np.array([1.0, 2, 3, 4])
SURVIVAL = np.exp(-POPULATIONS[NAME].true_hazard(TIMES))


def curves(widths, until, misses=(), flagged=()):
    """Centred on the true survival, but lying below it at each (patient, time) that misses."""
    middle, reach = SURVIVAL.copy(), np.array(widths) / 2
    for patient, time in misses:
        middle[patient, time] -= 1.1 * reach[time]
    values = -np.log([middle, middle + reach, middle - reach]).swapaxes(0, 1)
    flags = np.array(["edge" if patient in flagged else "" for patient in range(14)])
    return {"curves": Bands(TIMES, values, np.full(14, until), flags)}


@pytest.fixture(scope="module")
def cell():
    widths = [0.02, 0.04, 0.09, 0.1]
    guided = [
        curves(widths, 2, misses=[(0, 0), (12, 1)], flagged=[12, 13]),
        curves(widths, 2, misses=[(12, 0), (1, 2)]),  # the second is beyond its own support
        curves(widths, 2, misses=[(2, 3)]),  # beyond the pooled band's too
    ]
    pooled = [curves([0.1, 0.1, 0.1, 0.02], 3)] * 2
    return summarise(NAME, 1, {"guided": guided, "pooled": pooled})["cells"][0]


def figures(cell, group, *names):
    return pytest.approx([cell[group][name][0] for name in names], rel=1e-3)


def test_coverage_is_over_the_bands_own_support(cell):
    assert figures(cell, "all", "coverage", "width") == [39 / 42, 0.03]
    assert figures(cell, "random", "coverage") == [29 / 30]
    # The repeats cover 3/4, 3/4 and 1 of the edges.
    assert cell["edge"]["coverage"] == pytest.approx([10 / 12, 1 / 12], rel=1e-3)
    assert cell["worst"] == 12
    assert cell["each_coverage"][12] == pytest.approx([1 / 3, 1 / 3], rel=1e-3)


def test_a_short_support_buys_nothing_beside_the_pooled_band(cell):
    assert (cell["repeats"], cell["shared_repeats"]) == (3, 2)
    names = "shared_width", "width_ratio", "support_ratio", "support_kept", "shared_coverage"
    assert figures(cell, "all", *names) == [0.05, 0.5, 2 / 3, 2 / 3, 24 / 28]


def test_flags(cell):
    names = "flagged", "misses_flagged", "holds_flagged", "coverage_unflagged"
    assert figures(cell, "all", *names) == [2 / 42, 1 / 3, 1 / 39, 38 / 40]


def test_a_band_without_support_is_judged_at_the_first_time():
    judged = judge(curves([0.1] * 4, 0, [(0, 0)])["curves"], "curves", lambda _: -np.log(SURVIVAL))
    assert judged.holds(judged.supported).tolist() == [False] + [True] * 13


@pytest.mark.parametrize(("part", "holds"), [("survival", True), ("cumulative_hazard", False)])
def test_a_difference_is_judged_on_its_own_scale(part, holds):
    true = np.array([SURVIVAL[a] - SURVIVAL[b] for a, b in COMPARED])
    values = np.stack([true, true - 0.01, true + 0.01], axis=1)
    bands = Bands(TIMES, values, np.full(4, 4), np.full(4, ""))
    judged = judge(bands, part, POPULATIONS[NAME].true_hazard)
    assert judged.holds(judged.supported)[-1] == holds  # the pair that lies across the step
    assert judged.width(judged.supported) == pytest.approx(0.02)


def test_the_error_of_a_ratio_is_its_spread_over_studies():
    generator = np.random.default_rng(0)
    bottoms = generator.uniform(1, 3, (1000, 50, 1))
    tops = bottoms * generator.uniform(0.4, 0.6, bottoms.shape)
    values, errors = np.transpose([ratio(*study) for study in zip(tops, bottoms, strict=True)])
    assert errors.mean() == pytest.approx(values.std(), rel=0.1)
    assert ratio(np.zeros((3, 2)), np.zeros((3, 2))) is None
