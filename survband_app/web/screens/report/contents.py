"""Whom and what the files are about."""

import streamlit as st

from survband_app.study import MAX_SHOWN, Study
from survband_app.study.wording import patient_name
from survband_app.web.escaping import escape_markdown
from survband_app.web.visitor import Choices, bound


def whom_box(choices: Choices) -> None:
    offered = {subject.label: subject for subject in choices.reportable}
    on_form = {subject.label for subject in choices.form_patients}

    def store(labels: list[str]) -> None:
        choices.report_on([offered[label] for label in labels if label in offered])

    st.multiselect(
        "The files are about",
        list(offered),
        format_func=lambda x: patient_name(x) + ", from the Patient page" * (x in on_form),
        max_selections=MAX_SHOWN,
        select_all=False,
        wrap=True,
        placeholder="Nobody chosen yet",
        help="Anyone on the Patient page or on the chart of curves. The files give the values and "
        "the outcome of nobody else.",
        **bound("reported", [subject.label for subject in choices.reported], store),
    )


def contents_note(study: Study) -> None:
    labels = ", ".join(subject.label for subject in study.subjects) or "nobody"
    terms = study.terms
    times = ", ".join(map(terms.at, study.horizons))
    event = f" of {terms.name(study.cause)}" if terms.causes else ""
    about = f"Curves{event} for {labels}, with read-outs at {times}."
    if study.start:
        about += f" They are {terms.for_those(study.start)}."
    name = escape_markdown(study.cohort.name)
    st.markdown(f"**{name}**. {escape_markdown(about)}", width="content")


def whom_note(choices: Choices, study: Study) -> None:
    if choices.is_form_stopped:
        st.warning(
            "The patient on the Patient page is not in these files, as that page gives no answer "
            "for their values. Correct them there.",
            icon=":material/warning:",
        )
    if study.subjects and not choices.reported:
        st.info(
            "You have chosen nobody, so the files show the chart's curves as examples, without "
            "those patients' values or outcomes. Choose above, or enter someone on the Patient "
            "page.",
            icon=":material/info:",
        )
    elif study.plan.held_out != choices.held_out and set(study.subjects) & set(choices.subjects):
        st.caption(
            "Only these patients are left out of training here, so their figures can differ a "
            "little from those on the chart of curves."
        )
