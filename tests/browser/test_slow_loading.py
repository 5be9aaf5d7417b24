"""The browser fetches each kind of control when it first needs it, so a click can come earlier."""

import contextlib
import re

import pytest
from playwright.sync_api import expect

from browser.chart import expect_patients, settle, tick

pytestmark = pytest.mark.slow

CONTROLS = re.compile(
    r"/(Slider|NumberInput|Multiselect|Selectbox|Radio|ButtonGroup|Checkbox|DataFrame)\.[^/]*\.js$"
)


@contextlib.contextmanager
def before_the_controls_arrive(page, address):
    held = []
    page.route(CONTROLS, lambda route: held.append(route))
    page.goto(address)
    page.get_by_role("heading", level=1).wait_for()
    settle(page)
    yield
    settle(page)
    assert any("/Slider." in route.request.url for route in held)
    page.route(CONTROLS, lambda route: route.continue_())
    for route in held:
        route.continue_()
    page.get_by_role("slider").first.wait_for(state="attached")
    expect(page.get_by_test_id("stSkeleton")).to_have_count(0)


def test_an_early_click_changes_no_setting_and_drops_no_patient(page, server):
    form = page.get_by_text("Enter what you know")
    with before_the_controls_arrive(page, server):
        page.get_by_role("button", name="New patient").click()
        expect(form).to_be_visible()

    page.get_by_role("button", name="Delete this patient").click()
    expect(form).to_be_hidden()
    expect_patients(page, "88", "97")
    expect(page.get_by_test_id("stSliderThumbValue")).to_have_text("67")
    tick(page, 0)
    expect_patients(page, "88", "97", "1")


def test_an_early_click_keeps_the_settings_of_a_link(page, server):
    following = page.get_by_role("button", name="Next: ")
    with before_the_controls_arrive(page, f"{server}/lesson?step=2&pairs=100"):
        following.click()
        expect(page).to_have_url(f"{server}/lesson?step=3&pairs=100")

    following.click()
    expect(page).to_have_url(f"{server}/lesson?step=4&pairs=100")
