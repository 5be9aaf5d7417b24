"""One patient's sheet, made without a running app."""

import functools

from survband_app.study import BandSettings, ForestPlan, Subject
from survband_app.study.outlook import Consultation, Groundwork, make_sheet, outlooks_for
from survband_app.study.wording import Naming
from survband_core.explanation import Ties


@functools.lru_cache(maxsize=8)
def groundwork(cohort):
    return Groundwork.of(cohort, Ties.of(cohort.X))


@functools.lru_cache(maxsize=8)
def _fitted(plan):
    return plan.fit()


def entered(cohort, treatment=None, **values):
    """A form with only these values. A name's spaces are written as underscores."""
    consultation = Consultation(Subject.blank(cohort), treatment=treatment)
    for name, value in values.items():
        place = cohort.X.columns.get_loc(name if name in cohort.X else name.replace("_", " "))
        consultation = consultation.with_value(place, value, groundwork(cohort).ties)
    return consultation


def sheet_for(cohort, consultation, named=None):
    plan = ForestPlan.for_method("guided", cohort, consultation.held_out, n_pairs=50)
    plan, settings = consultation.plan_from(plan), BandSettings(method="guided")
    shared = groundwork(cohort), Naming.of(cohort, named), _fitted(plan)
    return make_sheet(outlooks_for(plan, settings, consultation, *shared), consultation)
