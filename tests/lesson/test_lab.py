"""The lab, against the full study's own code and SciPy's exact interval."""

from itertools import count
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.stats import binomtest

from survband_core import GuidedSurvivalForest
from survband_core.bands.methods import METHODS
from survband_core.lesson import lab
from survband_core.lesson.lab import Coverage, Experiment, tally
from survband_core.simulation import SCENARIOS, draw_case
from survband_core.simulation.repeat import run_repeat
from survband_core.simulation.summary import summarise

EXPERIMENT = Experiment("3", 2, 120, 50, 60, 8, alpha=0.3, seed=4)
REPEATS = 12


@pytest.fixture(scope="module")
def repeats():
    return [EXPERIMENT.repeat(number) for number in range(REPEATS)]


@pytest.fixture(scope="module")
def study():
    return [run_repeat(EXPERIMENT.design, "paper", number) for number in range(REPEATS)]


def test_a_repeat_is_the_full_study_s(repeats, study):
    for bands, theirs in zip(repeats, study, strict=True):
        ours = [[bands[m].estimate, bands[m].lower, bands[m].upper] for m in METHODS]
        np.testing.assert_allclose(
            ours, [theirs[f"{m} curve 60"].values[:, 2] for m in METHODS], atol=1e-5
        )


def test_coverage_is_counted_as_in_the_full_study(repeats, study):
    shares = set()
    for cell in summarise(EXPERIMENT.design, {"paper": study})["cells"]:
        for span in ["whole", "supported"] if cell["target"] == EXPERIMENT.target else []:
            bands = [repeat[cell["method"]] for repeat in repeats]
            found = tally(EXPERIMENT, bands, span == "supported")
            for name in ["expected", "true"]:
                share = getattr(found, name).held.mean()
                assert share == pytest.approx(cell[f"covers_{name}_{span}"][0], abs=1e-4)
                shares.add(share)
    assert len(shares) > 3


@pytest.mark.parametrize("held", [[0, 0, 1, 1, 0, 1], [1, 1, 1, 0]])
def test_the_running_limits_are_exact(held):
    running = Coverage(np.zeros(1), np.array(held)[:, None] == 0).running()
    for n, found in enumerate(zip(*running, strict=True), 1):
        exact = binomtest(sum(held[:n]), n)
        assert found == pytest.approx((exact.statistic, *exact.proportion_ci()))


def test_the_expected_time_scales_the_trees_and_not_the_rest(monkeypatch):
    clock, calls = SimpleNamespace(now=0.0), count()

    def repeat(experiment, number):
        clock.now += 0.5 + experiment.n_pairs / 1000 + (60 if next(calls) == 0 else 0)

    monkeypatch.setattr(lab, "time", SimpleNamespace(perf_counter=lambda: clock.now))
    monkeypatch.setattr(Experiment, "repeat", repeat)
    experiment = Experiment("1", 0, 100, None, 20_000, 5, 0.05, 0)
    assert experiment.seconds_per_repeat() == pytest.approx(20.5, rel=0.01)


def test_the_guided_band_is_the_estimators_and_width_is_in_survival(repeats):
    case = draw_case(EXPERIMENT.design, 0)
    forest = GuidedSurvivalForest(random_state=case.seed).fit(case.X, case.y)
    subject = SCENARIOS["3"].subjects().iloc[[2]]
    band = forest.predict_band(subject, EXPERIMENT.times, alpha=0.3)[0].survival()
    widths, supported = band.upper - band.lower, band.times <= band.supported_until
    for only, expected in [(False, widths.mean()), (True, widths[supported].mean())]:
        assert tally(EXPERIMENT, [repeats[0]["guided"]], only).width == pytest.approx(expected)
