"""The form for a new patient. Each change reaches the chart at once."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from survband_app.study import CHART_IS_FULL, MAX_NEW, Subject, Value, levels_of
from survband_app.study.wording import shown_value
from survband_app.web.escaping import escape_label, escape_markdown
from survband_app.web.visitor import Choices, bound, note_entry
from survband_app.web.widgets import allow_undo, date_box, undo_button
from survband_core.reading import tidy

_MOST_FIELDS = 24
_FIELD_WIDTH = 200


def new_patient_button(choices: Choices) -> None:
    blank = Subject.blank(choices.cohort)
    st.button("New patient", icon=":material/person_add:", on_click=begin, args=(choices, blank))


def change_menu(choices: Choices) -> None:
    """Beside the chart, so that the form opens where it can be seen."""
    subjects = [choices.subject(label) for label in choices.labels]
    actions = {f"Copy patient {x.label}": x for x in subjects if not x.is_blank}
    actions |= {f"Edit patient {x.label}": x for x in subjects if x.is_new}

    def take() -> None:
        action = st.session_state["change_menu"]
        if action.startswith("Edit"):
            edit(choices, actions[action].label)
        else:
            begin(choices, actions[action])

    if actions:
        st.menu_button(
            "Copy or edit",
            list(actions),
            format_func=escape_markdown,
            icon=":material/edit:",
            key="change_menu",
            on_click=take,
        )


def begin(choices: Choices, like: Subject) -> None:
    """Open the form on a new patient with these values. For a button's ``on_click``."""
    unused = [each for each in choices.new.values() if each.is_blank]
    if like.is_blank and unused and (unused[0].label in choices.labels or not choices.is_full):
        label = unused[0].label
    elif choices.is_full:
        st.toast(CHART_IS_FULL)
        return
    elif len(choices.new) >= MAX_NEW:
        st.toast(f"There are {MAX_NEW:,} new patients, which is the limit. Delete one first.")
        return
    else:
        label = choices.free_label(like.label and f"{like.label} copy")
        choices.new[label] = Subject(label, like.values, like.row, unasked=like.unasked)
        if like.label:
            choices.compare(label, like.label)
    note_entry()
    choices.show(label)
    edit(choices, label)


def edit(choices: Choices, label: str | None) -> None:
    choices.editing = label


def patient_form(choices: Choices) -> None:
    label = choices.editing
    if label is None or label not in choices.labels or label not in choices.new:
        undo_button("form")
        return
    subject = choices.new[label]
    with st.container(border=True, key="patient_form"):
        advice = "Change any value" if not subject.is_blank else "Enter what you know"
        st.markdown(
            f"**Patient {escape_markdown(label)}.** {advice}, and the chart follows. Leave a box "
            "empty if the value is unknown."
        )
        places = _places(choices)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            name = bound("new_name", label, partial(_rename, choices))
            st.text_input("Name on the chart", max_chars=60, width=_FIELD_WIDTH, **name)
            for place in places:
                _field(choices, place, choices.cohort.X.iloc[:, place], subject.values[place])
        with st.container(horizontal=True):
            st.button("Done", type="primary", on_click=edit, args=(choices, None))
            if len(choices.labels) > 1:
                st.button("Show only this patient", on_click=choices.show_only, args=(label,))
            st.button("Delete this patient", on_click=_delete, args=(choices, label))


def _delete(choices: Choices, label: str) -> None:
    if subject := choices.new.get(label):
        choices.delete(label)
        allow_undo("form", f"Patient {label} was deleted.", partial(choices.add, subject, True))


def _places(choices: Choices) -> list[int]:
    """The covariates that get a box: all, or those picked from a long list."""
    names = list(choices.cohort.X.columns)
    if len(names) <= _MOST_FIELDS:
        return list(range(len(names)))
    picked = st.multiselect(
        f"Covariates to enter, of {len(names):,} (the others keep their values)",
        names,
        default=names[: _MOST_FIELDS // 3],
        format_func=choices.naming.title,
        max_selections=_MOST_FIELDS,
        select_all=False,
    )
    return [names.index(name) for name in picked]


def _field(choices: Choices, place: int, column: pd.Series, value: Value) -> None:
    def store(entered: Value) -> None:
        if choices.editing in choices.new:
            choices.new[choices.editing] = choices.new[choices.editing].with_value(place, entered)

    name, naming, levels = str(column.name), choices.naming, levels_of(column)
    title, kind = escape_label(naming.heading(name)), "number" if levels is None else "level"
    if name in choices.cohort.dates:
        date_box(title, f"new_date_{place}", value, store, width=_FIELD_WIDTH)
        return
    options: list[Any] | None = levels
    if levels is None and naming.labelled(name):
        kind, options = "code", sorted({*map(float, column.dropna()), value} - {None})
    shared = {
        "help": escape_markdown(f"In the data: {naming.summary(column)}"),
        "placeholder": shown_value(None),
        "width": _FIELD_WIDTH,
        **bound(f"new_{kind}_{place}", value, store),
    }
    if options is None:
        spread = float(column.max() - column.min())
        step = 1.0 if spread >= 10 or not (column.dropna() % 1).any() else 0.1
        st.number_input(title, value=None, step=step, format="%g", **shared)
    else:
        st.selectbox(title, options, index=None, format_func=partial(naming.text, name), **shared)


def _rename(choices: Choices, typed: str) -> None:
    label = tidy(typed)
    if not label or label == choices.editing or choices.editing not in choices.new:
        return
    free = choices.free_label(label)
    if free != label:
        st.toast(escape_markdown(f"There is already a patient {label}, so this one is {free}."))
    choices.rename(choices.editing, free)
