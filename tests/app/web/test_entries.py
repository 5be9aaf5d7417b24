"""Changing the data costs no patient, and what replaces work can be undone."""

from dataclasses import replace

import pytest
from apptest import choices, new_app, run
from reading.made_up import csv, read, trial_table

from survband_core.cohort import ALL_SAMPLES, load_sample

WARD = replace(read(csv(trial_table()).encode()), name="ward.csv")
pytestmark = pytest.mark.slow


def click(app, label):
    return run(next(button for button in app.button if label in button.label).click())


def age(app):
    return next(box for box in app.number_input if box.label == "age")


def use(app, cohort, page="data"):
    app.session_state["cohort"] = cohort
    run(app.switch_page(f"pages/{page}.py"))
    return choices(app)


def by_name(own, subject):
    return dict(zip(own.cohort.X, subject.values, strict=True))


@pytest.fixture
def app():
    """With 47 in the Patient page's form, and a new patient of 61 whose form is open."""
    app = new_app(cohort=WARD)
    use(run(app), WARD, "patient")
    run(age(app).set_value(47))
    use(app, WARD, "bands")
    return run(age(click(app, "New patient")).set_value(61))


def ages(own):
    return by_name(own, own.consultation.patient)["age"], by_name(own, own.new["N1"])["age"]


def test_looking_at_every_sample_keeps_the_patients_and_the_way_back(app):
    for name in ALL_SAMPLES:
        assert not use(app, load_sample(name)).new
    click(app, "Go back to ward")
    assert choices(app).cohort is WARD and ages(choices(app)) == (47, 61)


def test_a_covariate_that_is_dropped_and_restored_has_its_values(app):
    for _ in range(2):
        assert "N1" in use(app, replace(WARD, X=WARD.X.drop(columns="age"))).new
    restored = use(app, replace(WARD))
    assert ages(restored) == (47, 61) and "N1" in restored.labels
    assert len(restored.consultation.patient.unasked) == WARD.X.shape[1] - 1


def test_a_value_that_the_covariate_cannot_take_waits_until_it_can(app):
    grouped = WARD.X.assign(age=(WARD.X["age"] > 50).astype(str).astype("category"))
    assert ages(use(app, replace(WARD, X=grouped))) == (None, None)
    assert ages(use(app, replace(WARD))) == (47, 61)


def test_patients_follow_to_later_exports_and_outlast_the_data_that_are_freed(app):
    for number in range(4):
        assert ages(use(app, replace(WARD, name=f"ward-{number}.csv"))) == (47, 61)
    assert [*app.session_state["choices"]] == ["ward-2.csv", "ward-3.csv"]
    choices(app).delete("N1")
    assert ages(use(app, replace(WARD))) == (47, 61)


def test_a_deleted_patient_and_a_cleared_form_come_back(app):
    assert not choices(click(app, "Delete this patient")).new
    assert "N1" in choices(click(app, "Undo")).labels
    use(app, WARD, "patient")
    assert age(click(app, "Empty the form")).value != 47
    assert ages(choices(click(app, "Undo"))) == (47, 61)
    assert not [button for button in app.button if button.label == "Undo"]


def test_a_replaced_list_comes_back(app):
    app.session_state["choose_from"] = "From a list of new patients"
    for names in (["Ann", "Bo"], ["Cy"]):
        content = csv(WARD.X[: len(names)].assign(id=names)).encode()
        run(run(app).file_uploader[0].set_value(("list.csv", content, "text/csv")))
    assert [*choices(app).new] == ["N1", "Cy"]
    assert [*choices(click(app, "Undo")).new] == ["N1", "Ann", "Bo"]


def test_the_choices_for_a_replaced_file_come_back(app):
    def upload(name):
        run(app.file_uploader[0].set_value((name, csv(trial_table()).encode(), "text/csv")))

    use(app, WARD)
    upload("first.csv")
    first = app.session_state["uploads"].choices
    first.tick("age", False)
    for replacing in [lambda: upload("second.csv"), lambda: click(app, "Start this file again")]:
        replacing()
        assert app.session_state["uploads"].choices.is_ticked("age")
        assert click(app, "Undo").session_state["uploads"].choices is first
