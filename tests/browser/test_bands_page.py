"""The page of curves under the mouse and the keyboard."""

import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from browser.chart import (
    CHART,
    POLLING_MS,
    before_the_controls_arrive,
    download,
    enter,
    expect_patients,
    go_to,
    see,
    settle,
    tick,
    traces,
)
from survband_core import Formula
from survband_core.formula import parts_of

pytestmark = pytest.mark.slow

# It is gone after a few seconds, perhaps before a test on a busy machine has looked.
NOTE_TOAST = """new MutationObserver(() => {
    window.toast ||= document.querySelector("[data-testid=stToast]")?.textContent;
}).observe(document.body, {childList: true, subtree: true})"""


def test_a_first_visit(page, server, tmp_path):
    page.goto(server)
    expect_patients(page, 88, 97)
    the_chart_draws_the_numbers_that_it_downloads(page, tmp_path)
    hovering_gives_the_limits_and_dragging_zooms(page)
    the_chart_takes_the_systems_theme(page)
    a_time_is_typed_into_the_list(page)
    a_dot_in_the_overview_adds_its_patient(page)


def the_chart_draws_the_numbers_that_it_downloads(page, tmp_path):
    expect(page.locator(f"{CHART} path.js-fill")).to_have_count(4)
    counts = page.locator(f"{CHART} .annotation-text").all_text_contents()
    assert counts[:3] == ["At risk", "137", "55"] and {"Censored", "Events"} < {*counts}
    table = pd.read_csv(download(page, "Download CSV", tmp_path)).query("subject == 88")
    upper = traces(page)["Patient 88", "upper"][1][1:-1]
    assert len(upper) > 20 and upper == pytest.approx(table["upper"][: len(upper)])


def hovering_gives_the_limits_and_dragging_zooms(page):
    chart, times = page.locator(CHART).element_handle(), "chart => chart._fullLayout.xaxis.range"
    opening = chart.evaluate(times)
    assert 283 < opening[1] < 999
    area = page.locator(f"{CHART} .nsewdrag").bounding_box()
    x, y = area["x"] + area["width"] / 2, area["y"] + area["height"] / 2
    page.mouse.move(x, y, steps=3)
    hover = page.locator(f"{CHART} .hoverlayer")
    expect(hover).to_contain_text([re.compile(r"Patient 88: [\d.]+ \([\d.]+ to [\d.]+\)")])
    expect(hover).to_contain_text("Patient 97: too few patients")

    page.mouse.down()
    page.mouse.move(x + 150, y, steps=5)
    page.mouse.up()
    page.wait_for_function(f"{times}[0] > 0", arg=chart, polling=POLLING_MS)
    assert chart.evaluate(times)[1] < opening[1]
    page.get_by_text("Each line is").get_by_role("button", name="Help").hover()
    page.get_by_test_id("stTooltipContent").wait_for()
    page.mouse.move(0, 0)


def the_chart_takes_the_systems_theme(page):
    def brightness(selector, style):
        colour = page.locator(selector).first.evaluate(f"x => getComputedStyle(x).{style}")
        return np.mean([float(part) for part in re.findall(r"[\d.]+", colour)[:3]])

    for scheme, background in [("light", "rgb(255, 255, 255)"), ("dark", "rgb(17, 22, 28)")]:
        page.emulate_media(color_scheme=scheme)
        page.locator(f"{CHART} .main-svg[style*='{background}']").wait_for()
        expect(page.locator(".stApp")).to_have_css("background-color", background)
        paper = brightness(".stApp", "backgroundColor")
        for text in [".legendtext", ".xtick text", ".annotation-text"]:
            assert abs(brightness(f"{CHART} {text}", "fill") - paper) > 150


def a_time_is_typed_into_the_list(page):
    box = page.get_by_role("combobox", name="Times to read the curves at")
    for text, answer in [("a fortnight", "Type one number of days"), ("45", "Survival at 45 days")]:
        box.click()
        box.fill(text)
        page.get_by_role("option").filter(has_text=text).first.wait_for()
        box.press("Enter")
        page.keyboard.press("Escape")
        see(page, answer)


