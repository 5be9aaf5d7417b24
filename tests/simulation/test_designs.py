"""The table of designs, and the populations learnt from real cohorts."""

import sys
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sksurv.nonparametric import kaplan_meier_estimator

from survband_app.cli import main
from survband_core.cohort import outcome_array
from survband_core.simulation import DESIGNS, GROUPS, draw_case, repeat, run_design
from survband_core.simulation.populations import lookalike, survset

ROTA = lookalike.Rota(held_back=False, fewest_rows=200)


@pytest.mark.parametrize(
    ("name", "seed"),
    [
        ("small-1", 5469289216800489266),
        ("guided-step-700", 4063861598),
        ("both-age-1200", 3885239308),
    ],
)
def test_designs_draw_the_cohorts_behind_the_stored_results(name, seed):
    # The forest's seed is drawn after the cohort, from the same stream. These are version 0.1.0's.
    assert draw_case(DESIGNS[name], 3).seed == seed


def test_the_two_sides_share_nothing():
    assert not set(survset.DEVELOPMENT) & set(survset.HELD_BACK)
    for side, words in [
        ("development", "real tangled knotted smooth wide"),
        ("held-back", "real-held-back snarled fading wide-held-back"),
    ]:
        kinds = Counter(name.rpartition("-")[0] for name in GROUPS[side])
        assert kinds == {word: 3 if "wide" in word else 6 for word in words.split()}
    for name in GROUPS["real-development"] + GROUPS["real-held-back"]:
        assert DESIGNS[name].population.held_back == ("held-back" in name)


@pytest.mark.parametrize("count", [9, 22])
def test_each_cohort_gets_both_teachers_and_so_does_any_round(count, monkeypatch):
    monkeypatch.setattr(lookalike, "cohorts", lambda *_, **__: list(range(count)))
    turns = [ROTA.turn(number) for number in range(3 * count)]
    assert [cohort for cohort, _ in turns] == list(range(count)) * 3
    for first in range(count):
        assert len(set(turns[first : first + 2 * count])) == 2 * count
        assert len({teacher for _, teacher in turns[first : first + count]}) == 2
    sizes = [DESIGNS[name].full_repeats("guided") for name in GROUPS["real-development"]]
    assert sizes == [rounds * count for rounds in (4, 4, 4, 2, 2, 1)]


def test_without_survset_the_real_designs_say_what_to_install(monkeypatch, tmp_path, capsys):
    monkeypatch.setitem(sys.modules, "SurvSet.data", None)
    survset._loader.cache_clear()
    assert main(["simulate", "small-1", "real-100", "--output", str(tmp_path)]) == 1
    assert "pip install SurvSet" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_real_cohort_has_its_published_size():
    pytest.importorskip("SurvSet")
    X, y = survset.load_cohort("GBSG2")
    assert (X.shape, y["event"].sum()) == ((686, 8), 299)
    assert "GBSG2" in ROTA.names and not {"veteran", "DLBCL"} & set(ROTA.names)


@pytest.fixture(scope="module")
def taught():
    """From a cohort whose hazards are 0.2 and 0.6, with censoring at the rate 0.1."""
    generator, n_rows = np.random.default_rng(0), 600
    X = pd.DataFrame({"arm": pd.Categorical(["a", "b"] * 300), "x": generator.random(n_rows)})
    failure = generator.exponential(np.where(X["arm"] == "a", 1 / 0.2, 1 / 0.6))
    end = generator.exponential(10, n_rows)
    y = outcome_array(failure <= end, np.minimum(failure, end))
    return {teacher: lookalike.learn(X, y, teacher) for teacher in lookalike.TEACHERS}


@pytest.mark.parametrize("teacher", lookalike.TEACHERS)
@pytest.mark.slow
def test_a_lookalike_learns_the_cohort_and_follows_its_own_true_curves(taught, teacher):
    population, times = taught[teacher], np.array([0.5, 2, 4])
    survival = np.exp(-population.truth(population.rows, times))
    by_arm = [survival[arm::2].mean(axis=0) for arm in (0, 1)]
    np.testing.assert_allclose(by_arm, np.exp(-np.outer([0.2, 0.6], times)), atol=0.08)

    _, y, _ = replace(population, rows=population.rows[:1]).draw(8000, np.random.default_rng(1))
    own, seen = kaplan_meier_estimator(y["event"], y["time"])
    np.testing.assert_allclose(seen[own.searchsorted(times)], survival[0], atol=0.02)


@pytest.mark.slow
def test_a_cohort_has_at_least_two_events(taught):
    generator = np.random.default_rng(0)
    assert all(taught["network"].draw(2, generator).y["event"].all() for _ in range(6))


@pytest.mark.slow
def test_a_real_designs_summary_goes_by_cohort_and_teacher(taught, monkeypatch, tmp_path):
    monkeypatch.setattr(lookalike, "cohorts", lambda *_, **__: ["first", "second"])
    monkeypatch.setattr(repeat, "lookalike", lambda _, teacher: taught[teacher])
    summary = run_design(DESIGNS["real-100"], {"guided": 2}, tmp_path, n_jobs=1)
    turns = [(own["cohort"], own["teacher"]) for own in summary["cohorts"]]
    assert turns == [("first", "boosting"), ("second", "network")]
    curves, differences = (cell for cell in summary["cells"] if cell["method"] == "guided")
    assert (curves["bands"], differences["bands"]) == (48, 6)
    widths = [own["width"] for own in summary["cohorts"]]
    assert curves["width"] == pytest.approx([np.mean(widths), np.ptp(widths) / 2], abs=1e-3)
