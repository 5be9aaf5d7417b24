from dataclasses import replace

import streamlit as st

from survband_app.study import checking, usual_horizons
from survband_app.study.wording import Naming
from survband_app.web.navigation import BANDS_PAGE, open_page
from survband_app.web.screens.data import second_cohort
from survband_app.web.screens.model_check import (
    choose_cause,
    choose_patients,
    covariates,
    findings,
    hazard_ratios_section,
    node_size_section,
    stages,
)
from survband_app.web.screens.report import calculator_link
from survband_app.web.visitor import check_choices, check_plan, current_choices, current_horizons
from survband_app.web.widgets import landmark_menu, notes, scroll_to_top
from survband_core.assessment import ModelCheck, formulas_cohort

open_page("Can I believe the model?")
choices = check_choices()
cohort, naming = choices.cohort, current_choices().naming
with st.container(horizontal=True, vertical_alignment="center"):
    notes.data_note(current_choices(), example=False)
    landmark_menu(current_choices())
if not cohort.X.shape[1]:
    st.info(
        "With no covariates there is no model to check: every answer is the cohort's own curve."
    )
    st.page_link(BANDS_PAGE, label="See that curve and its band", icon=":material/arrow_back:")
    st.stop()
# The button that starts a test is at the foot of a long form, and the verdict at the top.
scroll_to_top(bool(choices.testing or choices.formula))
choose_cause(choices)
if not choose_patients(choices, second_cohort):
    st.stop()

own, horizons = check_plan(), current_horizons()
plan = choices.formula or own
trial = stages.trial(plan)
if choices.formula:
    cohort = choices.formula.on_its_clock(trial)
    naming, horizons = Naming.of(formulas_cohort(choices.formula.formula)), usual_horizons(cohort)
model = plan.model if plan.model in trial.models else "guided"
times = checking.times_to_offer(trial, cohort, horizons)
time = choices.time if choices.time in times else checking.usual_time(trial, horizons)
at = None if time is None else stages.at_time(plan, trial, time)
check = ModelCheck(trial, model, at)

findings.verdict(check, naming)
if own.testing or choices.formula:
    findings.cohorts(check, naming)
if at:
    findings.time_picker(choices, times, at.time, cohort.time_unit)
findings.measures(check)

if at:
    left, right = st.columns(2, gap="large")
    with left:
        findings.calibration(check, at)
    with right:
        findings.decisions(check, at)
    left, right = st.columns(2, gap="large")
    with left:
        findings.risk_groups(check)
    with right:
        check = findings.subgroups(check, at, choices, naming)

st.header("Which covariates matter?", anchor=False)
importance, effects = stages.importance(plan, trial, model), None
covariates.importance(check, importance, naming)
if at and not choices.formula:
    st.header("What does each do?", anchor=False)
    effects = stages.effects(plan, trial, importance, at.time)
    covariates.effects(check, effects, naming)

st.header("Hazard ratios", anchor=False)
hazard_ratios_section(stages.hazard_ratios(plan, check), trial.design, naming)

check = replace(check, importance=importance, effects=effects)
if not choices.formula:
    choices.finished(own, check)
with findings.take_away(check, naming):
    if not choices.formula:
        calculator_link()

# Choosing a size on a second cohort would spend it as a test.
if model == "published" and own.forest.node_size and not own.testing:
    st.header("Which node size?", anchor=False)
    node_size_section(stages.node_sizes(plan, trial), own.forest.node_size)
st.page_link(BANDS_PAGE, label="Back to the curves and settings", icon=":material/arrow_back:")
