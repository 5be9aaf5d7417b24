"""The switch that keeps work on this computer, and the offer of what it kept."""

import streamlit as st

from survband_app.files.saved import read_study_file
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
from survband_core.messages import Refusal

_SWITCH = "Keep my work on this computer"
_SECONDS_FOR_A_WRITE = 1.0


def earlier_work_note() -> None:
    """At the top of any page: work that can be taken up again, or that is not being kept."""
    lost = lost_work_note()
    if is_keeping():
        _problem()
    elif _is_on_offer() and not current_visit().entered and not _answers().get("not now"):
        _offer("top")
    elif lost:
        advice = f' To outlast that, turn on "{_SWITCH}", under Report and save.' * can_keep()
        st.info(lost + advice)


def keep_switch() -> None:
    if not can_keep():
        return

    def turn(on: bool) -> None:
        if on:
            keeper().begin(current_visit())
        else:
            keeper().forget()

    elsewhere, earlier = kept_by_another_tab(), _is_on_offer()
    st.toggle(_SWITCH, disabled=elsewhere or earlier, **bound("keep_work", is_keeping(), turn))
    place = escape_markdown(keeper().file.path)
    if elsewhere:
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
        st.button("Forget my kept work", on_click=keeper().forget)
        if keeper().wait(_SECONDS_FOR_A_WRITE):
            _problem()
    else:
        st.caption(
            "A reload loses nothing, but stopping the app does. This writes the study, with its "
            "patient data, to a file that only your account can read. It is not encrypted."
        )
        _problem()


def _is_on_offer() -> bool:
    unclaimed = not is_keeping() and not kept_by_another_tab()
    return unclaimed and keeper().file.saved_at is not None and can_keep()


def _answers() -> dict[str, str]:
    return kept("kept_work_answers", dict)


def _offer(place: str) -> None:
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        when = f"{keeper().file.saved_at:%d %B %Y at %H:%M}".lstrip("0")
        warning = " Opening it replaces what you have now." * current_visit().entered
        st.markdown(f"**Your work of {when} is kept on this computer.**{warning}")
        st.button("Open my kept work", type="primary", on_click=_open, key=f"open_kept_{place}")
        with st.popover("Forget it", key=f"forget_kept_{place}"):
            st.markdown("This deletes the file for good.")
            st.button("Delete it", on_click=keeper().forget, key=f"delete_kept_{place}")
        if place == "top":
            st.button(
                "Not now", type="tertiary", on_click=_answers().update, args=({"not now": "yes"},)
            )
    if failure := _answers().pop("failure", None):
        st.error(f"**It was not opened.** {escape_markdown(failure)}")


def _open() -> None:
    if not _is_on_offer():
        return
    try:
        reopen(read_study_file(keeper().file.path.read_bytes()))
    except (Refusal, OSError) as error:
        _answers()["failure"] = str(error)
    else:
        keeper().begin(current_visit())


def _problem() -> None:
    if problem := keeper().problem:
        st.error(
            f"**Your kept work is not up to date.** {escape_markdown(problem)} Check the folder "
            f"{escape_markdown(keeper().file.path.parent)}, or save the study instead."
        )
