"""The Data page, without a browser."""

import datetime
import gc
import io
import weakref

import pandas as pd
import pytest
from apptest import at_page
from reading.made_up import csv, trial_table
from reading.roles.test_visits import long_table

from survband_app.locations import SITE
from survband_app.web.screens.data.file_choices import Upload, Uploads
from survband_app.web.screens.data.questions import answer_title

CASES = sorted(path for path in (SITE.parent / "shared/cases").glob("*.*") if path.suffix != ".md")
GO_ON = "Use these data"


def upload(name, content, app=None):
    if app is None:
        app = at_page("data").run()
    content = content if isinstance(content, bytes) else csv(content).encode()
    assert not app.file_uploader[0].set_value((name, content, "text/plain")).run().exception
    return app


def buttons(app):
    return {button.label.replace("\\", ""): button for button in app.button}


def click(app, title):
    assert not buttons(app)[title].click().run().exception


def answers(app):
    return [each for each in app.button if (each.key or "").startswith("data_answer")]


def text(app):
    return "\n".join(each.value for each in app.markdown).replace("\\", "")


def event_box(app):
    return next(each for each in app.text_input if each.label == "What is the event?")


def cohort(app):
    return app.session_state["uploads"].choices.interpretation().cohort


def test_a_clean_file_gets_three_lines_and_the_rest_is_folded():
    frame = trial_table().assign(site="A")
    app = upload(
        "trial.csv", frame.assign(date_of_death=frame["months"].where(frame.index % 3 < 2))
    )
    understood, _, left_out = text(app).splitlines()[:3]
    assert (
        understood.startswith("**60 patients: 26 died, 34 censored;") and '"months"' in understood
    )
    assert left_out.startswith('Left out: "date_of_death" (gives the outcome away); ')
    assert '"site" (the same for everyone)' in left_out
    assert GO_ON in buttons(app) and not answers(app)
    assert app.expander and not any(each.proto.expanded for each in app.expander)


def test_the_event_is_named_once():
    app = upload("trial.csv", trial_table())
    assert event_box(app).value == "death"
    event_box(app).set_value("  graft   loss ").run()
    upload("trial.csv", trial_table()[:30], app)
    assert (len(cohort(app).y), cohort(app).event_name) == (30, "graft loss")
    event_box(app).set_value("").run()
    assert cohort(app).event_name is None
    event_box(app).set_value("graft loss").run()
    click(app, GO_ON)
    assert app.session_state["cohort"].event_name == "graft loss"
    assert app.title[0].value == "One patient"


def test_a_unit_is_offered_only_where_the_file_gives_none():
    def unit_boxes(app):
        return [each for each in app.pills if each.label.startswith("What unit is time in")]

    app = upload("trial.csv", trial_table())
    assert not unit_boxes(app)
    upload("bare.csv", trial_table().rename(columns={"months": "time"}), app)
    unit_boxes(app)[0].set_value("weeks").run()
    assert cohort(app).time_unit == unit_boxes(app)[0].value == "weeks"


def test_a_unit_and_names_given_on_the_patient_page_outlast_a_return_to_the_data():
    frame = trial_table().rename(columns={"months": "time"}).assign(status=[0, 1, 2] * 20)
    app = upload("bare.csv", frame)
    for title in ('"2" is the event', '"1" is a competing event', GO_ON):
        click(app, title)
    app.switch_page("pages/patient.py").run()
    assert app.text_input(key="patient_event1").label == 'What is "status 1"?'
    app.pills(key="patient_unit").set_value("months").run()
    app.text_input(key="patient_event").set_value("death").run()
    app.text_input(key="patient_event1").set_value("Death").run()
    assert "Another event" in app.toast[0].value
    app.text_input(key="patient_event1").set_value("transplant").run()
    assert not [each for each in app.text_input if each.key.startswith("patient_event")]
    named = app.session_state["cohort"]
    assert (named.time_unit, named.causes) == ("months", ("death", "transplant"))
    app.switch_page("pages/data.py").run()
    assert "20 died, 20 had transplant" in text(app) and event_box(app).value == "death"
    click(app, GO_ON)
    assert app.session_state["cohort"] is named


