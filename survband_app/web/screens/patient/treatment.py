"""Naming a treatment, and what stands below the answer about it."""

from functools import partial

import streamlit as st

from survband_app.study.outlook import (
    InData,
    Published,
    Sheet,
    Treatment,
    arms_of,
    gains,
)
from survband_app.study.wording import LONGEST_EVENT_NAME
from survband_app.web.charts import outlook, show_buffered
from survband_app.web.escaping import escape_markdown
from survband_app.web.screens.patient.controls import change
from survband_app.web.visitor import Choices, current_consultation, note_changes, note_entry
from survband_core.treatment import HazardRatio

_SOURCES = ("A column of these data", "A published hazard ratio")
_MOST_MODIFIERS = 3


def treatment_button(choices: Choices) -> None:
    is_named = current_consultation(choices).treatment is not None
    label = "Change the treatment" if is_named else "What would treatment gain?"
    if st.button(label, type="tertiary", icon=":material/medication:", key="patient_treatment"):
        _chooser(choices)


@st.dialog("Name a treatment", width="medium")
def _chooser(choices: Choices) -> None:
    note_changes()
    now = current_consultation(choices).treatment
    source = st.radio(
        "Where does its effect come from?",
        _SOURCES,
        int(isinstance(now, Published)),
        horizontal=True,
    )
    chosen: Treatment | str
    if source == _SOURCES[0]:
        chosen = _in_data(choices, now if isinstance(now, InData) else None)
    else:
        chosen = _published(choices, now if isinstance(now, Published) else None)
    problem = st.empty()
    with st.container(horizontal=True):
        if st.button("Show its arms", type="primary"):
            if isinstance(chosen, str):
                problem.error(escape_markdown(chosen))
            else:
                _use(choices, chosen)
        if now and st.button("Name no treatment"):
            _use(choices, None)


def _use(choices: Choices, treatment: Treatment | None) -> None:
    note_entry()
    change(choices, "treatment", treatment)
    if isinstance(treatment, Published) and treatment.cause:
        change(choices, "cause", treatment.cause)
    st.rerun()


def _in_data(choices: Choices, now: InData | None) -> InData | str:
    """Or else what is still needed."""
    cohort, naming = choices.cohort, choices.naming
    columns = [name for name in cohort.X if arms_of(cohort, name)]
    if not columns:
        st.info("No covariate has from two to ten values, as a treatment's arms would be.")
        return "Tick the treatment's column on the Data page, or use a published hazard ratio."
    column = st.selectbox(
        "Which column says what each patient was given?",
        columns,
        columns.index(now.column) if now else None,
        format_func=naming.title,
    )
    if column is None:
        return "Choose the column that holds the treatment."
    arms, now = arms_of(cohort, column), now if now and now.column == column else None
    reference = st.selectbox(
        "Set the other arms against",
        arms,
        arms.index(now.reference) if now else 0,
        format_func=partial(naming.text, column),
    )
    randomised = st.radio(
        "Was it randomised?",
        [True, False],
        int(not now.randomised) if now else None,
        format_func=lambda yes: "Yes, by chance in a trial" if yes else "No, or I do not know",
        key=f"treatment_randomised_{column}",
    )
    modifiers = st.multiselect(
        "Is it known to work differently by some value? (optional)",
        [name for name in cohort.X if name != column],
        now.modifiers if now else None,
        format_func=naming.title,
        max_selections=max(_MOST_MODIFIERS, len(now.modifiers) if now else 0),
        select_all=False,
        placeholder="Such as receptor status",
        help="Name only what you had reason to suspect before seeing these data. Each one widens "
        "the limits. The effect may vary with the patient's risk and with time in any case.",
    )
    if randomised is None:
        return "Say whether the treatment was randomised. It decides what the answer means."
    return InData(column, reference, randomised, tuple(modifiers))


def _published(choices: Choices, now: Published | None) -> Published | str:
    """Or else what is still needed, or wrong."""
    typed = st.text_input(
        "Its name", now.name if now else "", LONGEST_EVENT_NAME, placeholder="chemotherapy"
    )
    titles = {"estimate": "Hazard ratio", "lower": "95% interval, from", "upper": "to"}
    with st.container(horizontal=True):
        figures = [
            st.number_input(
                title, value=getattr(now.ratio, part) if now else None, step=0.01, format="%g"
            )
            for part, title in titles.items()
        ]
    cause = None
    if codes := choices.cause_codes:
        options = [*codes, None]
        cause = st.selectbox(
            "The hazard that it changes",
            options,
            options.index(now.cause) if now else 0,
            format_func=lambda x: choices.cohort.causes[x - 1] if x else "Every event's",
        )
    untreated = st.radio(
        "Were the patients in these data untreated?",
        [True, False],
        int(not now.untreated) if now else None,
        format_func=lambda yes: (
            "Yes: none had it, or the form says that this patient does not"
            if yes
            else "No: some had it, or I do not know"
        ),
    )
    name, known = " ".join(typed.split()), [x for x in figures if x is not None]
    if not name or len(known) < len(figures) or untreated is None:
        return "Give its name and all three figures, and say whether these patients were untreated."
    try:
        return Published(name, HazardRatio(*known), untreated, cause)
    except ValueError as error:
        return str(error)


def benefit(sheet: Sheet) -> None:
    compared = [arm for arm in sheet.arms if arm.benefit and not (arm.lack or sheet.arms[0].lack)]
    if not compared:
        return
    st.header("What treatment gains" if sheet.is_causal else "How the arms differed", anchor=False)
    above = f"Above zero, more in 100 {sheet.state.phrase} than {sheet.arms[0].name}."
    st.markdown(escape_markdown(" ".join([above, *gains.caveats(sheet)])))
    for line in gains.details(sheet) if len(sheet.arms) > 2 else ():
        st.markdown(escape_markdown(line))
    for number, arm in enumerate(compared):
        if number % 2 == 0:
            columns = st.columns(min(len(compared), 2))
        with columns[number % 2]:
            show_buffered(
                partial(outlook.benefit_figure, sheet, arm, compared),
                (arm, sheet.time),
                f"benefit_chart_{number}",
                "The difference between two arms over time, with its confidence band",
                zoom=False,
            )
