"""The patient's values, those that matter most first."""

from functools import partial
from typing import Any

import streamlit as st

from survband_app.study import Value, from_row
from survband_app.study.outlook import Consultation, Field, Outlooks
from survband_app.web.escaping import escape_label, escape_markdown
from survband_app.web.visitor import Choices, bound, current_consultation, note_entry
from survband_app.web.widgets import allow_undo, date_box, forget_undo, undo_button
from survband_core.messages import counted

_IN_VIEW, _MOST_FOLDED = 7, 30
_TITLE_WIDTH = 190
_UNKNOWN = -1  # among the positions of a covariate's levels
_TYPICAL = "A typical patient"


def start_box(choices: Choices) -> None:
    patient = current_consultation(choices).patient
    named = {f"Patient {label}": label for label in choices.everyone}

    def store(name: str | None) -> None:
        start = Consultation.typical(choices.cohort)
        if (label := named.get(name or "")) is not None:
            row = choices.row_of.get(label)
            start = Consultation(
                choices.new[label] if row is None else from_row(choices.cohort, row)
            )
        _start_from(choices, start)

    shown = f"Patient {patient.label}" if choices.is_taken(patient.label) else _TYPICAL
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**Start from**", width=_TITLE_WIDTH)
        st.selectbox(
            "Start from",
            [_TYPICAL, *named],
            filter_mode="contains",
            label_visibility="collapsed",
            **bound("patient_start", shown, store),
        )
    with st.container(key="undo_place"):
        undo_button("patient")


def _start_from(choices: Choices, start: Consultation) -> None:
    before = current_consultation(choices)
    choices.consultation = before.starting_from(start)

    def go_back() -> None:
        choices.consultation = current_consultation(choices).starting_from(before)

    patient = before.patient
    if patient.is_new and not before.is_typical and patient not in choices.new.values():
        allow_undo("patient", "The values that you had entered were replaced.", go_back)


def patient_form(choices: Choices, outlooks: Outlooks) -> None:
    order = outlooks.order
    n_in_view = len(order) if len(order) <= _IN_VIEW + 1 else _IN_VIEW
    for place in order[:n_in_view]:
        _field(choices, outlooks.field(place))
    if rest := order[n_in_view:]:
        title = f"{counted(len(rest), 'more value')}, which matter less"
        folded = st.expander(title, key="patient_more", on_change="rerun")
        if folded.open:
            with folded:
                for place in _picked(choices, rest):
                    _field(choices, outlooks.field(place))
    _assumptions(choices)


def _picked(choices: Choices, places: list[int]) -> list[int]:
    if len(places) <= _MOST_FOLDED:
        return places
    by_name = {str(choices.cohort.X.columns[place]): place for place in places}
    names = st.multiselect(
        "Covariates to enter (the others keep their values)",
        list(by_name),
        default=list(by_name)[:_IN_VIEW],
        max_selections=_MOST_FOLDED,
        select_all=False,
    )
    return [by_name[name] for name in names]


def _assumptions(choices: Choices) -> None:
    consultation = current_consultation(choices)

    def forget() -> None:
        choices.consultation = current_consultation(choices).without_assumptions()

    def restart() -> None:
        _start_from(choices, Consultation.typical(choices.cohort))

    with st.container(horizontal=True, vertical_alignment="center"):
        if consultation.assumed and not consultation.is_typical:
            label = f"Make {counted(len(consultation.assumed), 'typical value')} unknown"
            st.button(label, on_click=forget, key="forget_typical")
        if not consultation.is_typical:
            st.button("Back to typical", on_click=restart, type="tertiary", icon=":material/undo:")


def _field(choices: Choices, field: Field) -> None:
    consultation = current_consultation(choices)
    value, name = consultation.patient.values[field.place], escape_markdown(field.name)
    mark = " :gray-badge[typical]" if field.place in consultation.assumed else ""
    usual = f"  \n:small[{escape_markdown(field.usual)}]" if field.usual else ""
    shared: dict[str, Any] = {"label": escape_label(field.name), "label_visibility": "collapsed"}
    store = partial(_store, choices, field)
    with st.container(horizontal=True, vertical_alignment="center", key=f"field_{field.place}"):
        about = escape_markdown(field.about) if field.name in choices.cohort.descriptions else None
        st.markdown(f"{name}{usual}{mark}", width=_TITLE_WIDTH, help=about)
        if field.levels:
            _levels(field, value, store, shared)
        elif field.is_date:
            date_box(key=f"patient_date_{field.place}", years=value, store=store, **shared)
        else:
            st.number_input(
                value=None,
                step=field.step,
                format="%g",
                placeholder=field.text(None),
                **shared,
                **bound(f"patient_number_{field.place}", value, store),
            )


def _levels(field: Field, value: Value, store: Any, shared: dict[str, Any]) -> None:
    """The options are positions, as a level may itself be called "unknown"."""
    levels = [*field.levels, *([] if value is None or value in field.levels else [value])]
    taken = any(field.text(level).lower() == field.text(None) for level in levels)

    def title(position: int) -> str:
        if position == _UNKNOWN:
            return "(left blank)" if taken else field.text(None)
        return field.text(levels[position])

    def choose(position: int | None) -> None:
        # A click on the button that is already down confirms it.
        store(value if position is None else None if position == _UNKNOWN else levels[position])

    options = [*range(len(levels)), _UNKNOWN]
    chosen = _UNKNOWN if value is None else levels.index(value)
    if field.has_buttons:
        tie = bound(f"patient_buttons_{field.place}", chosen, choose)
        st.pills(
            options=options,
            format_func=lambda position: escape_markdown(title(position)),
            width="stretch",
            wrap=True,
            **shared,
            **tie,
        )
    else:
        tie = bound(f"patient_list_{field.place}", chosen, choose)
        st.selectbox(options=options, format_func=title, **shared, **tie)


def _store(choices: Choices, field: Field, value: Value) -> None:
    note_entry()
    forget_undo()
    choices.consultation = current_consultation(choices).with_value(field.place, value)
