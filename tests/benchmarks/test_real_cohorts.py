"""The checks on real cohorts, worked by hand, and the tables that show results."""

import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from benchmarks import cohort_checks, real_cohorts, tables
from survband_core import Band
from survband_core.cohort import outcome_array

TIMES = np.array([1.0, 5, 10])


def band(survival, until=10, reach=0.1, times=TIMES):
    own = np.full(len(times), survival, float)
    limits = np.array([own - reach, own + reach])
    return Band(times, own, *limits, 2, until, 0.05, "guided", 0, "survival", limits)


def test_risk_groups_are_set_against_their_own_survival():
    # Each third has deaths at 1 to 100, so three, two and one quarters of it outlive the quartiles.
    y = outcome_array(np.full(300, True), np.tile(np.arange(1.0, 101), 3))
    survival = np.array([0.75, 0.5, 0.25]) - np.repeat([0, 0.03, 0.21], 100)[:, None]
    found = cohort_checks.risk_groups(y, survival, np.arange(300))
    assert found == pytest.approx({"mean_gap": 0.08, "within": 2 / 3})


def test_a_category_is_asked_about_alone_and_judged_where_it_is_supported():
    X = pd.DataFrame({"arm": pd.Categorical(["a"] * 100 + ["b"] * 100 + ["few"]), "age": 60.0})
    y = outcome_array(np.arange(201) < 200, [*np.tile(np.arange(1.0, 101), 2), 1])

    def predict_band(subject, times):
        assert subject["age"].isna().all()
        return [band([0.75, 0.5, 0.9], 50 if subject["arm"][0] == "a" else 75, times=times)]

    forest = SimpleNamespace(predict_band=predict_band)
    found = cohort_checks.categories(forest, X, y, np.array([25.0, 50, 75]))
    assert found.pop("furthest") == "arm = b"
    expected = {"groups": 2, "inside": 0.5, "mean_gap": 0.65 / 6, "largest_gap": 0.65}
    assert found == pytest.approx(expected)


def test_half_samples_give_the_full_cohorts_sampling_error(monkeypatch):
    class Share:
        """Survival is the share who outlive time 1, whose error is √(pq / n)."""

        unique_times_ = np.ones(1)

        def fit(self, X, y):
            self.share = np.mean(y["time"] > 1)
            return self

        def predict_survival_function(self, X, return_array):
            return np.array([[self.share]])

    monkeypatch.setattr(cohort_checks, "_forest", lambda X: Share())
    monkeypatch.setattr(cohort_checks, "_REFITS", 150)
    X, y = pd.DataFrame(np.zeros(400)), outcome_array(np.full(400, True), np.tile([1.0, 2], 200))
    assert cohort_checks.sampling_errors(X, y, X[:1], 1, 0) == pytest.approx(0.025, rel=0.15)


def test_limits_are_set_against_the_sampling_error():
    bands, errors = [band(0.5, reach=0.196)] * 3, np.array([0.1, 0.02, 0.05])
    found = cohort_checks.against_sampling(bands, pd.Index([7, 8, 9]), 5, errors)
    assert [found["median_ratio"], found["largest_ratio"]] == pytest.approx([2, 5])
    assert [own["row"] for own in found["suspects"]] == [8]


def test_support_is_set_against_the_follow_up_of_a_patients_groups():
    X = pd.DataFrame({"year": [2010.0] * 60 + [2019.0] * 40})
    time = np.where(X["year"] == 2019, 2.0, 10)
    patients = pd.DataFrame({"year": [2010.0, 2019, 2019, 2019]})
    bands = [band(0.8), band(0.8, until=9), band(0.8, until=2), band(0.1)]
    found = cohort_checks.against_follow_up(bands, patients, X, time)
    assert (found["beyond"], found["worst_overshoot"]) == (0.25, 0.7)
    assert (found["worst"]["row"], found["worst"]["group"]) == (1, "year ≥ 2019")


@pytest.mark.slow
def test_a_run_resumes_and_is_tabled_beside_the_baseline(tmp_path, monkeypatch, capsys):
    pytest.importorskip("SurvSet")
    words = ["development", "ovarian", "--jobs", "1", "--output", str(tmp_path / "real-cohorts")]
    real_cohorts.main(words)
    found = json.loads((tmp_path / "real-cohorts/development/ovarian.json").read_text())
    assert (found["rows"], found["events"]) == (26, 12)
    assert "ovarian" in capsys.readouterr().out
    real_cohorts.main(words)
    assert not capsys.readouterr().out
    with pytest.raises(SystemExit):
        real_cohorts.main([*words, "--seed", "1"])
    assert "another seed" in capsys.readouterr().err

    for name in ("STORED", "BASELINE"):
        monkeypatch.setattr(tables.real_cohorts, name, tmp_path)
    brier = f"{found['accuracy']['brier']:.4f}"
    page = tables.render("real-cohorts.md")
    assert f"| `ovarian` | 26 | 12 | 4 | {brier} |" in page
    assert f"| Mean |  |  |  | {brier} ({brier}) |" in page


def test_designs_of_one_size_are_pooled_beside_a_baseline_that_has_them_all(tmp_path, monkeypatch):
    def store(folder, name, coverage):
        cell = {"method": "guided", "start": "usual", "band": "curve", "coverage": coverage}
        (tmp_path / folder).mkdir(exist_ok=True)
        monkeypatch.setattr(tables.guided, folder, tmp_path / folder)
        (tmp_path / folder / f"{name}.json").write_text(json.dumps({"cells": [cell]}))

    def first_row():
        return list(tables.guided.by_size())[1][:2]

    store("RESULTS", "snarled-100", [0.9, 0.03])
    store("RESULTS", "fading-100", [1.0, 0.04])
    store("BASELINE", "snarled-100", [0.7, 0.01])
    monkeypatch.setitem(tables.guided.GROUPS, "real-held-back", [])
    assert first_row() == ("100", "0.950 ± 0.025")
    store("BASELINE", "fading-100", [0.8, 0.01])
    assert first_row() == ("100", "0.950 ± 0.025 (0.750)")
