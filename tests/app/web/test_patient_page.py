"""The Patient page, without a browser."""

import datetime
import re
from dataclasses import replace

import numpy as np
import pytest
from apptest import answer, at_page, choices, press, run
from example_studies import awkward_study, finished

from survband_app.files.saved import read_study_file, study_file
from survband_app.study import KeptForest, Subject, from_row
from survband_app.study.outlook import Consultation, Outlooks
from survband_core import GuidedSurvivalForest, load_sample
from survband_core.cohort import as_years

VETERAN = load_sample("veteran")
KARNOFSKY = "patient_number_2"


def visit(cohort=VETERAN):
    return run(at_page("patient", cohort=cohort))


def consultation(app):
    return choices(app).consultation


def at_90_days(app):
    return run(app.pills(key="patient_time").set_value(90.0))


def test_a_patient_from_the_data_gets_the_librarys_answer_from_everyone_else():
    app = at_90_days(run(visit().selectbox(key="patient_start").select("Patient 88")))
    others = np.arange(137) != 87
    forest = GuidedSurvivalForest().fit(VETERAN.X[others], VETERAN.y[others])
    alive = round(100 * (1 - forest.predict_chance(VETERAN.X[~others], [90])[0, 0]))
    assert f"about {alive} are alive after 90 days" in answer(app)
    assert "Patient 88 (died at 283 days) is left out of the model" in answer(app)
    assert not app.slider and not app.sidebar.children


def test_an_edit_grows_no_tree_and_a_change_of_time_or_display_predicts_nothing(monkeypatch):
    app, calls = visit(), []

    def count(owner, name):
        own = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given: calls.append(name) or own(*given))

    for owner, name in [(KeptForest, "grow"), (Outlooks, "outlook"), (Outlooks, "reasons")]:
        count(owner, name)
    run(app.number_input(key=KARNOFSKY).set_value(80))
    at_90_days(app)
    run(app.segmented_control(key="patient_display").set_value("100 patients"))
    assert calls == ["outlook", "reasons"]


def test_the_form_starts_empty_and_only_what_is_entered_counts():
    app = visit()
    assert "in the whole cohort" in answer(app) and {x.value for x in app.number_input} == {None}
    run(app.number_input(key=KARNOFSKY).set_value(80))
    run(app.pills(key="patient_buttons_0").set_value(0))
    assert consultation(app).patient.values == ("standard", None, 80, None, None, None)
    # A click on the button that is down clears it.
    run(app.pills(key="patient_buttons_0").set_value(None))
    assert "From 1 value; the other 5 are averaged over" in answer(app)


def test_a_value_that_cannot_be_stays_in_the_form_and_out_of_the_report():
    app = run(visit().number_input(key=KARNOFSKY).set_value(900))
    assert answer(app).startswith("No answer") and app.number_input(key=KARNOFSKY).value == 900
    assert not app.get("plotly_chart") and not app.get("download_button")
    assert not choices(app).form_patients


def test_where_times_are_ages_the_form_asks_for_the_patients():
    app = run(visit(load_sample("flchain")).number_input(key="patient_age").set_value(72))
    assert "who are alive at age 72" in answer(app)
    for age in (540, 20):
        run(app.number_input(key="patient_age").set_value(age))
        assert f"No answer: check this value. The data have nobody to go by at age {age}" in answer(
            app
        )


def test_a_pinned_patient_is_compared_and_the_changed_one_goes_to_the_curves():
    app = run(at_90_days(visit()).number_input(key=KARNOFSKY).set_value(60))
    press(app, "Pin for a what-if")
    run(app.number_input(key=KARNOFSKY).set_value(90))
    assert re.search(
        r"with Karnofsky score 60: .* With Karnofsky score 90 the difference is \+\d+", answer(app)
    )
    app.session_state["n_pairs"] = 50
    press(app, "See this patient in Curves and bands")
    assert app.multiselect(key="patients").value == ["88", "97", "N1"]


