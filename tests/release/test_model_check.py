"""The model check's choices, and the keys of its JSON."""

import json

import pandas as pd
import pytest
from release.seeded import MGUS, VETERANS

from survband_app.cli import main
from survband_core import PairedSurvivalForest, check_model, load_sample, read_cohort

MODELS = {"guided", "published", "cox", "baseline"}
PAIRED = ["concordance", "uno", "brier", "scaled_brier", "auc", "brier_at_time"]
PAIRED += ["scaled_brier_at_time"]
MEASURES = [*PAIRED, "slope", "observed_over_expected"]


def assert_is_figure(figure):
    assert all(isinstance(figure[part], float) for part in ("estimate", "lower", "upper"))


def checked(capsys, *arguments):
    assert main(["check", *map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def sizes(found):
    return [(found[key]["subjects"], found[key]["events"]) for key in ("built_on", "tested_on")]


@pytest.fixture(scope="module")
def check():
    return check_model(load_sample("veteran"), time=90, subgroup="Treatment")


def test_the_keys(check):
    found = json.loads(json.dumps(check.to_dict()))
    assert found["verdict"] == check.verdict and isinstance(found["method"], str)
    assert isinstance(found["cautions"], list) and isinstance(found["notes"], list)
    assert (found["time"], found["left_out"], sizes(found)) == (90, {}, [(137, 128)] * 2)
    for key in ("cohorts", "decision_curve", "risk_groups", "subgroups", "effects"):
        assert found[key], key

    assert found["models"].keys() >= MODELS and found["models"]["baseline"]["slope"] is None
    for name in MODELS:
        model = found["models"][name]
        assert model.keys() >= {"calibration_curve", "calibration_groups", "net_benefit"}
        for measure in MEASURES:
            if (name, measure) != ("baseline", "slope"):
                assert_is_figure(model[measure])

    assert len(found["differences"]) >= 6
    for difference in found["differences"]:
        first, second = (found["models"][difference[key]] for key in ("first", "second"))
        for measure in PAIRED:
            assert_is_figure(difference[measure])
            expected = first[measure]["estimate"] - second[measure]["estimate"]
            assert difference[measure]["estimate"] == pytest.approx(expected)

    assert set(found["importance"]) == set(load_sample("veteran").X)
    for figure in found["importance"].values():
        assert_is_figure(figure)
        assert isinstance(figure["important"], bool)


def test_the_table_has_a_row_for_each_model_and_measure(check):
    frame, models = check.to_frame(), check.to_dict()["models"]
    assert frame.index.names == ["model", "measure"]
    assert list(frame)[:3] == ["estimate", "lower", "upper"]
    for measure in MEASURES:
        assert frame.loc[("cox", measure), "upper"] == models["cox"][measure]["upper"]


@pytest.mark.slow
def test_the_command_gives_the_same_keys_and_a_report(check, tmp_path, capsys, one_shuffle):
    flags = ["--at", 90, "--subgroup", "Treatment", "--report", tmp_path / "check.html"]
    found = checked(capsys, VETERANS, *flags, "--model", "published", "--split", "Age>=64")
    assert found.keys() >= check.to_dict().keys() and "published" in found["verdict"]
    older = int((load_sample("veteran").X["Age"] >= 64).sum())
    assert [subjects for subjects, _ in sizes(found)] == [137 - older, older]
    assert "<html" in (tmp_path / "check.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_second_cohort_is_matched_alike_from_python_and_by_flags(tmp_path, capsys, one_shuffle):
    table, file = pd.read_csv(VETERANS).drop(columns="Treatment"), tmp_path / "other.csv"
    table["Decades"] = (table.pop("Age") - 20) / 10
    table["Prior therapy"] = table["Prior therapy"].replace({"yes": "given"})
    table.to_csv(file, index=False)
    flags = ["--without", "Treatment", "--level", "Prior therapy:given=yes"]
    flags += ["--match", "Age=Decades", "--factor", "Age=10", "--offset", "Age=20"]
    by_flags = checked(capsys, VETERANS, "--external", file, *flags, "--seed", 3)
    matches = {
        "Treatment": None,
        "Prior therapy": {"levels": {"given": "yes"}},
        "Age": {"column": "Decades", "factor": 10, "offset": 20},
    }
    check = check_model(read_cohort(VETERANS), read_cohort(file), matches=matches, random_state=3)
    assert check.to_dict()["models"]["cox"]["brier"] == by_flags["models"]["cox"]["brier"]
    assert set(by_flags["importance"]) == set(load_sample("veteran").X) - {"Treatment"}


def test_a_part_is_kept_back_and_a_given_forest_is_judged(one_shuffle):
    cohort, calls = load_sample("veteran"), []
    check = check_model(
        cohort,
        split={"Treatment": ["test"]},
        forest=PairedSurvivalForest(n_pairs=20),
        progress=lambda *now: calls.append(now),
    )
    assert sizes(check.to_dict()) == [(69, 64), (68, 64)]
    assert "published" in check.verdict and calls[-1][0] == calls[-1][1]


@pytest.mark.slow
def test_competing_events_leave_the_published_forest_out(capsys, one_shuffle):
    flags = ["--event-value", "progression", "--competing-value", "death", "--cause", "death"]
    found = checked(capsys, MGUS, *flags, "--split", "Age>=80")
    assert set(found["models"]) >= MODELS - {"published"} and "published" in found["left_out"]
    assert sizes(found) == [(1053, 575), (331, 285)]
