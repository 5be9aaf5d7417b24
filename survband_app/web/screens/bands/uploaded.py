"""Uploading a list of new patients, and the read-outs for everyone on it."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from survband_app.files import csv_bytes
from survband_app.files.export import readouts_table
from survband_app.study import (
    MAX_NEW,
    PatientList,
    Subject,
    read_patient_list,
    template,
)
from survband_app.study.answers import answers_table
from survband_app.web.escaping import escape_markdown
from survband_app.web.visitor import Choices, current_bands, current_study, saved_by
from survband_app.web.widgets import allow_undo, download_button, readouts, undo_button, upload_box
from survband_core.cohort import Cohort
from survband_core.messages import Question, Refusal, counted, listed

_LATEST = "latest_list"
_ANSWERS = {".": "The decimal mark is a point", ",": "The decimal mark is a comma"}


@dataclass
class _Attempt:
    """The last file given, and what came of it."""

    cohort: Cohort
    name: str
    data: bytes
    spelling: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    refusal: Refusal | None = None


def list_tab(choices: Choices) -> None:
    upload_box(
        f"A table of up to {MAX_NEW:,} new patients, with a column for each covariate. It "
        "replaces the last list.",
        "patient_list",
        lambda name, data: _read(choices, _Attempt(choices.cohort, name, data)),
    )
    download_button(
        "Download a template", "new-patients.csv", lambda: csv_bytes(template(choices.cohort))
    )
    attempt = st.session_state.get(_LATEST)
    if attempt and attempt.cohort is choices.cohort:
        _report(choices, attempt)
        undo_button("list")
    if any(not subject.is_blank for subject in choices.new.values()):
        _everyone(choices)


def _read(choices: Choices, attempt: _Attempt, **spelling: Any) -> None:
    attempt = _Attempt(attempt.cohort, attempt.name, attempt.data, attempt.spelling | spelling)
    st.session_state[_LATEST] = attempt
    try:
        found = read_patient_list(attempt.data, choices.cohort, choices.naming, **attempt.spelling)
        attempt.notes = [*_take(choices, found), *found.notes]
    except Refusal as refusal:
        attempt.refusal = refusal.with_traceback(None)


def _swap(choices: Choices, patients: list[tuple[Subject, bool]]) -> tuple[str, ...]:
    """Each comes with whether to show them."""
    for label in choices.uploaded:
        choices.delete(label)
    choices.uploaded = tuple(choices.add(*each) for each in patients)
    return choices.uploaded


def _take(choices: Choices, found: PatientList) -> list[str]:
    """Put these patients in place of the last list, and say what became of them."""
    others = len(choices.new) - len(choices.uploaded)
    if others + len(found.patients) > MAX_NEW:
        raise Refusal(
            f"With the {counted(others, 'new patient')} already here, that would be more than the "
            f"limit of {MAX_NEW:,}. Shorten the list."
        )
    earlier = [(choices.new[label], label in choices.labels) for label in choices.uploaded]
    labels = _swap(choices, [(patient, True) for patient in found.patients])

    def go_back() -> None:
        _swap(choices, earlier)
        st.session_state.pop(_LATEST, None)

    if earlier:
        allow_undo("list", f"It replaced a list of {counted(len(earlier), 'patient')}.", go_back)

    shown = sum(label in choices.labels for label in labels)
    notes = [
        f"{counted(len(labels), 'new patient')}, with {shown} on the chart. "
        "Choose any of them in the box above the chart."
    ]
    given = [patient.label for patient in found.patients]
    if renamed := [now for was, now in zip(given, labels, strict=True) if was not in ("", now)]:
        notes.append(f"Names that were taken have a number added: {listed(renamed)}.")
    if any(label in choices.row_of for label in given):
        notes.append(
            "If someone on the list is also in the data, choose them from the data instead: only "
            "then is their own outcome left out of training."
        )
    return notes


def _report(choices: Choices, attempt: _Attempt) -> None:
    name, refusal = escape_markdown(attempt.name), attempt.refusal
    if refusal is None:
        st.success(f"**{name} was read.** {' '.join(map(escape_markdown, attempt.notes))}")
        return
    question = refusal if isinstance(refusal, Question) else Question(str(refusal))
    offers = [
        (option, value)
        for option, values in question.answers.items()
        for value in values
        if option in ("decimal", "sheet", "encoding")
    ]
    remedy = " Or save it as CSV UTF-8." if question.answers and not offers else ""
    st.error(f"**{name} was not read.** {escape_markdown(question.text)}{remedy}")
    with st.container(horizontal=True):
        for option, value in offers:
            answer = partial(_read, choices, attempt, **{option: value})
            st.button(escape_markdown(_ANSWERS.get(str(value), value)), on_click=answer)


def _everyone(choices: Choices) -> None:
    study, cohort = current_study(), choices.cohort
    patients = [subject for subject in study.new_patients if not subject.is_blank]
    st.subheader("Read-outs for every new patient", anchor=False)
    charted_by = saved_by()
    bands = current_bands(st.empty(), patients)
    if saved_by() != charted_by:
        st.rerun()  # the chart above still has the saved bands, which these have replaced
    cautions = [" ".join(own) for own in study.band_cautions(patients, bands)]
    table = answers_table(bands, study.horizons, study.terms).T
    if any(cautions):
        st.warning(f"See the Caution column for {counted(sum(map(bool, cautions)), 'patient')}.")
        table.insert(0, "Caution", cautions)
    st.dataframe(
        table,
        column_config={"Caution": st.column_config.TextColumn(width="medium")},
        alt="Read-outs for every new patient",
    )
    readouts.table_caption(bands[0].band, study.terms)
    numbers = readouts_table(bands, study.horizons, cohort, study.caution_cells(patients, bands))
    download_button(
        "Download these read-outs", "new-patients-readouts.csv", partial(csv_bytes, numbers)
    )
