"""A reload, a broken connection or a restart loses nothing, and nobody gets another's work."""

import os
import socket
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect
from reading.made_up import csv, trial_table

from browser.chart import enter, expect_patients, go_to, redrawn, settle
from browser.servers import SURVBAND, running
from survband_app.files.saved import read_study_file
from survband_core.messages import Refusal

pytestmark = pytest.mark.slow

SWITCH = "Keep my work on this computer"
OFFER = "is kept on this computer"
DEAF = "if (!opener) Object.defineProperty(BroadcastChannel.prototype, 'onmessage', {set() {}})"


def age(page):
    return page.get_by_role("spinbutton", name="age", exact=True)


def enter_work(page, address):
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto(f"{address}/data")
    file = {"name": "ward.csv", "mimeType": "text/csv", "buffer": csv(trial_table()).encode()}
    page.locator("input[type=file]").set_input_files(file)
    page.get_by_role("button", name="Use these data").click()
    page.locator(".sb-headline").wait_for()
    settle(page)
    enter(page, "age", 47)
    page.get_by_role("button", name="Empty the form").wait_for()
    settle(page)


def expect_work(page, value="47"):
    expect(page.get_by_text("ward.csv").first).to_be_visible()
    expect(age(page)).to_have_value(value)
    settle(page)


@contextmanager
def cable(address):
    """Yields another address for the app, and a function that pulls the plug for some seconds."""
    listener, sockets, back_at = socket.create_server(("127.0.0.1", 0)), [], [0.0]

    def carry(source, sink):
        with suppress(OSError):
            while data := source.recv(2**16):
                sink.sendall(data)
        with suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)

    def accept():
        with suppress(OSError):
            while near := listener.accept()[0]:
                if time.monotonic() < back_at[0]:
                    near.close()
                    continue
                far = socket.create_connection(("127.0.0.1", urlsplit(address).port))
                sockets.extend([near, far])
                for ends in [(near, far), (far, near)]:
                    threading.Thread(target=carry, args=ends, daemon=True).start()

    def pull(seconds):
        back_at[0] = time.monotonic() + seconds
        for each in list(sockets):
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)

    threading.Thread(target=accept, daemon=True).start()
    with listener:
        yield f"http://127.0.0.1:{listener.getsockname()[1]}", pull
        pull(3600)


def test_a_reload_brings_everything_back_and_the_address_nothing(new_page, server):
    page = new_page()
    enter_work(page, server)
    page.reload()
    expect_work(page)
    go_to(page, "Curves and bands")
    with redrawn(page):
        enter(page, "Chance that the band misses", 0.2)
    page.get_by_role("button", name="New patient").click()
    enter(page, "age", 61)
    expect_patients(page, "P000", "P001", "N1")
    page.reload()
    expect_patients(page, "P000", "P001", "N1")
    expect(page.get_by_role("spinbutton", name="Chance that the band misses")).to_have_value("0.2")
    go_to(page, "Data")
    expect(page.get_by_role("heading", name="ward.csv")).to_be_visible()

    key = page.evaluate("sessionStorage.survbandKey")
    assert len(key) > 40 and page.url == f"{server}/data"
    assert key not in str(page.context.cookies()) + page.evaluate("JSON.stringify(localStorage)")
    for other in (new_page(), page.context.new_page()):
        other.goto(server)
        expect_patients(other, 88, 97)


def test_a_duplicated_tab_takes_the_work_and_can_give_it_back(page, server):
    # The first tab is not told, as if it were asleep, and goes on showing its form.
    page.add_init_script(DEAF)
    enter_work(page, server)
    with page.expect_popup() as opened:
        page.evaluate("window.open(location.href)")
    second = opened.value
    expect_work(second)
    enter(second, "age", 52)
    settle(second)
    enter(page, "age", 80)
    page.get_by_role("button", name="Bring it back here").click()
    expect(age(page)).to_be_visible()
    assert age(page).input_value() == "52"
    expect(second.get_by_role("button", name="Bring it back here")).to_be_visible()
    expect(age(second)).to_have_count(0)


