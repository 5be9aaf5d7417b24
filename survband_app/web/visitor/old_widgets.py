"""Lets go of widgets that are no longer on the page.

Streamlit drops such a widget's value, but keeps its callbacks for as long as the tab is open, and
with them the file or the cohort that they were for. It has no public way to drop those.
"""

import contextlib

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
