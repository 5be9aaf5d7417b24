"""The Data page's first screen, its table of covariates, and one upload after another."""

import pytest
from playwright.sync_api import expect
from reading.made_up import csv, trial_table

from browser.chart import arrive_at, go_to, see, send, unfold

pytestmark = pytest.mark.slow

GRID = '[class*="st-key-data_covariates"] .dvn-scroller'


def upload(page, name, frame):
    send(page, name, csv(frame).encode())


def test_one_file_after_another(new_page, server):
    page = new_page(1366, 768)
    page.goto(f"{server}/data")
    see(page, "In use: Veterans")
    the_way_on_is_on_the_first_screen_and_takes_a_name_just_typed(page)
    a_files_text_stays_text(page)
    covariates_are_ticked_and_codes_made_categorical(page)


def the_way_on_is_on_the_first_screen_and_takes_a_name_just_typed(page):
    frame = trial_table().assign(**{f"same {n}": 1 for n in range(30)}, date_of_death="")
    upload(page, "trial.csv", frame)
    see(page, "The file's rows")
    for shown in (page.get_by_text("Left out:"), page.get_by_role("button", name="Use these data")):
        expect(shown).to_be_in_viewport(ratio=1)
    page.get_by_role("textbox", name="What is the event?").fill("graft loss")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    arrive_at(page, "One patient")
    go_to(page, "Data")
    expect(page.get_by_role("textbox", name="What is the event?")).to_have_value("graft loss")
    expect(page.get_by_text("Until you use these")).to_have_count(0)


def a_files_text_stays_text(page):
    odd = "**b** ![i](/x.png) <i>t</i>"
    frame = trial_table().assign(status=[odd, "other", "third"] * 20)
    upload(page, "*a*.csv", frame.rename(columns={"age": f"death {odd}"}))
    page.get_by_role("button", name=f'"{odd}" is the event').click()
    for text in [f'The event is "{odd}"', f'"death {odd}" (gives the outcome away)', "*a*.csv"]:
        see(page, text)
    expect(page.get_by_test_id("stMain").locator("img, i, em")).to_have_count(0)


def covariates_are_ticked_and_codes_made_categorical(page):
    upload(page, "codes.csv", trial_table().iloc[:, :3].assign(regimen=[1, 2, 3, 4, 99, 5] * 10))
    see(page, '"regimen" has 99 in 10 rows')
    unfold(page, "Covariates")
    # The table is drawn on a canvas, with its boxes in the first column.
    grid = page.locator(GRID)
    for outcome in ["There are no covariates", "60 patients and 1 covariate"]:
        grid.click(position={"x": 32, "y": 52})
        see(page, outcome)
    # The table times the two clicks itself, so its clock stands still for them.
    page.evaluate("() => { window.clock = Date.now; const now = clock(); Date.now = () => now }")
    grid.dblclick(position={"x": 0.35 * grid.bounding_box()["width"], "y": 52}, delay=50)
    page.evaluate("() => { Date.now = clock }")
    page.get_by_role("option", name="categorical").click()
    expect(page.get_by_text('"regimen" has 99')).to_have_count(0)
    see(page, "60 patients and 1 covariate")
