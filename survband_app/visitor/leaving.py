"""Has the browser ask before a reload, or a closed tab, throws away what the visitor entered."""

import streamlit as st

from survband_app.visitor.state import has_entered

_ASK = "window.onbeforeunload = event => event.preventDefault()"


def ask_before_leaving() -> None:
    # Hidden, so that it leaves no gap in the page.
    script = f"<script>{_ASK}</script>" if has_entered() else ""
    with st.container(key="leaving"):
        st.html(
            f"<style>div:has(> .st-key-leaving) {{display: none}}</style>{script}",
            unsafe_allow_javascript=True,
        )
