"""A reload, a second tab or a broken connection loses nothing, and nobody gets another's work."""

import os

import numpy as np
import pytest
from playwright.sync_api import expect
from reading.made_up import csv, trial_table

from browser.chart import (
    CHART,
    POLLING_MS,
    add_patient,
    enter,
    expect_patients,
    go_to,
    see,
    send,
    traces,
)
from browser.servers import STREAMLIT_RUN, running

pytestmark = pytest.mark.slow

DEAF = "if (!opener) Object.defineProperty(BroadcastChannel.prototype, 'onmessage', {set() {}})"
# Makes the tab's latest connection `socket`, with all that the server has said on it.
LISTEN = """window.WebSocket = class extends WebSocket {
    heard = "";
    constructor(...given) {
        super(...given);
        window.socket = this;
        this.addEventListener("message", ({data}) => this.heard += new TextDecoder().decode(data));
    }
}"""
TRY_UNTIL_LET_IN = """() => document.querySelector("h1")
    || [...document.querySelectorAll("button")].find(x => x.innerText == "Try again")?.click()"""


def age(page):
    return page.get_by_role("spinbutton", name="age", exact=True)


def enter_work(page, address):
    page.on("dialog", lambda dialog: dialog.accept())
    page.add_init_script(LISTEN)
    page.goto(f"{address}/data")
    see(page, "In use: Veterans")
    expect(page).to_have_title("Data · survband")
    expect(page.get_by_text("Page not found")).to_have_count(0)
    frame = trial_table().rename(columns={"change": "secret dose"})
    send(page, "ward.csv", csv(frame).encode())
    page.get_by_role("button", name="Use these data").click()
    see(page, "in the whole cohort")
    enter(page, "age", 47)
    see(page, "Empty the form")


def expect_work(page):
    see(page, "ward.csv")
    expect(age(page)).to_have_value("47")


def change_age(page, value):
    enter(page, "age", value)
    see(page, f"age {value}")


def break_connection(page, until_told):
    """Returns when the tab has a new connection, and the server has said this on it."""
    page.evaluate("window.broken = socket; socket.close()")
    is_back = "text => socket !== broken && socket.heard.includes(text)"
    page.wait_for_function(is_back, arg=until_told, polling=POLLING_MS)


def test_on_a_new_server_with_room_for_one(new_page, tmp_path):
    """It is started as Streamlit's users would, elsewhere, and first asked for an inner page."""
    options = {"SURVBAND_VISITORS": "1", "STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "0"}
    with running(STREAMLIT_RUN, cwd=tmp_path, env=os.environ | options) as address:
        page, newcomer = new_page(), new_page()
        enter_work(page, address)

        # A full server turns a newcomer away, but a reload brings the work back.
        newcomer.goto(page.url)
        see(newcomer, "survband is full")
        page.reload()
        expect_work(page)
        key = page.evaluate("sessionStorage.survbandKey")
        assert len(key) > 40 and page.url == f"{address}/patient"
        assert key not in f"{page.context.cookies()} {page.evaluate('({...localStorage})')}"

        # The work outlasts Streamlit's session. After a run of the whole page, Streamlit itself
        # would not run it again on reconnecting.
        break_connection(page, until_told="Empty the form")
        assert key in page.evaluate("socket.heard")
        expect(age(page)).to_be_enabled()
        expect_work(page)
        change_age(page, 80)

        # The server may not yet know that the tab has gone.
        page.close()
        newcomer.wait_for_function(TRY_UNTIL_LET_IN, polling=500)
        see(newcomer, "Veterans")
        assert "ward.csv" not in newcomer.inner_text(".stMain")


def test_with_other_tabs(page, new_page, server):
    # The first tab is not told of its duplicate, as if it were asleep.
    page.add_init_script(DEAF)
    enter_work(page, server)
    a_duplicate_takes_the_work_and_can_give_it_back(page)
    a_long_fit_holds_nobody_up_outlasts_a_break_and_can_be_cancelled(page, new_page())


def a_duplicate_takes_the_work_and_can_give_it_back(page):
    with page.expect_popup() as opened:
        page.evaluate("window.open(location.href)")
    second = opened.value
    expect_work(second)
    change_age(second, 52)
    enter(page, "age", 80)
    page.get_by_role("button", name="Bring it back here").click()
    see(page, "age 52")
    expect(age(page)).to_have_value("52")
    see(second, "Bring it back here")
    expect(age(second)).to_have_count(0)
    second.close()


def a_long_fit_holds_nobody_up_outlasts_a_break_and_can_be_cancelled(page, other):
    go_to(page, "Curves and bands")
    expect_patients(page, "P000", "P001")
    pairs = page.get_by_role("spinbutton", name="Pairs of trees")
    before, usual = traces(page), pairs.input_value()
    other.add_init_script(LISTEN)
    other.goto(page.url)
    expect_patients(other, 88, 97)

    enter(page, "Pairs of trees", 1_000_000)
    page.get_by_role("progressbar").wait_for()
    add_patient(other, "12")
    expect_patients(other, 88, 97, 12)
    break_connection(page, until_told="Growing trees")
    expect(page.get_by_role("progressbar")).to_be_visible()
    assert "Cancelled" not in page.evaluate("socket.heard")
    page.get_by_role("button", name="Cancel").click()
    see(page, "Start again")
    expect(page.locator(CHART)).to_have_count(0)
    expect(pairs).to_have_value("1000000")
    enter(page, "Pairs of trees", usual)
    np.testing.assert_equal(traces(page), before)

    heard = other.evaluate("socket.heard").lower()
    assert "karnofsky" in heard and "secret" not in heard and "ward.csv" not in heard
    assert "secret" in page.evaluate("socket.heard")
