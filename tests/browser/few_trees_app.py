"""The app, starting with a small forest, for tests to which the bands' values do not matter."""

import streamlit as st

from survband_app.web.navigation import route
from survband_app.web.visitor import PAIRS

N_PAIRS = 300

if __name__ == "__main__":
    st.session_state.setdefault(PAIRS, N_PAIRS)
    route().run()
