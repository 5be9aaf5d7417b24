"""Someone's formula or calculator, loaded to be tested as it stands on the visitor's patients."""

from dataclasses import dataclass

import streamlit as st

from survband_app.study.checking import FormulaPlan
from survband_app.study.wording import Naming
from survband_app.web.escaping import escape_markdown
from survband_app.web.screens.model_check.matching import Sides, matches_form
from survband_app.web.visitor import CheckChoices, current_plan, kept
from survband_app.web.widgets import upload_box
from survband_core import Cohort, Formula
from survband_core.assessment import UnknownTimeUnit, Unmatched, formulas_cohort, taken_at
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
    source = f"{counted(about.patients, 'patient')}{f' of {about.name}' * bool(about.name)}"
    st.markdown(
        f"**{escape_markdown(loaded.name)}** was made from {escape_markdown(source)}. If one of "
        "your columns is not offered below, tick it under Covariates on the Data page."
    )
    sides = Sides(naming, "About 1,000 of its patients", "Yours", "None: average over it")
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
    st.button(
        "Test this formula",
        type="primary",
        disabled=not _is_ready(plan, naming),
        on_click=setattr,
        args=(choices, "formula", plan),
    )


def _is_ready(plan: FormulaPlan, naming: Naming) -> bool:
    try:
        design = plan.design()
    except Unmatched as unmatched:
        names = ", ".join(naming.title(doubt.covariate) for doubt in unmatched.doubts)
        st.markdown(f"Still to be settled above: **{escape_markdown(names)}**.")
    except UnknownTimeUnit as doubt:
        where = "That of your patients is chosen on the Data page."
        st.warning(f"{escape_markdown(doubt)} {where}", icon=":material/help:")
    except ValueError as refusal:
        st.error(escape_markdown(refusal))
    else:
        size = counted(len(design.tested), "patient")
        events = counted(design.tested.outcomes.n_events, "event")
        st.markdown(f"The formula will be tested as it stands on {size} ({events}).")
        return True
    return False
