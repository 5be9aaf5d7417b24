"""From a file or a sample on the Data page to its answer and its bands."""

import csv as csv_module
import io
import re

import numpy as np
import pandas as pd
import pytest
from apptest import answer, at_page, run
from on_screen import click, downloads, enter, figure, go_to, patients, said, send, traces
from reading.made_up import csv, trial_table
from shared_files import shared

GO_ON = "Use these data"


@pytest.fixture
def app():
    app = run(at_page("data", guided_n_pairs=10))
    assert "In use: Veterans" in said(app)
    return app


def upload(app, name, frame):
    return send(app, name, csv(frame).encode())


def to_bands(app, button=GO_ON):
    assert click(app, button).title[0].value == "One patient"
    return run(app.switch_page("pages/bands.py"))


def test_an_uploaded_file_takes_the_examples_place(app):
    rng = np.random.default_rng(0)
    dose = np.r_[0.05, 0.95, rng.uniform(size=198)].round(2)
    months = (1 + rng.exponential(20 * np.exp(-2 * dose))).round(1)
    columns = {"id": [f"P{row}" for row in range(200)], "dose": dose, "months": months}
    status = rng.choice(["Dead", "Alive"], 200, p=[0.8, 0.2])
    to_bands(upload(app, "trial.csv", pd.DataFrame({**columns, "status": status})))
    assert patients(app) == ["P0", "P1"] and "learns from the other 198 patients" in said(app)
    assert figure(app)["layout"]["xaxis"]["title"]["text"] == "Time (years)"
    drawn, five_months = traces(app), 5 / 12
    low, high = (np.interp(five_months, *drawn[f"Patient {x}", "estimate"]) for x in ["P0", "P1"])
    assert low < high


def test_chosen_columns_reach_the_chart(app):
    frame = trial_table().rename(columns={"months": "wait", "status": "code"})
    assert patients(go_to(app, "bands")) == ["88", "97"]
    upload(go_to(app, "data"), "trial.csv", frame.assign(code=[2, 2, 1] * 20))
    enter(enter(app, "Follow-up time", "wait"), "Status column", "code")
    assert "Files disagree on such codes" in said(app)
    assert "60 patients: 40 had the event, 20 censored" in said(enter(app, "2 (", "The event"))
    # What a click in the table of covariates does, which only a browser can give.
    for is_ticked in (False, True, False):
        app.session_state["uploads"].choices.tick("age", is_ticked)
        assert f"60 patients and {4 + is_ticked} covariates" in said(run(app))
    assert patients(to_bands(app)) == ["P000", "P001"]
    assert set(traces(app)["Patient P000", "upper"][0]) <= {0, *frame["wait"]}
    assert "60 patients, 40 events, 4 covariates" in said(app)
    assert "platelets:" in said(app) and "age:" not in said(app)
    assert "40 had the event, 20 censored; 4 covariates" in said(go_to(app, "data"))


def test_the_curve_is_the_kaplan_meier_estimate(app):
    send(app, "six.csv", b"time,status,x\n1,1,5\n2,0,6\n3,1,5\n3,1,7\n4,0,6\n5,1,9\n")
    (line,) = (x for x in figure(app, "data_curve")["data"] if "lines" in x["mode"])
    np.testing.assert_allclose(line["y"], [1, 5 / 6, 5 / 6, 5 / 12, 5 / 12, 0])


def test_a_failed_upload_loses_nothing_and_a_corrected_copy_keeps_the_choices(app):
    frame = trial_table().assign(status=[2, 2, 1] * 20)
    assert "40 had the event" in said(click(upload(app, "trial.csv", frame), '"2" is the event'))
    send(app, "scan.csv", b"%PDF-1.7")
    assert "The file is a PDF document" in said(app) and "40 had the event" in said(app)
    assert "30 patients: 20 had the event" in said(upload(app, "trial.csv", frame[:30]))
    assert "Files disagree on such codes" in said(upload(app, "another.csv", frame))


