"""The switch that keeps work on this computer, and the offer of what it kept."""

from collections.abc import Callable
from datetime import datetime
from functools import partial

import streamlit as st

from survband_app.web.escaping import escape_markdown
from survband_app.web.visitor import (
    bound,
    can_keep,
    current_visit,
    is_keeping,
    keeper,
    kept,
    kept_by_another_tab,
    lost_work_note,
    reopen,
    worth_keeping,
)
from survband_app.web.work import IN_ANOTHER_COPY
from survband_core.messages import Refusal

_SWITCH = "Keep my work on this computer"
_SECONDS_FOR_A_WRITE = 1.0


def earlier_work_note() -> None:
    """At the top of any page: work that can be taken up again, or that is not being kept."""
    lost = lost_work_note()
    _failure("top")
    is_fresh = not current_visit().entered and not _answers().get("not now")
    if is_keeping():
        _problem()
    elif is_fresh and _is_on_offer():
        _offer("top")
    elif lost:
        advice = f' To outlast that, turn on "{_SWITCH}", under Report and save.' * can_keep()
        st.info(lost + advice)
    elif is_fresh and keeper().is_claimed_elsewhere() and can_keep():
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{IN_ANOTHER_COPY}** To open that work here, stop that copy and reload.")
            _not_now()


def keep_switch() -> None:
    if not can_keep():
        return

    def turn(on: bool) -> None:
        if on:
            _try("switch", partial(keeper().begin, current_visit()))
        elif is_keeping():
            _forget("switch", None)

    other_copy, other_tab = keeper().is_claimed_elsewhere(), kept_by_another_tab()
    earlier = _is_on_offer()
    taken = other_copy or other_tab or earlier
    st.toggle(_SWITCH, disabled=taken, **bound("keep_work", is_keeping(), turn))
    _failure("switch")
    place = escape_markdown(keeper().file.path)
    if other_copy:
        st.caption(
            f"{IN_ANOTHER_COPY} Only one can, so your work here is not being kept. Save the study "
            "to a file, or stop the other copy."
        )
    elif other_tab:
        st.caption("Another tab is keeping its work. Turn that off, or close it, first.")
    elif earlier:
        st.caption("Earlier work is kept already. Open it or forget it first.")
        if current_visit().entered or _answers().get("not now"):
            _offer("switch")
    elif is_keeping():
        st.caption(
            f"Your work on {escape_markdown(worth_keeping().cohort.name)} is written to {place} "
            "at each change, and offered when the app next starts."
        )
        st.button("Forget my kept work", on_click=_forget, args=("switch", None))
        if keeper().wait(_SECONDS_FOR_A_WRITE):
            _problem()
    else:
        st.caption(
            "A reload loses nothing, but stopping the app does. This writes the study, with its "
            "patient data, to a file that only your account can read. It is not encrypted."
        )


def _is_on_offer() -> bool:
    if is_keeping() or kept_by_another_tab() or keeper().file.saved_at is None:
        return False
    return not keeper().is_claimed_elsewhere() and can_keep()


def _answers() -> dict[str, str]:
    return kept("kept_work_answers", dict)


def _offer(place: str) -> None:
    if (seen := keeper().file.saved_at) is None:
        return
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        when = f"{seen:%d %B %Y at %H:%M}".lstrip("0")
        warning = " Opening it replaces what you have now." * current_visit().entered
        st.markdown(f"**Your work of {when} is kept on this computer.**{warning}")
        st.button(
            "Open my kept work",
            type="primary",
            on_click=_try,
            args=(place, lambda: reopen(keeper().resume(current_visit(), seen))),
            key=f"open_kept_{place}",
        )
        with st.popover("Forget it", key=f"forget_kept_{place}"):
            st.markdown("This deletes the file for good.")
            st.button("Delete it", on_click=_forget, args=(place, seen), key=f"delete_kept_{place}")
        if place == "top":
            _not_now()


def _not_now() -> None:
    st.button("Not now", type="tertiary", on_click=_answers().update, args=({"not now": "yes"},))


def _forget(place: str, seen: datetime | None) -> None:
    _try(place, partial(keeper().forget, current_visit(), seen))


def _try(place: str, request: Callable[[], object]) -> None:
    try:
        # The tab that keeps its work may have come back since the page was drawn.
        if kept_by_another_tab():
            raise Refusal("Another tab is keeping its work on this computer.")
        request()
    except Refusal as refusal:
        _answers()[f"failure {place}"] = str(refusal)


def _failure(place: str) -> None:
    if failure := _answers().pop(f"failure {place}", None):
        st.error(f"**Nothing was changed.** {escape_markdown(failure)}")


def _problem() -> None:
    if problem := keeper().problem:
        st.error(
            f"**Your kept work is not up to date.** {escape_markdown(problem)} Check the folder "
            f"{escape_markdown(keeper().file.path.parent)}, or save the study instead."
        )
