"""From a spreadsheet to one new patient's answer, as a clinician would go."""

import re

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader
from reading.made_up import read
from shared_files import shared

from browser.chart import arrive_at, choose, download, enter, see, settle
from survband_core import NOT_ASKED, GuidedSurvivalForest

pytestmark = pytest.mark.slow

HEADLINE = ".sb-headline"
COUNT_CLICKS = "window.clicks = 0; addEventListener('pointerdown', () => window.clicks++, true)"


def upload(page, path):
    with page.expect_file_chooser() as chooser:
        page.get_by_test_id("stFileUploaderDropzone").get_by_role("button").last.click()
    chooser.value.set_files(path)


def test_a_new_patient_s_answer_takes_at_most_eight_clicks(new_page, server, tmp_path):
    path = shared("seer_Breast_Cancer.csv")
    cohort = read(path.read_bytes())
    patient = dict.fromkeys(cohort.X, NOT_ASKED)
    patient |= {"Age": 67.0, "Estrogen Status": "Negative", "Reginol Node Positive": 12.0}
    forest = GuidedSurvivalForest().fit(cohort.X, cohort.y)
    (band,) = forest.predict_band([patient], times=[60])
    alive = round(100 * band.survival().estimate[0])

    page = new_page(1366, 768)
    page.add_init_script(COUNT_CLICKS)
    page.goto(server)
    page.get_by_role("link", name="Use your own data").click()
    arrive_at(page, "Data")
    upload(page, path)
    page.get_by_role("button", name="Use these data").click()
    expect(page.locator(HEADLINE)).to_contain_text(["whole cohort, about 88 are alive after 5"])
    settle(page)
    for count, name in enumerate(["Age", "Reginol Node Positive"], 1):
        page.get_by_role("spinbutton", name=name).click()
        enter(page, name, int(patient[name]))
        see(page, f"From {count} value")
    status = page.get_by_role("radiogroup", name="Estrogen Status")
    status.get_by_role("radio", name="Negative").click()
    see(page, "From 3 values")
    expect(status.get_by_role("radio", name="Negative")).to_be_checked()
    expect(page.locator(HEADLINE)).to_contain_text(f"about {alive} are alive after 5 years")
    assert 6 <= page.evaluate("window.clicks") <= 8

    for part in (HEADLINE, ".st-key-patient_picture"):
        expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
    expect(page.get_by_test_id("stSidebar")).to_have_count(0)
    (sheet,) = PdfReader(download(page, "PDF", tmp_path)).pages
    assert f"about {alive} are alive after 5 years" in " ".join(sheet.extract_text().split())


def test_a_trialist_names_the_treatment_and_a_phone_keeps_the_answer_in_view(new_page, server):
    page = new_page(390, 800)
    page.goto(f"{server}/patient")
    see(page, "in the whole cohort")
    page.get_by_role("button", name="What would treatment gain?").click()
    choose(page, "Which column says what each patient was given?", "Treatment")
    see(page, "Yes, by chance in a trial")
    page.get_by_role("button", name="Show its arms").click()
    question = page.get_by_text("Say whether the treatment was randomised")
    question.wait_for()
    page.get_by_text("Yes, by chance in a trial").click()
    expect(question).to_have_count(0)
    settle(page)
    page.get_by_role("button", name="Show its arms").click()
    expect(page.locator(HEADLINE)).to_contain_text(
        [re.compile(r"with standard, and \d+ with test")]
    )
    settle(page)
    page.get_by_role("button", name="Name the values").last.scroll_into_view_if_needed()
    expect(page.locator(".sb-brief")).to_be_in_viewport(ratio=0.99)
