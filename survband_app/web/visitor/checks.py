"""What the visitor has chosen for the model check, which the report follows too."""

from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import dataclass
from typing import Any

import streamlit as st

from survband_app.study.checking import CheckPlan, FormulaPlan, Testing
from survband_app.web.visitor.current import current_plan
from survband_app.web.visitor.progress import cached, visitor_worker
from survband_app.web.visitor.state import current_cohort, put
from survband_core import Cohort
from survband_core.assessment import ModelCheck

# A larger cohort's check takes too long to be made behind a download button.
MOST_UNASKED = 5000


@dataclass
class CheckChoices:
    """They hold for one cohort. None leaves a choice to the page."""

    cohort: Cohort
    mode: int = 0
    testing: Testing | None = None
    formula: FormulaPlan | None = None
    cause: int | None = None
    time: float | None = None
    subgroup: str | None = None

    def finished(self, plan: CheckPlan, check: ModelCheck) -> None:
        cached("check", dict[str, Any]).update(plan=plan, check=check)


def check_choices() -> CheckChoices:
    choices = st.session_state.get("check_choices")
    if choices is None or choices.cohort is not current_cohort():
        choices = put("check_choices", CheckChoices(current_cohort()))
    return choices


def check_plan() -> CheckPlan:
    choices = check_choices()
    return CheckPlan.of(current_plan(), choices.testing, choices.cause)


def check_for_report() -> Callable[[], ModelCheck | str]:
    """A function that gives the check, or the reason why there is none. It needs no page."""
    plan, kept, worker = check_plan(), cached("check", dict[str, Any]), visitor_worker()
    done = kept["check"] if kept.get("plan") == plan else None

    def get() -> ModelCheck | str:
        if done:
            return done
        if len(plan.forest.cohort.y) > MOST_UNASKED:
            return "For so large a cohort, open the Model check page before making the report."
        name = "Checking the model for the report"
        job = worker.job(name, plan, lambda progress: plan.whole(progress=progress))
        try:
            return job.future.result()
        except ValueError as refusal:
            return str(refusal)
        except CancelledError:
            worker.forget(name)
            return "It was interrupted. Make the report again."

    return get
