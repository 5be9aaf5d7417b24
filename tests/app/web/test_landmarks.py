"""Every page at a landmark, and with no covariates."""

import io
import runpy
import zipfile

import numpy as np
import pandas as pd
import pytest
from apptest import answer, at_page, run
from reading.made_up import csv, read
from reading.roles.test_visits import PEOPLE, latest, long_table
from sksurv.nonparametric import kaplan_meier_estimator

from survband_app.cli import main
from survband_app.files.export import report_html, script_archive, workbook
from survband_app.files.saved import read_study_file, study_file
from survband_app.study import EVERYONE, BandSettings, ForestPlan, Results, Study, from_row
from survband_core import GuidedSurvivalForest, check_model

FRAME = long_table()
WHOLE, BARE = read(FRAME), read(PEOPLE[["id", "months", "died"]])
CRP = f"patient_number_{WHOLE.X.columns.get_loc('crp')}"


def consultation(app):
    return app.session_state["choices"][WHOLE.name].consultation


def visit(cohort, page="patient"):
    return run(at_page(page, cohort=cohort, guided_n_pairs=20))


def go_to(app, time):
    return run(app.text_input(key="landmark_typed").set_value(time))


def results_of(cohort, subjects, method="guided"):
    held_out = frozenset(each.row for each in subjects if each.row is not None)
    mtry = 2 if cohort.X.shape[1] else None
    plan = ForestPlan.for_method(method, cohort, held_out, n_pairs=20, subsample_size=20, mtry=mtry)
    study = Study(plan, BandSettings(method=method), subjects, (36.0,))
    if not subjects[0].values:
        study = Study(plan, study.settings, subjects, study.horizons, new_patients=subjects)
    return Results(study, tuple(study.bands_of(plan.fit(), subjects)))


def test_already_survived_asks_for_the_values_now_and_loses_nothing():
    app = run(visit(WHOLE).number_input(key=CRP).set_value(44.0))
    go_to(app, "1 year")
    cohort = app.session_state["cohort"]
    np.testing.assert_array_equal(cohort.X["crp"], latest(FRAME, 12)["crp"])
    assert f"the {len(cohort.y)} patients who were alive at 1 year" in app.info[0].value
    assert "who are alive at 1 year" in answer(app)
    assert app.number_input(key=CRP).value == 44

    run(app.multiselect(key="landmark_changes").set_value(["crp"]))
    run(app.number_input(key="patient_number_4").set_value(-3.0))
    assert "too few events" in go_to(app, "500").error[0].value
    assert go_to(app, "0").session_state["cohort"] is WHOLE
    assert consultation(go_to(app, "2 years")).patient.values[2:] == (44, None, -3)


def test_a_patient_who_did_not_reach_the_landmark_comes_back():
    row = int(np.argmax(WHOLE.y["time"] < 12))
    app = visit(WHOLE)
    run(app.selectbox(key="patient_start").set_value(f"Patient {WHOLE.labels[row]}"))
    assert consultation(go_to(app, "12")).is_empty
    assert "was not followed this far" in answer(app)
    assert consultation(go_to(app, "0")).patient == from_row(WHOLE, row)


def test_the_examples_are_replaced_by_two_who_reached_the_landmark():
    time = WHOLE.y["time"][:2].min()
    app = go_to(visit(WHOLE, "compare"), f"{time:g}")
    pair = [app.selectbox(key=f"pair_{place}").value for place in (0, 1)]
    assert pair == [WHOLE.labels[row] for row in np.flatnonzero(WHOLE.y["time"] > time)[:2]]


@pytest.mark.parametrize("method", ["guided", "smoothed"])
def test_the_files_at_a_landmark(method, tmp_path, capsys):
    cohort = WHOLE.at_landmark(12, ["crp"])
    results = results_of(cohort, (from_row(cohort, 0),), method)
    assert results.bands[0].band.start == 12
    assert b"This is a landmark analysis" in report_html(results)
    opened = read_study_file(study_file(results)).study.cohort
    for other in (opened, opened.at_landmark(24).at_landmark(12, ["crp"])):
        pd.testing.assert_frame_equal(other.X, cohort.X)
    pd.testing.assert_frame_equal(opened.whole.X, WHOLE.X)
    assert_script_agrees(results, tmp_path, capsys)


def assert_script_agrees(results, folder, capsys):
    zipfile.ZipFile(io.BytesIO(script_archive(results))).extractall(folder)
    runpy.run_path(str(folder / "reproduce.py"))
    assert "Largest difference from the saved bands: 0\n" in capsys.readouterr().out


def test_a_second_cohort_is_tested_at_the_same_landmark():
    other = long_table(2)
    in_days = other.assign(days=other["months"] * 30.4375, day=other["when"] * 30.4375)
    external = read(in_days.drop(columns=["months", "when"]))
    forest = GuidedSurvivalForest(n_pairs=10)
    design = check_model(WHOLE.at_landmark(12.05, True), external, forest=forest).trial.design
    np.testing.assert_array_equal(design.other.X["crp"], latest(other, 12.05)["crp"])
    assert "crp change" in design.other.X
    assert design.other.outcomes.start == pytest.approx(12.05)


def test_a_formula_knows_its_landmark():
    cohort = WHOLE.at_landmark(6, ["crp"])
    forest = GuidedSurvivalForest(n_pairs=10).fit(cohort.X, cohort.y, entry=cohort.entry)
    formula = forest.to_formula(cohort)
    assert formula.predict_band(cohort.X[:1])[0].start == 6
    tested = check_model(WHOLE, formula=formula).trial.design.tested
    np.testing.assert_array_equal(tested.X["crp"], latest(FRAME, 6)["crp"])
    assert "crp change" in tested.X


@pytest.mark.parametrize("cohort", [WHOLE.at_landmark(12), BARE], ids=["landmark", "no covariates"])
def test_every_page_opens(cohort):
    app = visit(cohort)
    assert "Of 100 patients in the whole cohort" in answer(app)
    for page in ("bands", "compare", "report", "data"):
        assert not run(app.switch_page(f"pages/{page}.py")).error


def test_with_no_covariates_the_curve_is_kaplan_and_meiers(tmp_path, capsys):
    (tmp_path / "bare.csv").write_text(csv(PEOPLE[["id", "months", "died"]]))
    assert main(["bands", str(tmp_path / "bare.csv"), "--method=guided", "--scale=survival"]) == 0
    band = pd.read_csv(io.StringIO(capsys.readouterr().out)).query("supported")
    times, survival = kaplan_meier_estimator(BARE.y["event"], BARE.y["time"])
    expected = survival[np.searchsorted(times, band["time"] + 1e-9) - 1]
    np.testing.assert_allclose(band["estimate"], expected, atol=0.015)
    assert ((band["lower"] < expected) & (expected < band["upper"])).all()

    results = results_of(BARE, (EVERYONE,))
    report = report_html(results)
    assert (
        b"nothing to split on" in report
        and b"Whole cohort" in report
        and b"(everyone)" not in report
    )
    assert workbook(results)
    assert read_study_file(study_file(results)).study.cohort.X.shape == (120, 0)
    assert_script_agrees(results, tmp_path, capsys)
    with pytest.raises(ValueError, match="no model to check"):
        check_model(BARE)
