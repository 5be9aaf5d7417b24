"""Each page as the first thing that anyone asks of a server, and of one that takes no files."""

import os

import pytest
import streamlit as st
from apptest import at_page, run
from on_screen import said
from streamlit import net_util
from streamlit.web import cli as streamlit_cli

from survband_app import cli
from survband_app.locations import SITE
from survband_app.web import launcher, mode

HEADINGS = {
    "bands": "Curves and confidence bands",
    "data": "Data",
    "patient": "One patient",
    "compare": "Compare two patients",
    "model_check": "Can I believe the model?",
    "report": "Report and save",
    "about": "About the band",
    "lesson": "How the band works",
    "lab": "Simulation lab",
    "paper": "The paper, reproduced",
}


def test_none_is_left_out():
    assert {script.stem for script in SITE.glob("pages/*.py")} == set(HEADINGS)


@pytest.mark.slow
@pytest.mark.parametrize("page", HEADINGS)
def test_its_link_is_routed_and_with_samples_only_it_offers_no_upload(page, monkeypatch):
    """AppTest, like a server that has just started, runs the page without app.py."""
    monkeypatch.setenv(mode.SAMPLES_ONLY, "1")
    routed, navigation = [], st.navigation

    def note(*pages, **options):
        routed.append(navigation(*pages, **options))
        return routed[-1]

    monkeypatch.setattr(st, "navigation", note)
    app = run(at_page(page, n_pairs=20, guided_n_pairs=10))
    assert routed[-1].url_path == page.removeprefix("bands")
    assert [each.value for each in app.title] == [HEADINGS[page]] and not app.error
    links = [each.proto.label for each in (*app.get("page_link"), *app.button)]
    assert not app.file_uploader and "your own data" not in f"{said(app)} {links}".lower()


def test_every_upload_box_asks_about_the_mode():
    """This also finds a box that a page shows only after some clicks."""
    sources = [*(SITE / "pages").glob("*.py"), *(SITE / "survband_app").rglob("*.py")]
    with_boxes = [path for path in sources if "file_uploader(" in path.read_text("utf-8")]
    assert with_boxes
    assert [path for path in with_boxes if "samples_only()" not in path.read_text("utf-8")] == []


def test_the_commands_options_reach_the_pages(monkeypatch):
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr(net_util, "get_external_ip", net_util.get_external_ip)
    monkeypatch.setattr(launcher.gc, "freeze", lambda: None)
    monkeypatch.setattr(launcher, "_announce", lambda *_: None)
    monkeypatch.setattr(streamlit_cli, "main", lambda *_, **__: None)
    assert not mode.samples_only()
    assert cli.main(["--samples-only", "--visitors", "1"]) == 0
    assert mode.samples_only() and mode.most_visitors() == 1
