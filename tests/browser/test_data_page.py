"""From a file to its bands, as a visitor does it."""

import csv as csv_module
import io

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from reading.made_up import csv, shared, trial_table

from browser.chart import CHART, choose, settle, traces, unfold, use_data

pytestmark = pytest.mark.slow

GRID = '[class*="st-key-data_covariates"] .dvn-scroller'


@pytest.fixture
def visitor(page, server):
    page.goto(f"{server}/data")
    expect(page.get_by_role("heading", name="In use: Veterans")).to_be_visible()
    return page


def send(page, name, content):
    content = csv(content).encode() if isinstance(content, pd.DataFrame) else content
    settle(page)
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.locator("input[type=file]").set_input_files(file)


def upload(page, name, content):
    send(page, name, content)
    see(page, "The file's rows")


def see(page, text):
    expect(page.get_by_text(text).first).to_be_visible()
    settle(page)


def mark_as_event(page, value):
    page.get_by_role("radiogroup", name=f"{value} (").get_by_text("The event", exact=True).click()


def answer(page, title):
    page.get_by_role("button", name=title).click()


def click_covariate(page, row):
    """The table is drawn on a canvas, with its boxes in the first column."""
    page.locator(GRID).click(position={"x": 32, "y": 35 * (row + 1.5)})


def go_on(page):
    use_data(page)
    # The largest file has 4,024 patients, whose trees take a while on a busy machine.
    page.locator(CHART).wait_for(timeout=300_000)
    return traces(page)


def open_tab(page, title):
    page.get_by_role("link", name=title, exact=True).click()


def download(page, button):
    with page.expect_download() as pending:
        page.get_by_role("button", name=button).click()
    return pending.value.path().read_bytes()


def test_a_clean_file_with_chosen_columns_changes_the_chart(page, server):
    page.goto(server)
    veterans = traces(page)
    open_tab(page, "Data")
    see(page, "In use")
    frame = trial_table().rename(columns={"months": "wait", "status": "code"})
    upload(page, "trial.csv", frame.assign(code=[2, 2, 1] * 20))
    unfold(page, "Follow-up and event")
    choose(page, "Follow-up time", "wait")
    choose(page, "Status column", "code")
    see(page, "Files disagree on such codes")
    mark_as_event(page, "2")
    see(page, "60 patients: 40 had the event, 20 censored")
    unfold(page, "Covariates")
    for covariates in (4, 5, 4):
        click_covariate(page, 0)
        see(page, f"60 patients and {covariates} covariates")

    drawn = go_on(page)
    assert {name for name, _ in veterans} == {"Patient 88", "Patient 97"}
    assert {name for name, _ in drawn} == {"Patient P000", "Patient P001"}
    assert set(drawn["Patient P000", "upper"][0]) <= {0, *frame["wait"]}
    see(page, "60 patients, 40 events, 4 covariates")
    expect(page.get_by_text("age:")).to_have_count(0)

    open_tab(page, "Data")
    see(page, "40 had the event, 20 censored; 4 covariates")


def test_the_way_on_is_on_the_first_screen_and_takes_a_name_just_typed(new_page, server):
    page = new_page(1366, 768)
    page.goto(f"{server}/data")
    see(page, "In use")
    frame = trial_table().assign(**{f"same {n}": 1 for n in range(30)}, date_of_death="")
    upload(page, "trial.csv", frame)
    for shown in (page.get_by_text("Left out:"), page.get_by_role("button", name="Use these data")):
        expect(shown).to_be_in_viewport(ratio=1)
    page.get_by_role("textbox", name="What is the event?").fill("graft loss")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", level=1)).to_have_text("One patient")
    open_tab(page, "Data")
    expect(page.get_by_role("textbox", name="What is the event?")).to_have_value("graft loss")
    settle(page)
    expect(page.get_by_text("Until you use these")).to_have_count(0)


def test_codes_can_be_made_categorical(visitor):
    frame = trial_table().iloc[:, :3].assign(regimen=[1, 2, 3, 4, 99, 5] * 10)
    upload(visitor, "trial.csv", frame)
    see(visitor, '"regimen" has 99 in 10 rows')
    unfold(visitor, "Covariates")
    click_covariate(visitor, 0)
    see(visitor, "There are no covariates")
    click_covariate(visitor, 0)
    see(visitor, "60 patients and 1 covariate")
    grid = visitor.locator(GRID)
    grid.dblclick(position={"x": 0.35 * grid.bounding_box()["width"], "y": 52}, delay=50)
    visitor.get_by_role("option", name="categorical").click()
    expect(visitor.get_by_text('"regimen" has 99')).to_have_count(0)
    see(visitor, "60 patients and 1 covariate")


def test_the_curve_is_the_kaplan_meier_estimate(visitor):
    upload(visitor, "six.csv", b"time,status,x\n1,1,5\n2,0,6\n3,1,5\n3,1,7\n4,0,6\n5,1,9\n")
    unfold(visitor, "Follow-up and event")
    chart = visitor.locator(".st-key-data_curve .js-plotly-plot")
    expect(chart.locator(".js-line")).to_have_count(1)
    survival = chart.evaluate("chart => chart.data[0].y")
    np.testing.assert_allclose(survival, [1, 5 / 6, 5 / 6, 5 / 12, 5 / 12, 0])


