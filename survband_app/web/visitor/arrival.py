"""Gives a tab its work back after a reload or a long break, and turns newcomers away when full.

The key to the work is in the tab's ``sessionStorage``: never in an address, nor in a cookie, which
would go to every port of this host. A cookie says only that there may be a key to wait for.
"""

from functools import cache

import streamlit as st
from streamlit import runtime
from streamlit.components.v2 import component

from survband_app.locations import ASSETS
from survband_app.web import mode
from survband_app.web.visitor.old_widgets import skip_callbacks_when
from survband_app.web.visitor.state import current_visit, session_id, take_up
from survband_app.web.work import KEPT_HOURS, Visits

_COOKIE = "survband_has_been_here"
_SETTLED, _LOST, _MESSENGER = "visit_settled", "visit_lost", "visit_key"
_SCRIPT = (ASSETS / "visit.js").read_text(encoding="utf-8")


def _is_connected(session: str) -> bool:
    return runtime.exists() and runtime.get_instance().is_active_session(session)


@cache
def all_visits() -> Visits:
    visits = Visits(mode.most_visitors(), mode.bytes_for_work(), _is_connected)
    visits.keep_sweeping()
    return visits


def arrive() -> None:
    """Ends the page unless this tab has a visit of its own."""
    visit, settled = current_visit(), st.session_state.get(_SETTLED, False)
    waiting = not settled and st.context.cookies.get(_COOKIE) == "1"
    moved = has_moved()
    data = {"key": visit.key, "cookie": _COOKIE, "settled": settled, "waiting": waiting}
    with st.container(key="unseen_visit"):
        component("survband_visit", js=_SCRIPT)(
            key=_MESSENGER,
            data=data | {"moved": moved},
            on_earlier_change=_hear,
            on_back_change=lambda: None,
        )
    if waiting:
        st.stop()
    if moved:
        st.info("Your work is now open in another tab. It can be in only one at a time.")
        if st.button("Bring it back here", type="primary"):
            take_up(visit)
            st.rerun()
        st.stop()
    if not all_visits().admit(visit, session_id()):
        st.warning(
            "**survband is full.** It has as many visitors, or as much data, as it was given room "
            "for. Try again in a few minutes. Whoever runs it can give it more room with the "
            "options `visitors` and `memory`."
        )
        st.button("Try again", type="primary")
        st.stop()


def has_moved() -> bool:
    """A tab that is duplicated takes the key along, and so the work."""
    return current_visit().session not in ("", session_id())


# The old tab's callbacks hold the very objects that the new tab shows.
skip_callbacks_when(has_moved)


def lost_work_note() -> str | None:
    """Said once, if the tab had work that the server no longer has."""
    if not st.session_state.pop(_LOST, False):
        return None
    return (
        "What you had entered is no longer here: the app was started again, or this tab was away "
        f"for over {KEPT_HOURS} hours."
    )


def _hear() -> None:
    earlier = st.session_state[_MESSENGER].get("earlier")
    if st.session_state.get(_SETTLED) or not isinstance(earlier, dict):
        return
    st.session_state[_SETTLED] = True
    found = all_visits().find(str(earlier.get("key")))
    if found is None:
        st.session_state[_LOST] = bool(earlier.get("entered"))
    elif found is not current_visit():
        all_visits().drop(current_visit())
        take_up(found)
