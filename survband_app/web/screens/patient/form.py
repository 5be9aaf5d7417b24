"""The patient's values, from the one that would change the answer most."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from survband_app.study import Value, from_row, typed_unit
from survband_app.study.outlook import (
    NOT_RECORDED,
    Advice,
    Consultation,
    Field,
    Sheet,
    record,
    words,
)
from survband_app.study.wording import PER_YEAR, Terms
from survband_app.web.escaping import escape_label, escape_markdown
from survband_app.web.screens.patient import markup
from survband_app.web.screens.patient.controls import start_at
from survband_app.web.visitor import Choices, bound, current_consultation, note_entry, with_progress
from survband_app.web.widgets import (
    allow_undo,
    changes_box,
    date_box,
    forget_undo,
    landmark_box,
    landmark_buttons,
    naming_button,
    undo_button,
)
from survband_core.messages import counted

_MOST_IN_VIEW, _BEFORE_FOLD, _MOST_FOLDED = 16, 12, 30
_TITLE_WIDTH = 190
_UNRECORDED = -1  # among the positions of a covariate's levels
_EMPTY = "An empty form"

Store = Callable[..., None]


def start_box(choices: Choices, sheet: Sheet) -> None:
    patient = current_consultation(choices).patient
    named = {f"Patient {label}": label for label in choices.everyone}

    def store(name: str | None) -> None:
        start = Consultation.empty(choices.cohort)
        if (label := named.get(name or "")) is not None:
            row = choices.row_of.get(label)
            start = Consultation(
                choices.new[label] if row is None else from_row(choices.cohort, row)
            )
        _start_from(choices, start)

    with st.container(key="patient_brief"):
        st.html(markup.in_brief(sheet))
    if not patient.values:
        st.info(
            "There is nothing to enter. To add covariates, join a second table on the Data page."
        )
        return
    shown = f"Patient {patient.label}" if choices.is_taken(patient.label) else _EMPTY
    with _row("Start from", "start"):
        st.selectbox(
            "Start from",
            [_EMPTY, *named],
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
    if patient.is_new and not before.is_empty and patient not in choices.new.values():
        allow_undo("patient", "The values that you had entered were replaced.", go_back)


def patient_form(choices: Choices, sheet: Sheet) -> None:
    form, patient = sheet.form, sheet.consultation.patient
    advice = Advice({}, None)
    if not sheet.is_stopped:
        advice = with_progress(
            st.empty(),
            "Finding what to ask next",
            (form, patient.given, sheet.cause),
            lambda progress: form.advice(patient, sheet.cause),
        )
    if choices.cohort.whole.visits is not None:
        _landmark(choices)
    if now := words.as_of_now(sheet):
        st.info(escape_markdown(now), icon=":material/update:")
    if form.order:
        st.caption(escape_markdown(_guidance(advice, sheet)))
    if choices.cohort.by_age and not choices.cohort.landmark:
        _age(choices, sheet)
    n_in_view = len(form.order) if len(form.order) <= _MOST_IN_VIEW else _BEFORE_FOLD
    for place in form.order[:n_in_view]:
        _field(choices, sheet, form.field(place), advice)
    if rest := form.order[n_in_view:]:
        title = f"{counted(len(rest), 'more value')}, which change the answer less"
        folded = st.expander(title, key="patient_more", on_change="rerun")
        if folded.open:
            with folded:
                for place in _picked(choices, rest):
                    _field(choices, sheet, form.field(place), advice)
    changes_box(choices)
    _buttons(choices, sheet)


def _guidance(advice: Advice, sheet: Sheet) -> str:
    patient = sheet.consultation.patient
    if sheet.consultation.assumed:
        return "Change the assumed values, or clear them all below the form."
    if advice.next:
        return f"Enter what you know. This would change the answer most: {advice.next.name}."
    if sheet.is_stopped:
        return "Check the values that are marked. A second click clears a button."
    if sheet.form.n_unknown(patient):
        return "The values not entered would change the answer little."
    return "Clear a value that is not known. A second click clears a button."


def _picked(choices: Choices, places: list[int]) -> list[int]:
    if len(places) <= _MOST_FOLDED:
        return places
    by_name = {choices.naming.title(choices.cohort.X.columns[place]): place for place in places}
    names = st.multiselect(
        "Covariates to show (the others keep any values)",
        list(by_name),
        default=list(by_name)[:_BEFORE_FOLD],
        max_selections=_MOST_FOLDED,
        select_all=False,
    )
    return [by_name[name] for name in names]


def _buttons(choices: Choices, sheet: Sheet) -> None:
    consultation = sheet.consultation

    def forget() -> None:
        choices.consultation = current_consultation(choices).without_assumptions(sheet.form.ties)

    def restart() -> None:
        _start_from(choices, Consultation.empty(choices.cohort))

    with st.container(horizontal=True, vertical_alignment="center"):
        if consultation.assumed:
            label = f"Clear {counted(len(consultation.assumed), 'assumed value')}"
            st.button(label, on_click=forget, key="forget_assumed")
        if not consultation.is_empty:
            st.button("Empty the form", on_click=restart, type="tertiary", icon=":material/undo:")
        naming_button(choices.cohort, type="tertiary")


def _row(title: str, key: object, note: str = "", about: str | None = None) -> Any:
    """`title` and `note` are Markdown. The widget goes beside them."""
    row = st.container(horizontal=True, vertical_alignment="center", key=f"field_{key}")
    row.markdown(f"{title}  \n{note}" if note else title, width=_TITLE_WIDTH, help=about)
    return row


def _landmark(choices: Choices) -> None:
    """It decides what the other values mean, so it comes before them."""
    with st.container(gap=None, key="patient_landmark"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"Already survived {_small('if seen again')}")
            with st.popover("Another time", type="tertiary"):
                landmark_box(choices)
        landmark_buttons(choices)


def _age(choices: Choices, sheet: Sheet) -> None:
    """Where times are ages, the curve starts at the patient's own."""
    cohort, start = choices.cohort, sheet.consultation.start
    year, unit = PER_YEAR.get(cohort.time_unit or "", 1.0), typed_unit(cohort)
    title = f"Age now ({unit})" if unit else "Age now"
    note = _small(f"if empty, from {Terms.of(cohort).at(sheet.outlooks.start)}") * (start is None)
    if sheet.consultation.is_age_beyond(cohort):
        note = ":red-badge[check]"

    def store(age: float | None) -> None:
        note_entry()
        start_at(choices, sheet, None if age is None else age * year)

    with _row(escape_markdown(title), "age", note):
        age = None if start is None else round(start / year, 6)
        st.number_input(
            escape_label(title),
            value=None,
            step=1.0,
            format="%g",
            label_visibility="collapsed",
            **bound("patient_age", age, store),
        )


