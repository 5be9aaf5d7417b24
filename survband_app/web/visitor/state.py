"""What one visitor is working on.

Streamlit's ordinary caches are shared by all visitors, so data and forests are kept here instead.
What is :func:`kept` or :func:`put` comes back after a reload; the rest of the session does not.
A widget whose value matters is :func:`bound` to a value that is kept apart from it.
"""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from survband_app.web.visitor.old_widgets import forget_old_widgets
from survband_app.web.work import Visit
from survband_core.cohort import Cohort, load_sample

T = TypeVar("T")
_DRAWN, _IN_BROWSER = "widgets_drawn", "widgets_in_browser"
_VISIT, _LASTING, _LOADED = "visit", "lasting_keys", "loaded_by_address"


def session_id() -> str:
    context = get_script_run_ctx()
    return context.session_id if context else ""


def current_visit() -> Visit:
    if _VISIT not in st.session_state:
        st.session_state[_VISIT] = Visit()
    return st.session_state[_VISIT]


def make_lasting(*keys: str) -> None:
    """Whatever the session has under these keys is part of the visitor's work."""
    st.session_state.setdefault(_LASTING, set()).update(keys)


def put(key: str, value: T) -> T:
    make_lasting(key)
    st.session_state[key] = current_visit().things[key] = value
    return value


def kept(key: str, make: Callable[[], T]) -> T:
    """The visitor's own object of this name, made on first use."""
    return st.session_state[key] if key in st.session_state else put(key, make())


def hold_work() -> None:
    """Bring the visit up to date with the session, which may end at any moment."""
    keys = st.session_state.get(_LASTING, ())
    current_visit().hold({key: st.session_state[key] for key in keys if key in st.session_state})


def take_up(visit: Visit) -> None:
    """Make its work this session's, in place of any other. Call before its widgets are drawn."""
    # The page begins afresh: its Undo would now replace what was done in another tab.
    for key in [*st.session_state.pop(_LASTING, ()), _DRAWN]:
        st.session_state.pop(key, None)
    visit.session = session_id()
    st.session_state.update({**visit.things, _VISIT: visit, _LASTING: set(visit.things)})


def begin_run(page: str) -> bool:
    """Note which widgets the browser still has, and say whether the page has changed."""
    forget_old_widgets()
    last_page, drawn = st.session_state.get(_DRAWN, (None, set()))
    st.session_state[_IN_BROWSER] = drawn if last_page == page else set()
    st.session_state[_DRAWN] = page, set()
    if last_page != page:
        st.session_state[_LOADED] = last_page is None
    return last_page != page


def just_loaded() -> bool:
    """True once, if the page was opened by its address and not from within the app."""
    return st.session_state.pop(_LOADED, False)


def browser_has(key: str) -> bool:
    """Call before drawing a widget. Streamlit can remember a value that the browser has dropped."""
    _, drawn = st.session_state.setdefault(_DRAWN, (None, set()))
    known = key in drawn or key in st.session_state.get(_IN_BROWSER, ())
    drawn.add(key)
    return known and key in st.session_state


def set_widget(key: str, value: object) -> None:
    """Give a widget its value, unless it has it: sending it again would interrupt typing."""
    if not browser_has(key) or st.session_state[key] != value:
        st.session_state[key] = value


def bound(key: str, value: object, store: Callable[[Any], object]) -> dict[str, Any]:
    """The arguments that make a widget show ``value``, and hand each change to ``store``.

    A click can start the next run before the browser has loaded the widget. Streamlit then sends
    the value again only if it persists; any other widget falls to its default, as if by a change.
    """
    set_widget(key, value)
    return {
        "key": key,
        "on_change": lambda: store(st.session_state[key]),
        "persist_state": "session",
    }


def current_cohort() -> Cohort:
    """The visitor's data: the veterans' trial until they choose their own."""
    return kept("cohort", lambda: load_sample("veteran"))


def current_roles() -> Mapping[str, str]:
    """Which columns of the visitor's file gave the outcome and the labels. Empty for a sample."""
    return st.session_state.get("roles", {})


def set_cohort(cohort: Cohort, roles: Mapping[str, str] | None = None) -> None:
    """Use this cohort on every page. A new object means new data, and so a new forest."""
    put("cohort", cohort)
    put("roles", roles or {})


def note_entry() -> None:
    """Call when the visitor gives something of their own: a file, or a new patient."""
    current_visit().entered = True