def test_a_failed_upload_loses_nothing_and_a_corrected_copy_keeps_the_choices(visitor):
    frame = trial_table().assign(status=[2, 2, 1] * 20)
    upload(visitor, "trial.csv", frame)
    answer(visitor, '"2" is the event')
    see(visitor, "40 had the event")
    send(visitor, "scan.csv", b"%PDF-1.7")
    see(visitor, "The file is a PDF document")
    see(visitor, "40 had the event")
    send(visitor, "trial.csv", frame[:30])
    see(visitor, "30 patients: 20 had the event")
    send(visitor, "another.csv", frame)
    see(visitor, "Files disagree on such codes")


def test_questions_are_answered_with_a_click_and_bad_rows_can_be_downloaded(visitor):
    text = (
        "entry date,last contact,died,note\n03/04/2020,05/04/2020,1,a\n01/02/2020,01/03/2020,0,b\n"
        "06/06/2020,05/06/2020,1,=1+1\n02/02/2020,03/03/2020,,a\n"
    )
    upload(visitor, "dates.csv", text.encode())
    visitor.get_by_role("button", name="Day first").click()
    see(visitor, "Follow-up cannot be negative")
    visitor.get_by_role("button", name="Leave these rows out").click()
    see(visitor, "2 patients: 1 died, 1 censored")
    unfold(visitor, "2 rows left out")
    rows = list(csv_module.DictReader(io.StringIO(download(visitor, "Download these").decode())))
    assert [(row["Row"], row["note"]) for row in rows] == [("4", "'=1+1"), ("5", "a")]
    assert "no status" in rows[1]["Why left out"]


def test_a_workbooks_sheet_is_chosen(visitor):
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer) as writer:
        trial_table(20).to_excel(writer, sheet_name="Pilot")
        trial_table(60).to_excel(writer, sheet_name="Later")
    send(visitor, "book.xlsx", buffer.getvalue())
    visitor.get_by_role("button", name="Later").click()
    see(visitor, "60 patients:")
    unfold(visitor, "The file's rows")
    choose(visitor, "Sheet", "Pilot")
    see(visitor, "20 patients:")


def test_a_files_text_stays_text(visitor):
    odd = "**b** ![i](/x.png) <i>t</i>"
    frame = trial_table().assign(status=[odd, "other", "third"] * 20)
    upload(visitor, "*a*.csv", frame.rename(columns={"age": f"death {odd}"}))
    answer(visitor, f'"{odd}" is the event')
    see(visitor, f'The event is "{odd}"')
    see(visitor, f'"death {odd}" (gives the outcome away)')
    see(visitor, "*a*.csv")
    expect(visitor.get_by_test_id("stMain").locator("img, i, em")).to_have_count(0)


def test_the_template_can_be_uploaded_and_no_other_visitor_sees_it(visitor, new_page, server):
    upload(visitor, "mine.csv", download(visitor, "Download a template"))
    see(visitor, "6 patients: 3 died, 3 censored")
    other = new_page()
    other.goto(f"{server}/data")
    see(other, "In use: Veterans")
    expect(other.get_by_text("mine.csv")).to_have_count(0)


@pytest.mark.parametrize(("sample", "size"), [("GBSG2", 686), ("WHAS500", 500)])
def test_a_sample_opens_on_the_bands(visitor, sample, size):
    visitor.get_by_role("button", name="Try a sample").click()
    use_data(visitor, sample)
    assert ("Patient 1", "upper") in traces(visitor)
    see(visitor, f"{size} patients")


def close_study(page):
    unfold(page, "Follow-up and event")
    box = page.get_by_role("textbox", name="Study closed on (optional)")
    box.fill("1996-01-01")
    box.press("Enter")


def by_dates(page):
    unfold(page, "Follow-up and event")
    page.get_by_text("Start and end dates").click()
    see(page, 'Follow-up runs from "accept.dt" to "fu.date"')


REAL_FILES = {
    "lung_cancer.csv": (228, 165, lambda page: answer(page, '"2" is the event')),
    "pbc.csv": (418, 161, lambda page: answer(page, '"2" is the event')),
    "colon.csv": (929, 452, lambda page: page.get_by_role("button", name="etype = 2").click()),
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


@pytest.mark.parametrize("name", REAL_FILES)
def test_a_real_file_reaches_its_bands(visitor, name):
    patients, events, settle_it = REAL_FILES[name]
    upload(visitor, name, shared(name).read_bytes())
    if settle_it:
        settle_it(visitor)
    see(visitor, f"{patients - events:,} censored")
    assert [part for _, part in go_on(visitor)].count("upper") == 2
    see(visitor, f"{patients:,} patients, {events} events")


@pytest.mark.parametrize(
    ("name", "reason"),
    [("stroke_fatality.dta", "a status alone is not enough")],
)
def test_a_real_file_that_does_not_suit_is_explained(visitor, name, reason):
    upload(visitor, name, shared(name).read_bytes())
    see(visitor, reason)
    expect(visitor.get_by_role("button", name="Use these data")).to_have_count(0)