def _field(choices: Choices, sheet: Sheet, field: Field, advice: Advice) -> None:
    patient, place = sheet.consultation.patient, field.place
    shared: dict[str, Any] = {"label": escape_label(field.heading), "label_visibility": "collapsed"}

    def store(value: Value, is_gap: bool = False) -> None:
        note_entry()
        forget_undo()
        now = current_consultation(choices)
        choices.consultation = now.with_value(place, value, sheet.form.ties, is_gap)

    about = escape_markdown(field.about) or None
    with _row(escape_markdown(field.heading), place, _note(sheet, field, advice), about):
        if field.levels:
            _levels(sheet, field, store, shared)
            return
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            value = patient.values[place]
            if field.is_date:
                date_box(key=f"patient_date_{place}", years=value, store=store, **shared)
            else:
                tie = bound(f"patient_number_{place}", value, store)
                st.number_input(value=None, step=field.step, format="%g", **shared, **tie)
            if field.tells:
                tie = bound(
                    f"patient_gap_{place}", field.is_unrecorded(patient), partial(store, None)
                )
                st.checkbox(NOT_RECORDED, **tie)


def _note(sheet: Sheet, field: Field, advice: Advice) -> str:
    """Under the name: what is amiss, where the value came from, or what it probably is."""
    consultation, place = sheet.consultation, field.place
    if any(place in clash.places for clash in sheet.stops):
        return ":red-badge[check]"
    if place in consultation.assumed:
        return ":orange-badge[assumed]"
    if place in consultation.filled:
        return f":blue-badge[filled in] {_small(sheet.filled_from(place))}"
    hint = _small(advice.hints.get(place, field.usual))
    if when := record.as_of(sheet, field.key):
        return f":{'violet' if when == 'now' else 'gray'}-badge[{when}] {hint}"
    return hint


def _small(text: str) -> str:
    return f":small[:gray[{escape_markdown(text)}]]" if text else ""


def _levels(sheet: Sheet, field: Field, store: Store, shared: dict[str, Any]) -> None:
    """The options are positions, as a level may itself be called "not recorded"."""
    consultation, place = sheet.consultation, field.place
    value = consultation.patient.values[place]
    levels = [*field.levels, *([] if value is None or value in field.levels else [value])]
    taken = any(field.text(level).lower() == NOT_RECORDED for level in levels)

    def title(position: int) -> str:
        if position == _UNRECORDED:
            return "(left blank)" if taken else NOT_RECORDED
        return field.text(levels[position])

    def choose(position: int | None) -> None:
        if position is None:
            store(None)
        else:
            is_gap = position == _UNRECORDED
            store(None if is_gap else levels[position], is_gap)

    options = [*range(len(levels)), *[_UNRECORDED] * field.tells]
    chosen = None if value is None else levels.index(value)
    if field.is_unrecorded(consultation.patient):
        chosen = _UNRECORDED
    if field.has_buttons:
        st.pills(
            options=options,
            format_func=lambda position: escape_markdown(title(position)),
            width="stretch",
            wrap=True,
            **shared,
            **bound(f"patient_buttons_{place}", chosen, choose),
        )
    else:
        tie = bound(f"patient_list_{place}", chosen, choose)
        st.selectbox(
            options=options, format_func=title, index=None, placeholder="", **shared, **tie
        )
