"""Put the reader's questions to the visitor."""

import datetime
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from survband_app.web.escaping import escape_markdown
from survband_app.web.screens.data.file_choices import FileChoices, Upload, Uploads
from survband_core.messages import Question, Refusal, Suggestion, quoted

FORM = "Follow-up and event"
DECIMALS = {".": "Point, as in 1,234.5", ",": "Comma, as in 1.234,5"}
DATE_ORDERS = {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}
_MOST_BUTTONS = 24


def _either(values: object) -> str:
    return " or ".join(map(quoted, values if isinstance(values, list | tuple) else [values]))


def _pairs(layout: str, pairs: Mapping[str, object]) -> str:
    return ", ".join(layout.format(*pair) for pair in pairs.items())


_TITLES: dict[str, Callable[[Any], str]] = {
    "decimal": lambda mark: DECIMALS.get(mark, mark),
    "date_order": lambda order: DATE_ORDERS.get(order, order),
    "sheet": str,
    "header_row": "The names are in row {}".format,
    "missing": lambda values: f"{_either(values)} means missing",
    "time": lambda name: f"Time is {quoted(name)}",
    "time_unit": "In {}".format,
    "event": lambda name: f"Status is {quoted(name)}",
    "event_values": lambda values: f"{_either(values)} is the event",
    "censored_time": lambda name: f"Last contact is {quoted(name)}",
    "start": lambda name: f"Count from {name or 'the first visit'}",
    "entry": lambda name: f"They entered at {quoted(name)}" if name else "No delayed entry",
    "competing_event": lambda name: f"The other event is {quoted(name)}",
    "competing_time": lambda name: f"Its time is {quoted(name)}",
    "competing_values": lambda values: f"{_either(values)} means that it happened",
    "visit_time": lambda name: f"{quoted(name)} dates the visits" if name else "None of these",
    "first_row": lambda _: "Keep each patient's first row",
    "join_sheet": "Join {}".format,
    "join_by": lambda name: f"Join by {quoted(name)}",
    "ignore_zeros": lambda same: f"They are {'the same' if same else 'different'} patients",
    "skip_invalid": lambda _: "Leave these rows out",
    "label": lambda name: (
        f"{quoted(name)} identifies a patient" if name else "They are different people"
    ),
    "keep": lambda keep: f"Keep {_pairs('{} = {}', keep)}",
    "types": partial(_pairs, '"{}" is {}'),
}


def answer_title(option: str, value: object) -> str:
    """What the button says. An option with no wording of its own is still offered."""
    if option in _TITLES:
        return _TITLES[option](value)
    shown = ("yes" if value else "no") if isinstance(value, bool) else _either(value)
    return f"{option.replace('_', ' ').capitalize()}: {shown}"


def ask(refusal: Refusal, uploads: Uploads, upload: Upload) -> bool:
    """Show what stands in the way, with a button for each answer. False if there is none."""
    if not isinstance(refusal, Question):
        st.error(escape_markdown(refusal))
        return False
    st.info(escape_markdown(refusal.text), icon=":material/help:")
    answers = {
        answer_title(option, value): partial(uploads.answer, upload, option, value)
        for option, values in refusal.answers.items()
        for value in values
    }
    # A click on the last question's button must never answer the next.
    key, titles = f"data_answer_{abs(hash((upload.name, refusal.text)))}", list(answers)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for place, title in enumerate(titles[:_MOST_BUTTONS]):
            st.button(escape_markdown(title), on_click=answers[title], key=f"{key}_{place}")
        if rest := titles[_MOST_BUTTONS:]:
            st.selectbox(
                "Or one of these",
                rest,
                index=None,
                key=key,
                on_change=lambda: answers.get(st.session_state[key], lambda: None)(),
                width=280,
            )
        if "closing_date" in refusal.answers:
            _closing_date(f"{key}_date", partial(uploads.answer, upload, "closing_date"))
    if len(refusal.answers.get("event_values", ())) > 2:
        st.caption(f"If several values mean the event, say so under **{FORM}**.")
    elif refusal.answers.keys() & {"time", "event", "start", "censored_time"}:
        st.caption(f"Any other column can be chosen under **{FORM}**.")
    return bool(answers) or "closing_date" in refusal.answers


def suggestions(choices: FileChoices, found: list[Suggestion]) -> None:
    """Other readings, each a click away. They stand above the way on, to be seen first."""
    for suggestion in found:
        if suggestion.matters:
            st.warning(escape_markdown(suggestion.text), icon=":material/warning:")
        with st.container(horizontal=True, vertical_alignment="center"):
            if not suggestion.matters:
                st.markdown(escape_markdown(suggestion.text), width="content")
            for title, options in suggestion.ways.items():
                key = f"data_suggestion_{abs(hash((choices.number, suggestion.text, title)))}"
                st.button(escape_markdown(title), on_click=choices.take, args=(options,), key=key)


def _closing_date(key: str, store: Callable[[str], None]) -> None:
    day = st.date_input(
        "The study closed on",
        None,
        min_value=datetime.date(1800, 1, 1),
        max_value=datetime.date(2200, 1, 1),
        format="YYYY-MM-DD",
        key=key,
        width=180,
    )
    st.button("Censor them on that day", on_click=store, args=(str(day),), disabled=day is None)
