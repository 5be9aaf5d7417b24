import pytest
import streamlit as st
from release.visit import Visit


@pytest.fixture(scope="module")
def visit():
    with pytest.MonkeyPatch.context() as monkeypatch:
        visit = Visit(monkeypatch)
        visit.open()
        yield visit
    # Every AppTest has the same session id, so the next would get this one's worker and jobs.
    st.cache_resource.clear()
