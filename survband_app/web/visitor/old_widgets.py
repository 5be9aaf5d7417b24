"""Deals with the callbacks of widgets that are out of date, for which Streamlit has no public way.

A callback holds the file, cohort or choices that it was for. Streamlit keeps it for as long as the
tab is open, and calls it before the page's script can object.
"""

import contextlib
from collections.abc import Callable
from typing import Any

from streamlit.runtime import state
from streamlit.runtime.scriptrunner import get_script_run_ctx


def forget_old_widgets() -> None:
    """Call before a run draws any. One that the browser has just sent a value for is not old."""
    if (context := get_script_run_ctx()) is None:
        return
    session = context.session_state
    # If Streamlit's insides change, that must cost memory and not the page.
    with contextlib.suppress(AttributeError), session._lock:
        widgets = session._state._new_widget_state
        with_value = {*widgets.states, *session._state._old_state}
        for old in widgets.widget_metadata.keys() - with_value:
            del widgets.widget_metadata[old]


def skip_callbacks_when(is_stale: Callable[[], bool]) -> None:
    """For every widget of every session. ``is_stale`` is asked within the session."""
    # If Streamlit's insides change, visit.js still takes the widgets off a tab that is awake.
    with contextlib.suppress(AttributeError):
        widgets: Any = state.session_state.WStates
        call = widgets.call_callback
        widgets.call_callback = lambda *args: None if is_stale() else call(*args)
