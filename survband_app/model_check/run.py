"""The check of the visitor's present plan."""

import numpy as np
from streamlit.delta_generator import DeltaGenerator

from survband_app.current import current_forest, current_plan
from survband_app.progress import with_progress
from survband_core.assessment.check import ModelCheck, check_model
from survband_core.forest.threads import Progress


def current_check(slot: DeltaGenerator) -> ModelCheck:
    plan, forest = current_plan(), current_forest(slot)
    rows = np.setdiff1d(np.arange(len(plan.cohort.y)), list(plan.held_out))

    def work(progress: Progress) -> ModelCheck:
        return check_model(forest, plan.cohort.X.iloc[rows], plan.cohort.y[rows], progress)

    return with_progress(slot, "Checking the model", plan, work)
