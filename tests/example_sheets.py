"""One patient's sheet, made without a running app."""

import functools

from survband_app.study import BandSettings, ForestPlan, cohort_start
from survband_app.study.outlook import Consultation, Outlooks, Sheet


@functools.lru_cache(maxsize=8)
def _fitted(cohort, held_out):
    plan = ForestPlan.for_method("guided", cohort, held_out, n_pairs=50)
    return plan, plan.fit()


def entered(cohort, **values):
    """A typical patient with these values. A name's spaces are written as underscores."""
    consultation = Consultation.typical(cohort)
    for name, value in values.items():
        place = cohort.X.columns.get_loc(name if name in cohort.X else name.replace("_", " "))
        consultation = consultation.with_value(place, value)
    return consultation


def sheet_for(cohort, consultation):
    plan, forest = _fitted(cohort, consultation.held_out)
    start = cohort_start(cohort) if consultation.start is None else consultation.start
    times = consultation.times(cohort, start)
    outlooks = Outlooks(plan, BandSettings(method="guided"), forest, times, start)
    patient, what_if = consultation.patient, None
    if consultation.pinned:
        cause = outlooks.cause_of(consultation.cause)
        what_if = outlooks.what_if(patient, outlooks.outlook(consultation.pinned), cause)
    return Sheet(outlooks, consultation, outlooks.outlook(patient), what_if)