def test_the_trial_opens_with_its_arms_and_the_evidence_for_them():
    app = visit(load_sample("gbsg2"))
    assert re.search(r"without hormone therapy, and \d+ with it: \d+ more", answer(app))
    assert "chance" not in answer(app)
    assert any(x.value.startswith("The arms differ by more than chance") for x in app.markdown)
    assert any(x.value.startswith("In the trial") for x in app.markdown) and len(app.table) == 4


def test_a_date_is_entered_as_a_date():
    days = np.datetime64("2015-01-01") + np.arange(137) * 3
    cohort = replace(VETERAN, X=VETERAN.X.assign(Seen=as_years(days)), dates=frozenset({"Seen"}))
    app = visit(cohort)
    assert app.date_input[0].value is None
    run(app.date_input[0].set_value(datetime.date(2020, 2, 29)))
    assert "Seen 2020-02-29: they range from 2015-01-01 to 2016-02-13" in answer(app)


def test_naming_the_event_or_dropping_a_covariate_keeps_what_was_entered():
    app = at_90_days(visit(replace(VETERAN, event_name=None)))
    run(app.number_input(key=KARNOFSKY).set_value(80))
    assert "are free of the event" in answer(app)
    run(app.text_input(key="patient_event").set_value("<b>relapse</b>"))
    assert "are free of <b>relapse</b> after 90 days" in answer(app)
    app.session_state["cohort"] = replace(VETERAN, X=VETERAN.X.drop(columns="Treatment"))
    assert run(app).number_input(key="patient_number_1").value == 80
    assert "From 1 value; the other 4" in answer(app)


def test_the_page_asks_for_a_unit_and_keeps_the_question_when_it_gets_one():
    app = visit(replace(VETERAN, time_unit=None))
    units = app.pills(key="patient_unit")
    assert units.value is None and units.options[1:3] == ["days (2.7 years)", "weeks (19.1 years)"]
    run(app.text_input(key="patient_typed_time").set_value("365"))
    run(app.text_input(key="patient_typed_start").set_value("30"))
    before = answer(app)
    run(app.pills(key="patient_unit").set_value("days"))
    assert "time 365" in before and "patient_unit" not in [each.key for each in app.pills]
    assert answer(app) == before.replace("time 365", "1 year").replace("time 30", "30 days")


@pytest.mark.parametrize(
    ("box", "text", "reason"),
    [("time", "soon", "Type one number"), ("start", "9 years", "no event after 999 days")],
)
def test_a_time_that_cannot_be_used_stays_in_its_box(box, text, reason):
    app = run(visit().text_input(key=f"patient_typed_{box}").set_value(text))
    assert reason in app.error[0].value and app.text_input(key=f"patient_typed_{box}").value == text


def test_there_is_a_way_back_from_a_patient_who_cannot_be_left_out():
    y = VETERAN.y.copy()
    y["event"] = np.arange(137) == 4
    app = run(visit(replace(VETERAN, y=y)).selectbox(key="patient_start").select("Patient 5"))
    assert "no events" in app.error[0].value
    assert "The data hold few events" in answer(press(app, "Use every patient, from the start"))


def test_the_page_is_saved_with_the_study():
    study = awkward_study("guided")
    cohort = replace(study.cohort, dates=frozenset({"=1+1"}), descriptions={"=1+1": "Seen"})
    patient = Subject.blank(cohort).with_value(2, 33.0).with_value(1, None, is_gap=True)
    marks = {"filled": frozenset({2}), "confirmed": frozenset({frozenset({1, 2})})}
    typed = Consultation(patient, **marks)
    kept = replace(typed, pinned=from_row(cohort, 7), time=45.5, start=10.0, display="Table")
    study = replace(study, plan=replace(study.plan, cohort=cohort), consultation=kept)
    opened = read_study_file(study_file(finished(study))).study
    assert opened.consultation == kept
    for name in ("event_name", "dates", "descriptions"):
        assert getattr(opened.cohort, name) == getattr(cohort, name)
