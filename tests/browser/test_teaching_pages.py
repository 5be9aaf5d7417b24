"""The lesson, the lab and the paper's page, as a class meets them."""

import re

import pytest
from playwright.sync_api import expect

from browser.chart import settle
from browser.servers import ROOT, SURVBAND, running

pytestmark = pytest.mark.slow

CHARTS = ".js-plotly-plot:visible"


def drawn(page, key):
    chart = page.locator(f".st-key-{key} {CHARTS}")
    chart.locator(".trace").first.wait_for(state="attached")
    settle(page)
    return chart.evaluate("chart => JSON.stringify(chart.data)")


def test_a_class_goes_through_the_lesson_and_follows_the_teacher_s_link(new_page, server):
    teacher = new_page(1280, 720)
    teacher.goto(f"{server}/lesson")
    first = drawn(teacher, "lesson_pair_chart")
    teacher.get_by_role("button", name="Draw another pair").click()
    expect(teacher.get_by_text("This is pair 2")).to_be_visible()
    assert drawn(teacher, "lesson_pair_chart") != first

    answer = teacher.get_by_text("So that the two curves are independent")
    expect(answer).to_be_hidden()
    teacher.get_by_text("Answer", exact=True).click()
    expect(answer).to_be_visible()
    teacher.get_by_text("Formulas", exact=True).click()
    for chart in ["mean", "terms", "repair", "draws", "support"]:
        teacher.get_by_role("button", name="Next:").click()
        drawn(teacher, f"lesson_{chart}_chart")
        expect(teacher.locator("details[open]")).to_have_count(0)
        teacher.wait_for_function("document.querySelector('.stMain').scrollTop == 0")
        expect(teacher.locator(".katex-error")).to_have_count(0)

    teacher.get_by_text("Smoothed and pooled").click()
    expect(teacher.get_by_text("the pooled band runs")).to_be_visible()
    expect(teacher).to_have_url(f"{server}/lesson?step=6&pair=2&band=both")
    teacher.get_by_role("button", name="Link").click()
    expect(teacher.get_by_test_id("stCode")).to_have_text(teacher.url)

    student = new_page()
    student.goto(teacher.url)
    assert drawn(student, "lesson_support_chart") == drawn(teacher, "lesson_support_chart")


def test_the_lesson_s_settings_outlast_a_visit_to_another_page(page, server):
    page.goto(f"{server}/lesson?step=7&n=500")
    guide = drawn(page, "lesson_cure_chart")
    page.get_by_role("radio", name="Both").click()
    expect(page.get_by_text("guided bands hold the true curve")).to_be_visible()
    before = drawn(page, "lesson_cure_chart")
    assert before != guide
    page.get_by_role("link", name="Next: the simulation lab").click()
    expect(page.get_by_text("should take")).to_be_visible()
    expect(page.get_by_test_id("stAlert")).to_have_count(0)
    page.get_by_role("button", name="Teaching").click()
    page.get_by_role("menuitem", name="How the band works").click()
    assert drawn(page, "lesson_cure_chart") == before
    expect(page).to_have_url(f"{server}/lesson?step=7&part=both&n=500")


def test_markup_in_a_link_stays_text(page, server):
    page.goto(f"{server}/lesson?step=![x](/picture.png)<b>bold</b>")
    alert = page.get_by_test_id("stAlert")
    expect(alert).to_contain_text("![x](/picture.png)<b>bold</b>")
    expect(alert.locator("img, b, a")).to_have_count(0)


def test_the_lab_shows_bands_as_they_come_and_keeps_them_when_stopped(page, server):
    page.goto(f"{server}/lab?repeats=1000&pairs=5000")
    expect(page.get_by_text("1,000 repeats should take")).to_be_visible()
    page.get_by_role("button", name="Start").click()
    expect(page.get_by_text("Held by")).to_have_count(2)
    page.get_by_role("button", name="Stop").click()
    note = page.get_by_text("done and kept")
    n_done = int(re.match(r"\d+", note.inner_text())[0])
    expect(page.get_by_text(f"of {n_done} bands")).to_have_count(2)
    expect(page.locator(CHARTS)).to_have_count(3)
    expect(page.get_by_role("button", name="Continue")).to_be_enabled()


def test_the_lab_ends_by_itself(page, server):
    page.goto(f"{server}/lab?repeats=20&n=100&pairs=200")
    page.get_by_role("button", name="Start").click()
    expect(page.get_by_text("All 20 repeats are done")).to_be_visible()
    expect(page.get_by_text("of 20 bands")).to_have_count(2)
    expect(page.get_by_role("columnheader", name="Guided")).to_be_visible()
    expect(page.get_by_text("Mean width")).to_be_visible()


def test_the_paper_s_veterans_are_drawn(page, server):
    page.goto(f"{server}/paper")
    page.get_by_text("Two veterans").click()
    expect(page.locator(f"{CHARTS} .legendtext")).to_have_text(["Patient 88", "Patient 97"])


def test_with_samples_only_no_page_offers_an_upload(page):
    with running([*SURVBAND[:-1], "--samples-only", SURVBAND[-1]]) as server:
        for script in sorted((ROOT / "pages").glob("*.py")):
            page.goto(f"{server}/{'' if script.stem == 'bands' else script.stem}")
            page.locator("h1").wait_for()
            settle(page)
            expect(page.locator("input[type=file]")).to_have_count(0)
            expect(page.get_by_text(re.compile("your own data", re.IGNORECASE))).to_have_count(0)


def test_every_upload_box_asks_about_the_mode():
    """This also finds a box that a page shows only after some clicks."""
    sources = [*(ROOT / "pages").glob("*.py"), *(ROOT / "survband_app").rglob("*.py")]
    with_boxes = [path for path in sources if "file_uploader(" in path.read_text("utf-8")]
    assert with_boxes
    assert [path for path in with_boxes if "samples_only()" not in path.read_text("utf-8")] == []