def test_questions_are_answered_with_a_click_and_bad_rows_can_be_downloaded(app, monkeypatch):
    text = (
        "entry date,last contact,died,note\n03/04/2020,05/04/2020,1,a\n01/02/2020,01/03/2020,0,b\n"
        "06/06/2020,05/06/2020,1,=1+1\n02/02/2020,03/03/2020,,a\n"
    )
    download = downloads(monkeypatch)
    click(send(app, "dates.csv", text.encode()), "Day first")
    assert "Follow-up cannot be negative" in said(app)
    assert "2 patients: 1 died, 1 censored" in said(click(app, "Leave these rows out"))
    assert app.expander[-1].label.startswith("2 rows left out")
    rows = list(csv_module.DictReader(io.StringIO(download("Download these rows").decode())))
    assert [(row["Row"], row["note"]) for row in rows] == [("4", "'=1+1"), ("5", "a")]
    assert "no status" in rows[1]["Why left out"]


def test_a_workbooks_sheet_is_chosen(app):
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer) as writer:
        trial_table(20).to_excel(writer, sheet_name="Pilot")
        trial_table(60).to_excel(writer, sheet_name="Later")
    assert "60 patients:" in said(click(send(app, "book.xlsx", buffer.getvalue()), "Later"))
    assert "20 patients:" in said(enter(app, "Sheet", "Pilot"))


def test_the_template_can_be_uploaded_and_no_other_visitor_sees_it(monkeypatch):
    download, app = downloads(monkeypatch), run(at_page("data"))
    send(app, "mine.csv", download("Download a template"))
    assert "6 patients: 3 died, 3 censored" in said(app) and "mine.csv" in said(app)
    other = said(run(at_page("data")))
    assert "In use: Veterans" in other and "mine.csv" not in other


@pytest.mark.parametrize(("sample", "size"), [("GBSG2", 686), ("WHAS500", 500)])
def test_a_sample_opens_on_the_bands(app, sample, size):
    assert ("Patient 1", "upper") in traces(to_bands(app, sample))
    assert f"{size} patients" in said(app)


def by_dates(app):
    enter(app, "Follow-up is given as", "Start and end dates")
    assert 'Follow-up runs from "accept.dt" to "fu.date"' in said(app)


def close_study(app):
    enter(app, "Study closed on", "1996-01-01")


REAL_FILES = {
    "lung_cancer.csv": (228, 165, lambda app: click(app, '"2" is the event')),
    "pbc.csv": (418, 161, lambda app: click(app, '"2" is the event')),
    "colon.csv": (929, 452, lambda app: click(app, "etype = 2")),
    "jasa.csv": (103, 75, by_dates),
    "seer_Breast_Cancer.csv": (4024, 616, None),
    "cbioportal_paad_data_clinical_patient.txt": (185, 100, None),
    "gdc_lihc_clinical.tsv": (82, 50, None),
    "adtte.sas7bdat": (254, 152, None),
    "whas500.sav": (500, 215, None),
    "whas500.xlsx": (500, 215, None),
    "iswr_stroke_semicolon.csv": (829, 485, close_study),
    "iswr_stroke.rda": (829, 485, None),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", REAL_FILES)
def test_a_real_file_reaches_its_bands(app, name):
    n_patients, events, settle_it = REAL_FILES[name]
    send(app, name, shared(name).read_bytes())
    if settle_it:
        settle_it(app)
    assert f"{n_patients - events:,} censored" in said(app)
    assert [part for _, part in traces(to_bands(app))].count("upper") == 2
    assert f"{n_patients:,} patients, {events} events" in said(app)


def test_a_real_file_that_does_not_suit_is_explained(app):
    send(app, "stroke_fatality.dta", shared("stroke_fatality.dta").read_bytes())
    assert "a status alone is not enough" in said(app)
    assert GO_ON not in [each.label for each in app.button]


@pytest.mark.slow
def test_competing_events_in_two_pairs_of_columns_reach_the_answer(app):
    send(app, "mgus2.csv", shared("mgus2.csv").read_bytes())
    click(app, "Count progression, with death competing")
    assert "115 progressed, 860 died, 409 censored" in said(app)
    headline = answer(click(app, GO_ON)).partition(". ")[0]
    shares = re.findall(r"(\d+) have", headline)
    assert "have died first" in headline and (len(shares), sum(map(int, shares))) == (3, 100)
