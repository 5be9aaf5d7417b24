"""What Streamlit has no call for, and a line of JavaScript does. No text of a user's goes in."""

import streamlit as st

from survband_app.web.visitor import current_visit, is_keeping


def ask_before_leaving(key: str = "leaving") -> None:
    """Have the browser ask before the tab is closed, which would lose what the visitor entered.

    A fragment that takes entries must ask for itself, under a ``key`` of its own.
    """
    entered = current_visit().entered
    asking = "event => event.preventDefault()" if entered and not is_keeping() else "null"
    # With that mark, visit.js can tell the visitor if the server has lost their work.
    _run(key, f"onbeforeunload = {asking}; {'sessionStorage.survbandEntered = 1' * entered}")


def scroll_to_top(step: int) -> None:
    """Each time that ``step`` changes."""
    _run("scrolling", f"document.querySelector('.stMain').scrollTo(0, 0) // {step:d}")


def scroll_to(key: str) -> None:
    """Bring the container with this key into view."""
    _once_drawn(f"finding_{key}", f".st-key-{key}", "scrollIntoView({block: 'center'})")


def click_once(key: str) -> None:
    """Press the button in the container with this key."""
    _once_drawn(f"pressing_{key}", f".st-key-{key} button:enabled", "click()")


def _once_drawn(key: str, selector: str, call: str) -> None:
    act = f"const found = document.querySelector('{selector}');"
    act += f" if (found) {{ clearInterval(timer); found.{call} }}"
    _run(key, f"{{ const timer = setInterval(() => {{ {act} }}, 100) }}")


def _run(key: str, script: str) -> None:
    """The browser runs it when it first comes, and when it has changed."""
    leave_no_gap = f"<style>div:has(> .st-key-{key}) {{display: none}}</style>"
    with st.container(key=key):
        st.html(f"{leave_no_gap}<script>{script}</script>", unsafe_allow_javascript=True)
