"""The answer, in a sentence and then as a curve, icons or a table."""

from dataclasses import replace
from functools import partial

import streamlit as st

from survband_app.study import (
    CHART_IS_FULL,
    MAX_NEW,
    Subject,
)
from survband_app.study.outlook import DISPLAYS, Sheet, tables, words
from survband_app.web.charts import outlook, show_buffered
from survband_app.web.escaping import escape_markdown
from survband_app.web.navigation import BANDS_PAGE
from survband_app.web.screens.patient import markup
from survband_app.web.screens.patient.controls import change
from survband_app.web.visitor import Choices, bound, current_consultation
from survband_app.web.widgets import handout_button


def answer(choices: Choices, sheet: Sheet) -> None:
    st.html(markup.answer(sheet))
    if sheet.is_stopped:
        _way_on(choices, sheet)
        return
    with st.container(
        horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"
    ):
        display = st.segmented_control(
            "Show the answer as",
            DISPLAYS,
            required=True,
            wrap=True,
            label_visibility="collapsed",
            **bound(
                "patient_display", sheet.consultation.display, partial(change, choices, "display")
            ),
        )
        with st.container(horizontal=True, width="content", gap="xsmall"):
            _pin_button(choices, sheet)
            handout_button(sheet)
    with st.container(key="patient_picture"):
        if display == "Table":
            st.html(markup.table(tables.by_time(sheet)))
            st.caption("Each row's limits are for that time alone.")
        elif display == "100 patients":
            st.html(markup.icons(sheet))
        else:
            show_buffered(
                partial(outlook.outlook_figure, sheet),
                (sheet.outlooks, sheet.outlook, sheet.what_if, sheet.arms, sheet.time, sheet.cause),
                "patient_chart",
                "This patient's curve with its confidence band, and the whole cohort's",
                zoom=False,
            )
            if sheet.is_supported:
                st.caption(escape_markdown(words.about_limits(sheet)))


def _way_on(choices: Choices, sheet: Sheet) -> None:
    """Values that a few real patients do have can be confirmed."""

    def confirm() -> None:
        choices.consultation = current_consultation(choices).confirming(sheet.stops)

    if sheet.stops and all(clash.count for clash in sheet.stops):
        st.button("They are right: answer anyway", on_click=confirm, key="patient_confirm")


def actions(choices: Choices, sheet: Sheet) -> None:
    if sheet.is_stopped:
        return
    with st.expander("How far to trust this answer", expanded=False):
        for caveat in [*sheet.outlook.cautions, *words.caveats(sheet)]:
            st.markdown(escape_markdown(caveat))
    patient = sheet.consultation.patient
    if not (patient.is_blank or patient.is_unasked) and st.button(
        "See this patient in Curves and bands", type="tertiary", icon=":material/show_chart:"
    ):
        _send_to_chart(choices, patient)


def _send_to_chart(choices: Choices, patient: Subject) -> None:
    same = (
        x.label for x in choices.new.values() if (x.given, x.row) == (patient.given, patient.row)
    )
    label = next(same, None) if patient.is_new else patient.label
    if label not in choices.labels and choices.is_full:
        st.toast(CHART_IS_FULL)
    elif label is None and len(choices.new) >= MAX_NEW:
        st.toast(f"There are {MAX_NEW:,} new patients, which is the limit. Delete one first.")
    else:
        if label is None:
            label = choices.free_label(patient.label and f"{patient.label} copy")
            choices.new[label] = replace(patient, label=label)
        choices.show(label)
        st.switch_page(BANDS_PAGE)


def _pin_button(choices: Choices, sheet: Sheet) -> None:
    if not sheet.consultation.patient.values:
        return
    is_pinned = sheet.consultation.pinned is not None

    def toggle() -> None:
        # The patient is looked up now: a value may have been typed just before the click.
        change(choices, "pinned", None if is_pinned else current_consultation(choices).patient)

    label = "Unpin" if is_pinned else "Pin for a what-if"
    st.button(label, on_click=toggle, icon=":material/push_pin:", key="patient_pin")
