import pytest
import streamlit as st


@pytest.fixture(autouse=True)
def _a_worker_of_its_own():
    # Every AppTest has the same session id, so each would get the last one's worker and jobs.
    yield
    st.cache_resource.clear()