def test_each_sheet_is_a_data_set_of_its_own():
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        for sheet, size in ("Pilot", 20), ("Later", 60):
            trial_table(size).to_excel(writer, sheet_name=sheet, index=False)
    app = upload("book.xlsx", book.getvalue())
    click(app, "Later")
    assert (cohort(app).name, len(cohort(app).y)) == ("book.xlsx (Later)", 60)
    next(each for each in app.selectbox if each.label == "Sheet").set_value("Pilot").run()
    assert (cohort(app).name, len(cohort(app).y)) == ("book.xlsx (Pilot)", 20)


def test_a_question_comes_alone_and_its_answer_can_be_taken_back():
    app = upload("trial.csv", trial_table().assign(status=[2, 2, 1] * 20))
    assert GO_ON not in buttons(app) and len(answers(app)) == 2
    click(app, '"1" is the event')
    assert cohort(app).y["event"].sum() == 20
    click(app, "Start this file again")
    click(app, '"2" is the event')
    assert cohort(app).y["event"].sum() == 40 and GO_ON in buttons(app)
    event_box(app).set_value("Death").run()
    assert "40 died, 20 censored" in text(app)


def test_a_closing_date_is_asked_for_as_a_date():
    ends = ["2020-03-01", "2020-01-31", None, None]
    frame = pd.DataFrame({"entry date": "2020-01-01", "date of death": ends, "x": [1, 2, 2, 1]})
    app = upload("register.csv", frame)
    assert buttons(app)["Censor them on that day"].disabled
    app.date_input[0].set_value(datetime.date(2020, 4, 10)).run()
    click(app, "Censor them on that day")
    assert cohort(app).y.tolist() == [(True, 60), (True, 30), (False, 100), (False, 100)]


def test_a_fault_with_no_button_opens_the_part_that_can_mend_it():
    app = upload("alive.csv", trial_table().assign(months=0))
    assert "Every follow-up time is 0" in app.error[0].value.replace("\\", "")
    assert [each.label for each in app.expander if each.proto.expanded] == ["Follow-up and event"]


def test_rows_are_numbered_as_in_the_spreadsheet():
    frame = trial_table()
    frame.loc[4, "months"] = -1
    app = upload("trial.csv", b"An audit\n\n" + csv(frame).encode())
    assert "(row 8)" in app.info[0].value.replace("\\", "")
    click(app, "Leave these rows out")
    assert "Left out: 1 row with no usable time" in text(app)
    first_rows, unusable = (each.value for each in app.dataframe[-2:])
    assert first_rows.iloc[4, :2].tolist() == [8, "P004"] and unusable["0"].tolist() == [8]


def test_every_kind_of_answer_reaches_the_reader():
    uploads = Uploads()
    uploads.open(Upload("trial.csv", csv(trial_table().assign(ward=[1, 2, 77] * 20)).encode()))
    for option, value in [
        ("missing", ["77"]),
        ("types", {"ward": "categorical"}),
        ("label", False),
        ("time_unit", "weeks"),
        ("covariates", ["ward"]),
    ]:
        assert answer_title(option, value)
        uploads.answer(uploads.choices.upload, option, value)
    found = uploads.choices.interpretation().cohort
    assert list(found.X) == ["ward"] and list(found.X["ward"].cat.categories) == ["1", "2"]
    assert (found.labels[0], found.time_unit) == ("1", "weeks")
    assert answer_title("some_option", True) == "Some option: yes"


@pytest.mark.parametrize("name", ["old.survband", "renamed.zip"])
def test_the_same_box_takes_a_saved_study(name):
    app = upload("trial.csv", trial_table())
    upload(name, (SITE / "tests/app/version-2.survband").read_bytes(), app)
    assert GO_ON not in buttons(app)
    click(app, "Keep what I have")
    assert GO_ON in buttons(app)
    upload(name, (SITE / "tests/app/version-2.survband").read_bytes(), app)
    click(app, "Open this study")
    assert app.title[0].value.startswith("Curves")
    assert app.session_state["known_bands"].bands


