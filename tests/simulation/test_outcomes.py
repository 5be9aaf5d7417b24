"""The study of competing events, delayed entry and a later start."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from survband_app.cli import main
from survband_core.readouts import aalen_johansen
from survband_core.simulation import saved_repeats
from survband_core.simulation.populations.fates import Race
from survband_core.simulation.populations.outcomes import OUTCOMES


def test_a_race_of_constant_hazards_has_the_textbooks_incidences():
    race = Race([lambda X: stats.expon(scale=1 / X["a"]), lambda X: stats.expon(scale=1 / X["b"])])
    times = np.array([0.1, 1, 3])
    found = race.incidences(pd.DataFrame({"a": [1.0], "b": [3.0]}), times)[..., 0]
    np.testing.assert_allclose(found, np.outer([1 / 4, 3 / 4], 1 - np.exp(-4 * times)))


@pytest.mark.parametrize("name", OUTCOMES, ids=lambda name: name[0])
def test_many_copies_of_a_patient_fare_as_their_true_curves_say(name):
    population, generator = OUTCOMES[name], np.random.default_rng(0)
    patient = population.covariates(1, generator)
    copies = replace(population, covariates=lambda n, _: patient.iloc[np.zeros(n, int)])
    _, y, entry = copies.draw(20_000, generator)
    start = population.later
    times = np.quantile(y["time"][y["time"] > start], [0.2, 0.7])
    causes = range(1 + len(population.fate.laws))
    hazard, *by_cause = (population.truth(patient, times, start, cause)[0] for cause in causes)
    found = [
        aalen_johansen(y, k + 1, entry, start=start, times=times)[1] for k in range(len(by_cause))
    ]
    np.testing.assert_allclose(found, by_cause, atol=0.02)
    np.testing.assert_allclose(sum(found), 1 - np.exp(-hazard), atol=0.02)


@pytest.mark.slow
def test_the_command_resumes(tmp_path, capsys):
    name = "causes-rare-400"
    arguments = ["simulate", name, "--output", str(tmp_path), "--jobs", "1", "--repeats"]
    assert main([*arguments, "2"]) == 0
    first = (tmp_path / name / "guided/00000.npz").stat().st_mtime_ns
    assert main([*arguments, "3"]) == 0
    assert (tmp_path / name / "guided/00000.npz").stat().st_mtime_ns == first
    cells = json.loads((tmp_path / f"{name}.json").read_text())["cells"]
    assert [cell["method"] for cell in cells] == ["guided"] * 16 + ["formula"] * 16
    assert [cell["cause"] for cell in cells] == ["all", "1", "2", "any"] * 8
    assert (cells[0]["bands"], cells[4]["bands"]) == (3 * 3 * 6, 3 * 3)
    assert all(cell["coverage"][0] > 0.6 for cell in cells[::4])
    assert saved_repeats(tmp_path / name / "guided")[0]["later curve 2"].times[0] >= 2
    assert f"{cells[0]['width'][0]:.3f}" in capsys.readouterr().out
    assert main([*arguments, "3", "--pairs", "5"]) == 1
