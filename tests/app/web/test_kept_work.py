"""What comes back after a reload, and what is kept on this computer until the app next starts."""

from types import SimpleNamespace

import pytest
import streamlit as st
from apptest import at_page, labelled, new_app, plain, run
from on_screen import click, enter, go_to, patients, said, send
from patience import PATIENCE
from reading.made_up import csv, trial_table
from streamlit.runtime.context import ContextProxy

from survband_app.files.saved import read_study_file
from survband_app.web import navigation
from survband_app.web.visitor import all_visits, arrive, keeper
from survband_app.web.visitor.state import take_up

SWITCH, OFFER = "Keep my work on this computer", "is kept on this computer"
OPTIONS = {"server.address": "127.0.0.1", "server.port": 8501, "server.allowedHosts": ["127.0.0.1"]}
FEW_PAIRS = {"n_pairs": 20, "guided_n_pairs": 10}


@pytest.fixture
def headers(monkeypatch, tmp_path):
    """Those of a browser on this machine, which has the app to itself."""
    sent, get_option = {"Origin": "http://127.0.0.1:8501"}, st.get_option
    monkeypatch.setattr(st, "get_option", lambda name: OPTIONS.get(name) or get_option(name))
    monkeypatch.setattr(ContextProxy, "headers", SimpleNamespace(to_dict=sent.copy))
    for name in ["XDG_DATA_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA"]:
        monkeypatch.setenv(name, str(tmp_path))
    keeper.cache_clear()
    yield sent
    keeper.cache_clear()


def with_work():
    app = send(run(at_page("data", **FEW_PAIRS)), "ward.csv", csv(trial_table()).encode())
    return enter(click(app, "Use these data"), "age", 47)


def test_a_new_session_that_takes_up_the_visit_has_everything(monkeypatch):
    app = enter(go_to(with_work(), "bands"), "Chance that the band misses", 0.2)
    enter(click(app, "New patient"), "age", 61)
    with monkeypatch.context() as patch:
        # What the tab's key brings about, which only a browser can hand over.
        visit = app.session_state["visit"]
        patch.setattr(navigation, "arrive", lambda: (take_up(visit), arrive()))
        reloaded = run(new_app())
    assert patients(reloaded) == ["P000", "P001", "N1"]
    assert labelled(reloaded.number_input, "Chance that the band misses").value == 0.2
    assert "ward.csv" in [plain(each.value) for each in go_to(reloaded, "data").subheader]
    assert patients(run(new_app(**FEW_PAIRS))) == ["88", "97"]


def test_the_switch_is_not_offered_behind_a_proxy(headers):
    app = run(at_page("report", **FEW_PAIRS))
    assert SWITCH in [each.label for each in app.toggle]
    headers["Origin"] = "http://127.0.0.1:9000"
    assert "The file contains patient data" in said(run(app)) and not app.toggle


@pytest.mark.slow
def test_kept_work_outlasts_the_server_and_can_be_forgotten(headers, tmp_path, monkeypatch):
    kept = tmp_path / "survband/kept.survband"
    app = go_to(with_work(), "report")
    assert not list(tmp_path.iterdir())
    assert labelled(enter(app, SWITCH, True).button, "Forget my kept work")
    enter(go_to(app, "patient"), "age", 58)
    assert keeper().wait(PATIENCE)
    study = read_study_file(kept.read_bytes()).study
    assert study.consultation.patient.values[study.cohort.X.columns.get_loc("age")] == 58

    # A look at a sample does not take its place, and nobody else is offered it meanwhile.
    assert labelled(click(go_to(app, "data"), "German breast").number_input, "Positive nodes")
    with monkeypatch.context() as patch:
        patch.setattr(all_visits(), "is_here", lambda visit: True)
        stranger = run(new_app(**FEW_PAIRS))
    assert patients(stranger) == ["88", "97"] and OFFER not in said(stranger)

    # A server that is killed leaves only the file, and its lock goes with it.
    assert keeper().wait(PATIENCE)
    keeper().file.release()
    keeper.cache_clear()
    later = run(at_page("patient", **FEW_PAIRS))
    assert OFFER in said(later)
    assert "ward.csv" in said(click(later, "Open my kept work"))
    assert labelled(later.number_input, "age").value == 58
    assert "stopping the app does" in said(click(go_to(later, "report"), "Forget my kept work"))
    assert not any(path.read_bytes() for path in kept.parent.iterdir())