def test_work_outlasts_streamlits_session_and_a_fit_outlasts_a_short_break(page):
    brief = {"env": os.environ | {"STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "1"}}
    with running(SURVBAND, **brief) as server, cable(server) as (address, pull):
        enter_work(page, address)
        # After a run of the whole page, Streamlit itself would not run it again on reconnecting.
        go_to(page, "Data")
        go_to(page, "Patient")
        expect_work(page)
        before = page.locator(".sb-headline").inner_text()
        key = page.evaluate("sessionStorage.survbandKey")
        with page.expect_websocket() as reconnected:
            pull(3)
        # The new session tells the tab which work it has.
        reconnected.value.wait_for_event("framereceived", lambda frame: key.encode() in frame)
        expect(age(page)).to_be_enabled()
        expect_work(page)
        enter(page, "age", 80)
        expect(page.locator(".sb-headline")).not_to_have_text(before)

        go_to(page, "Report and save")
        expect(page.get_by_text("The file contains patient data")).to_be_visible()
        expect(page.get_by_text(SWITCH)).to_have_count(0)  # behind a proxy

        go_to(page, "Curves and bands")
        with redrawn(page):
            page.get_by_text("As published", exact=True).click()
        with redrawn(page):
            enter(page, "Pairs of trees", 300_000)
            page.get_by_role("button", name="Cancel").wait_for()
            pull(0.5)
        expect(page.get_by_text("Cancelled")).to_have_count(0)


def test_kept_work_outlasts_a_killed_server_and_can_be_forgotten(new_page, tmp_path):
    page, stranger, later = new_page(), new_page(), new_page()
    own = {"env": os.environ | {"XDG_DATA_HOME": str(tmp_path)}}
    kept = tmp_path / "survband/kept.survband"

    def kept_age():
        with suppress(OSError, Refusal):
            study = read_study_file(kept.read_bytes()).study
            return study.consultation.patient.values[study.cohort.X.columns.get_loc("age")]

    with running(SURVBAND, stop=subprocess.Popen.kill, **own) as address:
        enter_work(page, address)
        go_to(page, "Report and save")
        assert not list(tmp_path.iterdir())
        page.get_by_text(SWITCH).click()
        page.get_by_role("button", name="Forget my kept work").wait_for()
        go_to(page, "Patient")
        enter(page, "age", 58)
        deadline = time.monotonic() + 120
        while kept_age() != 58:
            assert time.monotonic() < deadline
            page.wait_for_timeout(100)
        go_to(page, "Data")
        page.get_by_role("button", name="Try a sample").click()
        page.get_by_role("button", name="German breast cancer").click()
        expect(page.get_by_role("spinbutton", name="Positive nodes")).to_be_visible()
        stranger.goto(address)
        expect_patients(stranger, 88, 97)
        expect(stranger.get_by_text(OFFER)).to_have_count(0)
        stranger.close()
        page.close()

    with running(SURVBAND, **own) as address:
        later.goto(f"{address}/patient")
        expect(later.get_by_text(OFFER)).to_be_visible()
        later.get_by_role("button", name="Open my kept work").click()
        expect_work(later, "58")
        go_to(later, "Report and save")
        later.get_by_role("button", name="Forget my kept work").click()
        expect(later.get_by_text("stopping the app does")).to_be_visible()
        assert not any(path.read_bytes() for path in kept.parent.iterdir())


def test_a_full_server_turns_a_newcomer_away_but_not_someone_who_reloads(new_page):
    first, second = new_page(), new_page()
    with running([*SURVBAND[:-1], "--visitors", "1", "--port"]) as address:
        enter_work(first, address)
        second.goto(address)
        expect(second.get_by_text("survband is full")).to_be_visible()
        first.reload()
        expect_work(first)
        first.close()
        second.wait_for_timeout(500)
        second.get_by_role("button", name="Try again").click()
        expect_patients(second, 88, 97)