def test_a_damaged_study_loses_nothing():
    app = upload("cut.survband", b"PK\x03\x04", upload("trial.csv", trial_table()))
    assert "damaged" in app.error[0].value and GO_ON in buttons(app)
    assert not upload("trial.csv", trial_table(), app).error


@pytest.mark.slow
@pytest.mark.parametrize("path", CASES, ids=lambda path: path.name)
def test_every_awkward_file_is_settled_with_buttons(path, in_process):
    app = upload(path.name, path.read_bytes())
    for _ in range(5):
        if answers(app):
            assert not answers(app)[0].click().run().exception
    assert GO_ON in buttons(app), [each.value for each in (*app.error, *app.info)]


def test_each_status_can_be_the_event_a_competing_event_or_censored():
    frame = trial_table().assign(status=[0, 1, 2] * 20)
    app = upload("trial.csv", frame)
    click(app, '"2" is the event')
    assert "overstates the real chance" in app.warning[0].value
    click(app, '"1" is a competing event')
    assert cohort(app).y["event"].tolist() == [0, 2, 1] * 20
    event_box(app).set_value("death").run()
    assert cohort(app).causes == ("death", "status 1")
    meanings = [each for each in app.radio if "20 rows" in each.label]
    assert [each.value for each in meanings] == ["Censored", "Competing event", "The event"]
    assert not meanings[1].set_value("Censored").run().exception
    assert cohort(app).is_plain


def test_a_suggestion_of_delayed_entry_is_taken_with_one_click():
    frame = trial_table()
    app = upload("trial.csv", frame.assign(entry=(frame["months"] * frame["age"] / 100).round(2)))
    assert cohort(app).entry is None
    click(app, "Allow for delayed entry")
    assert cohort(app).entry == pytest.approx(frame["months"] * frame["age"] / 100, abs=0.01)
    assert "Allow for delayed entry" not in buttons(app)


@pytest.mark.slow
def test_a_file_is_let_go_once_two_others_have_been_used():
    app, cohorts, files = None, [], []
    for number in range(4):
        app = upload(f"ward-{number}.csv", trial_table(60 + number), app)
        files.append(weakref.ref(app.session_state["uploads"].choices.upload))
        click(app, GO_ON)
        cohorts.append(weakref.ref(app.session_state["cohort"]))
        app.switch_page("pages/data.py").run()
    gc.collect()
    assert [each() is not None for each in cohorts] == [False, False, True, True]
    assert [each() is not None for each in files] == [False, False, False, True]


def test_two_rows_are_put_into_words_and_a_strong_covariate_can_be_left_out():
    frame = trial_table()
    frame.loc[:1, ["months", "status"]] = [[61, "Alive"], [9, "Dead"]]
    frame["charges"] = (frame["months"] + frame["age"]).round()
    app = upload("trial.csv", frame.drop(columns="age"))
    assert "Row 3 died after 9 months; row 2 was last seen alive after 61 months." in text(app)
    assert "known at the start?" in text(app)
    click(app, "charges")
    assert '"charges" (unticked)' in text(app)
    assert GO_ON in buttons(app)


def test_a_second_table_of_visits_is_joined_and_its_strangers_named():
    frame = long_table()
    labs = frame.loc[frame["id"] > 1001, ["id", "when", "crp"]].assign(
        id=lambda x: "0" + x["id"].astype(str)
    )
    labs["scan"] = labs["crp"].where(labs["when"] > 0)
    app = upload("ends.csv", frame[["id", "months", "died"]].drop_duplicates())
    assert cohort(app).X.shape == (120, 0)
    app.file_uploader[1].set_value(("labs.csv", csv(labs).encode(), "text/plain")).run()
    click(app, "They are the same patients")
    assert "gaps in its columns: 1 (1001)" in app.warning[0].value.replace("\\", "")
    assert 'visits, dated by "when"' in text(app)
    assert list(cohort(app).X) == ["crp"]
    assert list(cohort(app).at_landmark(12).X) == ["crp", "scan"]
    click(app, "Undo the join")
    assert cohort(app).X.shape == (120, 0)
