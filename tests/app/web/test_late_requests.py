"""What a browser sends when the server has already moved on."""

import pytest
from apptest import new_app
from patience import PATIENCE
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.testing.v1 import AppTest

FILE = ("ward.csv", b"age,time", "text/csv")


def test_a_tab_whose_work_has_moved_changes_none_of_it():
    app = new_app().run()
    (choices,) = app.session_state["choices"].values()
    app.session_state["visit"].session = "another tab"
    app.multiselect(key="patients").set_value(["97"])
    next(x for x in app.button if x.label == "New patient").click().run()
    assert (choices.labels, choices.new) == (["88", "97"], {})
    assert [x.label for x in app.button] == ["Bring it back here"]
    assert app.button[0].click().run().multiselect(key="patients").value == ["88", "97"]
    app.multiselect(key="patients").set_value(["97"]).run()
    assert choices.labels == ["97"]


def box():
    import streamlit as st

    from survband_app.web.widgets import upload_box

    def receive(name, data):
        if st.session_state.pop("interrupt", False):
            st.rerun()
        st.session_state.received += [(name, data)]

    st.session_state.setdefault("received", [])
    upload_box("A file", "box", receive)


@pytest.fixture
def app():
    return AppTest.from_function(box, default_timeout=PATIENCE).run()


def lose_files(monkeypatch):
    monkeypatch.setattr(MemoryUploadedFileManager, "get_files", lambda *_, **__: [])


def test_a_file_that_is_named_again_after_it_was_read_is_passed_over(app, monkeypatch):
    app.file_uploader[0].set_value(FILE)
    # The first box has been given up, but is still the one that the browser has.
    app.session_state["box_uploads"] = 1
    lose_files(monkeypatch)
    assert not app.run().exception and not app.error and app.session_state["received"] == []


def test_a_file_that_never_came_is_asked_for_again(app, monkeypatch):
    lose_files(monkeypatch)
    app.file_uploader[0].set_value(FILE).run()
    assert "Upload it again" in app.error[0].value
    monkeypatch.undo()
    app.file_uploader[0].set_value(FILE).run()
    assert app.session_state["received"] == [FILE[:2]] and not app.error


def test_a_file_is_read_even_if_a_click_ends_the_run_that_was_reading_it(app):
    app.session_state["interrupt"] = True
    app.file_uploader[0].set_value(FILE).run()
    assert app.session_state["received"] == [FILE[:2]] and app.file_uploader[0].value is None
