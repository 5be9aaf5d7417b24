import numpy as np
import pytest

from survband_core import PairedSurvivalForest
from survband_core.bands.methods import METHODS
from survband_core.simulation import Paper, draw_case, paper_design
from survband_core.simulation.paper.summary import Cell
from survband_core.simulation.populations.scenarios import SCENARIOS, TWIN
from survband_core.simulation.record import Bands
from survband_core.simulation.repeat import run_repeat


def bands(times, rows, until, truth):
    rows, scale = rows[:, None].astype(float), np.array("cumulative_hazard")
    return Bands(times, scale, np.array([truth]), rows[:3], [], rows[3:], np.array([until]), [], 0)


def test_measures_worked_on_paper():
    # Rows: estimate, lower, upper, raw variance, corrected variance. The expected curve is
    # (1, 2, 3) and the true one (1, 2, 6).
    first = np.array([[0, 1, 2], [0, 0, 1], [2, 1.5, 4], [-1, 3, 3], [1, 3, 3]])
    second = np.array([[2, 3, 4], [1, 1, 1], [3, 4, 5], [3, 3, 3], [4, 4, 4]])
    times = np.array([1.0, 2, 3])
    cell = Cell([bands(times, first, 1.5, [1, 2, 6]), bands(times, second, 2.5, [1, 2, 6])], 0)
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
    cell = Cell([bands(np.array(times), values, 1, [0, 0]) for times in ([1.0, 4], [2.0, 3])], 0)
    assert np.array(cell.references["expected"]).tolist() == [[0.5, 3], [1, 2]]


def test_the_study_measures_the_bands_that_users_get():
    paper = Paper("veteran", (300, 700), min_samples_leaf=5, n_times=None)
    design = paper_design("two-sizes", 137, paper)
    repeat, case = run_repeat(design, "paper", 3), draw_case(design, 3)
    subjects = SCENARIOS["veteran"].subjects()
    for n_pairs in paper.pairs:
        forest = PairedSurvivalForest(n_pairs, random_state=case.seed).fit(case.X, case.y)
        for method in METHODS:
            found = forest.predict_band(subjects[:TWIN], method=method)
            limits = np.float32([[band.estimate, band.lower, band.upper] for band in found])
            saved = repeat[f"{method} curve {n_pairs}"].values
            np.testing.assert_array_equal(saved.swapaxes(0, 1), limits)
    band = forest.predict_difference(subjects.iloc[1], subjects.iloc[TWIN], method="pooled")
    np.testing.assert_array_equal(
        repeat["pooled cumulative_hazard 700"].values[2, 1], np.float32(band.upper)
    )
