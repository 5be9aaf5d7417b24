"""The lesson and the lab, as a class meets them."""

import re

import pytest
from playwright.sync_api import expect

from browser.chart import POLLING_MS, before_the_controls_arrive, enter, go_to, see, settle

pytestmark = pytest.mark.slow

CHARTS = ".js-plotly-plot:visible"
MARKUP = "![x](/picture.png)<b>bold</b>"


def drawn(page, key):
    chart = page.locator(f".st-key-{key} {CHARTS}")
    chart.locator(".trace").first.wait_for(state="attached")
    settle(page)
    return chart.evaluate("chart => JSON.stringify(chart.data)")


def test_a_class_goes_through_the_lesson_from_a_link(new_page, server):
    page = new_page(1280, 720)

    def next_step(chart):
        page.get_by_role("button", name="Next:").click()
        expect_step(chart)

    def expect_step(chart):
        drawn(page, f"lesson_{chart}_chart")
        expect(page.locator("details[open]")).to_have_count(0)
        page.wait_for_function("!document.querySelector('.stMain').scrollTop", polling=POLLING_MS)
        page.locator(".katex").first.wait_for(state="attached")
        expect(page.locator(".katex-error")).to_have_count(0)

    # Markup in a link stays text, and an early click keeps the link's settings.
    with before_the_controls_arrive(page, f"{server}/lesson?step=2&pairs=100&n=200&pair={MARKUP}"):
        alert = page.get_by_test_id("stAlert")
        expect(alert).to_contain_text(MARKUP)
        expect(alert.locator("img, b, a")).to_have_count(0)
        expect_step("mean")
        next_step("terms")
        expect(page).to_have_url(f"{server}/lesson?step=3&pairs=100&n=200")

    answer = page.locator("details", has_text="Answer").get_by_test_id("stExpanderDetails")
    expect(answer).to_be_hidden()
    page.get_by_text("Answer", exact=True).click()
    answer.wait_for()
    page.get_by_text("Formulas", exact=True).click()
    next_step("repair")
    expect(page).to_have_url(f"{server}/lesson?step=4&pairs=100&n=200")
    next_step("draws")
    next_step("support")
    page.get_by_text("Smoothed and pooled").click()
    see(page, "the pooled band runs")
    expect(page).to_have_url(f"{server}/lesson?step=6&pairs=100&band=both&n=200")
    page.get_by_role("button", name="Link").click()
    expect(page.get_by_test_id("stCode")).to_have_text([page.url])
    page.keyboard.press("Escape")

    # The settings outlast a visit to another page, which does not take them for its own.
    page.get_by_role("button", name="Next:").click()
    guide = drawn(page, "lesson_cure_chart")
    page.get_by_role("radio", name="Both").click()
    see(page, "guided bands hold the true curve")
    both, address = drawn(page, "lesson_cure_chart"), page.url
    assert both != guide and address.endswith("step=7&pairs=100&band=both&part=both&n=200")
    page.get_by_role("link", name="Next: the simulation lab").click()
    see(page, "should take")
    expect(page.get_by_test_id("stAlert")).to_have_count(0)
    go_to(page, "How the band works")
    assert drawn(page, "lesson_cure_chart") == both
    expect(page).to_have_url(address)


def test_the_lab_shows_bands_as_they_come_keeps_them_when_stopped_and_ends_by_itself(page, server):
    page.goto(f"{server}/lab?repeats=1000&n=200&pairs=5000")
    see(page, "1,000 repeats should take")
    page.get_by_role("button", name="Start").click()
    expect(page.get_by_text("Held by")).to_have_count(2)
    page.get_by_role("button", name="Stop").click()
    n_done = int(re.match(r"\d+", page.get_by_text("done and kept").inner_text())[0])
    expect(page.get_by_text(f"of {n_done} bands")).to_have_count(2)
    expect(page.locator(CHARTS)).to_have_count(3)
    expect(page.get_by_role("button", name="Continue")).to_be_enabled()

    # A repeat that was ending at the click may yet be kept.
    enter(page, "Repeats", n_done + 2)
    see(page, re.compile(r"The other [12] repeat"))
    page.get_by_role("button", name="Continue").click()
    see(page, f"All {n_done + 2} repeats are done")
    expect(page.get_by_text(f"of {n_done + 2} bands")).to_have_count(2)
    expect(page.get_by_role("columnheader", name="Guided")).to_be_visible()
    expect(page.get_by_text("Mean width")).to_be_visible()
