import sys

import pytest
import streamlit as st


@pytest.fixture(autouse=True)
def _undo_what_app_test_leaves(monkeypatch):
    # It makes the page __main__, which any process spawned later would then run.
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
    yield
    # Every AppTest has the same session id, so each would get the last one's worker and jobs.
    st.cache_resource.clear()
