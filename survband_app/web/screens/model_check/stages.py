"""The check's stages as jobs, so that each is shown as soon as it is ready.

Each works behind a progress bar where it is called, and ends the page there if it is cancelled.
"""

from collections.abc import Callable, Hashable
from functools import partial
from typing import TypeVar

import streamlit as st

from survband_app.study import collected_cautions
from survband_app.study.checking import CheckPlan
from survband_app.web.visitor import with_progress
from survband_core import assessment
from survband_core.assessment import (
    AtTime,
    Effects,
    HazardRatios,
    Importance,
    ModelCheck,
    NodeSizes,
    Trial,
)
from survband_core.threads import Progress

T = TypeVar("T")


def trial(plan: CheckPlan) -> Trial:
    return with_progress(st.empty(), "Checking the model", plan, plan.trial)


def at_time(plan: CheckPlan, trial: Trial, time: float) -> AtTime:
    return _run("Checking the chances", (plan, time), partial(assessment.check_at, trial, time))


def importance(plan: CheckPlan, trial: Trial, model: str) -> Importance:
    return _run("Shuffling the covariates", plan, partial(assessment.importance, trial, model))


def effects(plan: CheckPlan, trial: Trial, importance: Importance, time: float) -> Effects:
    whole = _run("Growing the whole forest", plan, partial(assessment.fit_whole, trial))
    work = partial(assessment.effects, trial, whole, importance.main, time)
    return _run("Working out the effects", (plan, time), work)


def hazard_ratios(plan: CheckPlan, check: ModelCheck) -> HazardRatios:
    return _run("Fitting the Cox model", plan, lambda progress: check.hazard_ratios)


def node_sizes(plan: CheckPlan, trial: Trial) -> NodeSizes:
    return _run("Trying other node sizes", plan, partial(assessment.try_node_sizes, trial))


def _run(label: str, key: Hashable, work: Callable[[Progress], T]) -> T:
    def quietly(progress: Progress) -> T:
        with collected_cautions():
            return work(progress)

    return with_progress(st.empty(), label, key, quietly)
