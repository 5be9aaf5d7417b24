"""Someone's formula or calculator, loaded to be tested as it stands on the visitor's patients."""

from dataclasses import dataclass

import pandas as pd
import streamlit as st

from survband_app.study import LONGEST_PREFACE
from survband_app.study.checking import FormulaPlan
from survband_app.study.wording import Naming, Terms
from survband_app.web.escaping import escape_markdown
from survband_app.web.screens.model_check.matching import Sides, matches_form, settled, sizes
from survband_app.web.visitor import CheckChoices, current_plan, kept
from survband_app.web.widgets import show_table, upload_box
from survband_core import Cohort, Formula
from survband_core.assessment import formulas_cohort, taken_at
from survband_core.formula import parts_of
from survband_core.messages import counted


@dataclass
class _Loaded:
    """It outlasts a change of data. ``like`` stands for the formula's cohort in matching."""

    name: str = ""
    formula: Formula | None = None
    like: Cohort | None = None
    failure: str = ""

    def receive(self, name: str, data: bytes) -> None:
        try:
            formula = Formula.load(data)
            self.like = formulas_cohort(formula)
        except ValueError as refusal:
            self.failure = f"**{escape_markdown(name)} was not read.** {escape_markdown(refusal)}"
        else:
            self.name, self.formula, self.failure = name, formula, ""


def choose_formula(choices: CheckChoices) -> None:
    loaded = kept("check_formula", _Loaded)
    label = "Upload a calculator's page (HTML) or its formula (JSON). Nothing in it is run."
    upload_box(label, "formula_upload", loaded.receive)
    if loaded.failure:
        st.error(loaded.failure)
    if not (loaded.formula and loaded.like):
        return
    about, naming = parts_of(loaded.formula).cohort, Naming.of(loaded.like)
    _introduce(loaded.name, loaded.formula, loaded.like, choices.cohort)
    sides = Sides(naming, "Its patients, roughly", "Yours", "your", "None: average over it")
    theirs = choices.cohort
    try:
        if about.at_landmark:
            theirs = taken_at(theirs, loaded.formula.start_, about.time_unit, about.changes)
    except ValueError as refusal:
        st.error(escape_markdown(refusal))
        return
    matches = matches_form(loaded.like, theirs, sides)
    cause = choices.cohort.causes[choices.cause - 1] if choices.cause else None
    plan = FormulaPlan(loaded.formula, choices.cohort, matches, cause, current_plan().seed)
    if design := settled(plan.design, naming):
        st.markdown(f"The formula will be tested as it stands on {sizes(design)[1]}.")
    st.button(
        "Test this formula",
        type="primary",
        disabled=design is None,
        on_click=setattr,
        args=(choices, "formula", plan),
    )


def _introduce(name: str, formula: Formula, like: Cohort, own: Cohort) -> None:
    """Only the visitor can tell whether the two count the same event, in like patients."""
    about, page = parts_of(formula).cohort, parts_of(formula).page or {}
    source = f"{counted(about.patients, 'patient')}{f' of {about.name}' * bool(about.name)}"
    whom = f" It is for: {str(page['audience'])[:LONGEST_PREFACE]}" if page.get("audience") else ""
    st.markdown(f"**{escape_markdown(name)}** was made from {escape_markdown(f'{source}.{whom}')}")
    rows = [
        [title, Terms.of(each).name() or "not named", each.time_unit or "not stated"]
        for title, each in [("The formula", like), (f"Yours, {own.name}", own)]
    ]
    with st.container(width=640):
        show_table(pd.DataFrame(rows, columns=["", "The event", "Time is counted in"]))
    st.caption(
        "The test is fair only if the event is the same. On the Data page you can change your "
        "file or its event, or tick a column that is not offered below."
    )