def a_dot_in_the_overview_adds_its_patient(page):
    page.get_by_role("tab", name="From everyone's curves").click()
    overview = page.get_by_role("tabpanel").locator(".js-plotly-plot:visible")
    dots = overview.locator(".points path")
    expect(dots).to_have_count(135)
    settle(page)
    # Patient 17 lived for 384 days with small cell cancer, so that dot stands apart.
    hover = overview.evaluate("chart => chart.data[1].hovertext")
    dot = dots.nth(next(place for place, text in enumerate(hover) if "Patient 17<" in text))
    dot.hover(force=True)
    expect(overview.locator(".hoverlayer")).to_contain_text(["Patient 17"])
    dot.click(force=True)
    expect_patients(page, 88, 97, 17)
    expect(dots).to_have_count(134)


def test_the_table_and_the_box_agree_after_an_early_click(page, server):
    with before_the_controls_arrive(page, server):
        page.get_by_role("button", name="New patient").click()
        see(page, "Enter what you know")
    for row, k in enumerate(["67", "66", "66"]):
        tick(page, row)
        expect_patients(page, 88, 97, *range(1, row + 2))
        expect(page.get_by_test_id("stSliderThumbValue")).to_have_text(k)

    # With the new patient that makes six. The table takes back the tick that was refused.
    table = page.get_by_test_id("stDataFrame").element_handle()
    page.evaluate(NOTE_TOAST)
    tick(page, 3)
    toast = page.wait_for_function("window.toast", polling=POLLING_MS).json_value()
    assert "The chart holds 6 patients" in toast
    table.wait_for_element_state("hidden")
    expect_patients(page, 88, 97, 1, 2, 3)
    tick(page, 0)
    expect_patients(page, 88, 97, 2, 3)

    # Those taken off in the box stay off, though the table reports what it was sent.
    for gone, left in [(88, [97, 2, 3]), (97, [2, 3])]:
        page.get_by_role("button", name=f"Remove {gone}").click()
        expect_patients(page, *left)
    page.get_by_role("radio", name="Survival").click()
    axis = page.locator(f"{CHART} .ytitle")
    expect(axis).to_have_text(["Survival, with 95% band"])
    expect_patients(page, 2, 3)

    # The browser drops every control on the way to another page.
    chosen = traces(page)
    go_to(page, "About the band")
    expect(page.locator(CHART)).to_have_count(0)
    go_to(page, "Curves and bands")
    expect(axis).to_have_text(["Survival, with 95% band"])
    np.testing.assert_equal(traces(page), chosen)
    tick(page, 2)
    expect_patients(page, 2)


def press(page, role, name):
    """Reach a control with the Tab key alone, and work it with Enter."""
    control = page.get_by_role(role, name=name).first.element_handle()
    for _ in range(150):
        page.keyboard.press("Tab")
        if control.evaluate("control => control === document.activeElement"):
            return page.keyboard.press("Enter")
    pytest.fail(f"Tab never reaches {name}")


def test_the_keyboard_leads_to_the_files_and_only_leaving_is_questioned(page, server):
    asked = []
    page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.dismiss()))
    page.goto(server)
    expect_patients(page, 88, 97)
    press(page, "button", "New patient")
    see(page, "Enter what you know")
    enter(page, "Age", 72)
    expect_patients(page, 88, 97, "N1")
    press(page, "button", "Show only this patient")
    expect_patients(page, "N1")
    press(page, "link", "Get a report")
    see(page, "The file contains patient data")
    expect(page.get_by_text("Keep my work on this computer")).to_be_visible()

    # One click makes the calculator and hands it over, with a title that was only just typed.
    page.get_by_role("textbox", name="Its title").fill("Lung cancer")
    with page.expect_download() as made:
        page.get_by_role("button", name="Make the calculator").click()
    assert parts_of(Formula.load(made.value.path())).page["title"] == "Lung cancer"
    assert asked == []

    with page.expect_event("dialog"):
        page.evaluate("setTimeout(() => location.reload())")
    assert asked == ["beforeunload"]
    go_to(page, "Curves and bands")
    expect_patients(page, "N1")
