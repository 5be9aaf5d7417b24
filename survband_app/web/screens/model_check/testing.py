"""The choice of whom to test on: these patients, a part of them, or another file's."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from survband_app.study.checking import Testing
from survband_app.study.wording import Naming
from survband_app.web.escaping import escape_markdown
from survband_app.web.screens.model_check.formula import choose_formula
from survband_app.web.screens.model_check.matching import Sides, matches_form, settled, sizes
from survband_app.web.visitor import CheckChoices, check_plan, current_choices, kept
from survband_app.web.widgets import select, showing
from survband_core import Cohort
from survband_core.assessment import at_same_landmark, is_number, level_text, levels_of

_MODES = ("These patients", "A part kept back", "Another file", "These, with someone's calculator")
_FEW_VALUES = 12


def choose_patients(
    choices: CheckChoices, second_cohort: Callable[[Cohort], Cohort | None]
) -> bool:
    """Whether the choice is complete. ``second_cohort`` draws an upload and reads it."""

    def set_mode(mode: str) -> None:
        choices.mode, choices.testing, choices.formula = _MODES.index(mode), None, None

    with st.container(horizontal=True, vertical_alignment="center"):
        st.radio(
            "Test on",
            horizontal=True,
            help="These patients are each predicted by a model built on the others. Patients "
            "from another centre or a later year make a sterner test. A calculator or formula that "
            "someone gave you is tested as it stands, and its author sees none of your data.",
            **showing("check_mode", _MODES[choices.mode], set_mode, _MODES),
        )
        if choices.testing or choices.formula:
            st.button(
                "Change", icon=":material/edit:", on_click=set_mode, args=[_MODES[choices.mode]]
            )
    if choices.mode == 0 or choices.testing or choices.formula:
        return True
    if choices.mode == 1:
        _offer(choices, _split_form(choices.cohort))
    elif choices.mode == 3:
        choose_formula(choices)
    elif other := second_cohort(choices.cohort):
        try:
            other = at_same_landmark(choices.cohort, other)
        except ValueError as refusal:
            st.error(escape_markdown(refusal))
            return False
        matches = matches_form(choices.cohort, other, Sides(current_choices().naming))
        _offer(choices, Testing(other, matches))
    return False


def choose_cause(choices: CheckChoices) -> None:
    def store(name: str) -> None:
        choices.cause = causes.index(name) + 1
        choices.formula = choices.formula and replace(choices.formula, cause=name)

    if causes := choices.cohort.causes:
        with st.container(width=320):
            select("The event to check", causes, causes[(choices.cause or 1) - 1], store)


def _offer(choices: CheckChoices, testing: Testing | None) -> None:
    plan = replace(check_plan(), testing=testing)
    design = settled(plan.design, current_choices().naming) if testing else None
    if design and design.other:
        built, tested = sizes(design)
        st.markdown(f"The models will be built on {built}, and tested on {tested}.")
    st.button(
        "Test on these patients",
        type="primary",
        disabled=design is None,
        on_click=setattr,
        args=(choices, "testing", testing),
    )


def _split_form(cohort: Cohort) -> Testing | None:
    naming = current_choices().naming
    draft = kept("check_split", dict[str, Any])
    if draft.get("cohort") is not cohort:
        draft.update(cohort=cohort, column=None, tested=None)
    left, right = st.columns(2)
    with left:
        select(
            "Split the patients by",
            list(cohort.X),
            draft["column"],
            lambda name: draft.update(column=name, tested=None),
            help="Such as the centre, or the year. It must be ticked as a covariate on the Data "
            "page, but the models here do not use it.",
            title=naming.heading,
        )
    if draft["column"] is None:
        return None
    with right:
        tested = _tested(cohort.X[draft["column"]], draft, naming)
    return Testing(split={draft["column"]: tested}) if tested else None


def _tested(values: pd.Series, draft: dict, naming: Naming) -> object:
    name = f"check_tested_{values.name}"

    def store(value: object) -> None:
        draft["tested"] = value

    if is_number(values) and values.nunique() > _FEW_VALUES:
        if draft["tested"] is None:
            store(float(values.quantile(2 / 3, interpolation="higher")))
        about = f"Values run from {values.min():g} to {values.max():g}."
        st.number_input(
            "Test on those with at least",
            step=1.0,
            format="%g",
            help=about,
            **showing(name, draft["tested"], store),
        )
        return f">={draft['tested']!r}".removesuffix(".0")
    counts = {level_text(x): int((values == x).sum()) for x in levels_of(values)}
    widget = showing(name, draft["tested"] or [], store)
    st.multiselect(
        "Test on those with",
        list(counts),
        default=widget.pop("value"),
        format_func=lambda level: f"{naming.text(str(values.name), level)} ({counts[level]:,})",
        placeholder="Choose one or more",
        **widget,
    )
    return draft["tested"]
