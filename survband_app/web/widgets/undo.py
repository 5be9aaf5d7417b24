"""The way back from the last click that replaced something of the visitor's."""

from collections.abc import Callable

import streamlit as st

from survband_app.web.escaping import escape_markdown

_UNDO = "undo"


def allow_undo(place: str, what_happened: str, restore: Callable[[], object]) -> None:
    """For a callback. ``place`` names the :func:`undo_button` that will offer it."""
    st.session_state[_UNDO] = place, what_happened, restore


def forget_undo() -> None:
    """Call once going back would itself replace newer work."""
    st.session_state.pop(_UNDO, None)


def undo_button(place: str) -> None:
    own, what_happened, _ = st.session_state.get(_UNDO, ("", "", None))
    if own == place:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(escape_markdown(what_happened), width="content")
            st.button("Undo", on_click=_undo, icon=":material/undo:", key=f"undo_{place}")


def _undo() -> None:
    if found := st.session_state.pop(_UNDO, None):
        found[2]()
