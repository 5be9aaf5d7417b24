import numpy as np
import pytest

from survband_core import PairedSurvivalForest
from survband_core.bands.methods import METHODS
from survband_core.simulation.designs import Design
from survband_core.simulation.measures import Cell
from survband_core.simulation.repeat import draw_cohort, run_repeat
from survband_core.simulation.scenarios import SCENARIOS, TWIN


def test_measures_worked_on_paper():
    # Rows: estimate, lower, upper, raw variance, corrected variance. The expected curve is
    # (1, 2, 3) and the true one (1, 2, 6).
    first = np.array([[0, 1, 2], [0, 0, 1], [2, 1.5, 4], [-1, 3, 3], [1, 3, 3]])
    second = np.array([[2, 3, 4], [1, 1, 1], [3, 4, 5], [3, 3, 3], [4, 4, 4]])
    times = np.array([1.0, 2, 3])
    cell = Cell([times] * 2, [first, second], np.array([1.5, 2.5]), lambda t: np.array([1, 2, 6]))
    measures = {name: list(values) for name, values in cell.curve_measures().items()}
    assert measures["covers_expected_whole"] == [False, True]
    assert measures["covers_expected_supported"] == [True, True]
    assert measures["covers_true_whole"] == [False, False]
    assert measures["covers_true_supported"] == [True, True]
    assert measures["pointwise_true_whole"] == pytest.approx([1 / 3, 2 / 3])
    assert measures["negative"] == pytest.approx([1 / 3, 0])
    assert measures["width"][0] == pytest.approx(1 - np.exp(-2))
    # At the two supported times the estimates' variance is 2, and the raw estimate's mean is 2.
    assert np.mean(measures["raw_variance_ratio"]) == pytest.approx(1)
    assert np.mean(measures["variance_ratio"]) == pytest.approx(1.5)
    assert list(cell.difference_measures()["excludes_zero_whole"]) == [True, True]
    assert list(cell.difference_measures()["excludes_zero_supported"]) == [False, True]


def test_the_expected_curve_on_grids_that_differ():
    values = np.ones((5, 2)) * [1, 3]
    cell = Cell([np.array([1.0, 4]), np.array([2.0, 3])], [values] * 2, np.ones(2), np.sqrt)
    assert list(cell.references["expected"]) == [0.5, 1, 2, 3]


def test_the_study_measures_the_bands_that_users_get():
    design = Design("veteran", 137, (300, 700), min_samples_leaf=5, n_times=None)
    repeat = run_repeat(design, 3)
    X, y, seed = draw_cohort(design, 3)
    subjects = SCENARIOS["veteran"].subjects()
    for size, n_pairs in enumerate(design.pairs):
        forest = PairedSurvivalForest(n_pairs, random_state=seed).fit(X, y)
        for i, method in enumerate(METHODS):
            bands = forest.predict_band(subjects[:TWIN], method=method)
            limits = np.float32([[band.estimate, band.lower, band.upper] for band in bands])
            np.testing.assert_array_equal(repeat.curves.values[size, i, :, :3], limits)
    band = forest.predict_difference(subjects.iloc[1], subjects.iloc[TWIN], method="pooled")
    np.testing.assert_array_equal(repeat.differences.values[1, 1, 1, 2], np.float32(band.upper))
