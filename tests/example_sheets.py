"""One patient's sheet, made without a running app."""

import functools

from survband_app.study import BandSettings, ForestPlan
from survband_app.study.outlook import Consultation, Form, Groundwork, Outlooks, make_sheet
from survband_app.study.wording import Naming
from survband_core.explanation import Ties


@functools.lru_cache(maxsize=8)
def groundwork(cohort):
    return Groundwork.of(cohort, Ties.of(cohort.X))


@functools.lru_cache(maxsize=8)
def _fitted(cohort, held_out):
    plan = ForestPlan.for_method("guided", cohort, held_out, n_pairs=50)
    return plan, plan.fit()


def entered(cohort, **values):
    """A form with only these values. A name's spaces are written as underscores."""
    consultation = Consultation.empty(cohort)
    for name, value in values.items():
        place = cohort.X.columns.get_loc(name if name in cohort.X else name.replace("_", " "))
        consultation = consultation.with_value(place, value, groundwork(cohort).ties)
    return consultation


def sheet_for(cohort, consultation, named=None):
    ground, start = groundwork(cohort), consultation.start_in(cohort)
    form = Form(*_fitted(cohort, consultation.held_out), ground.ties, Naming.of(cohort, named))
    times = consultation.times(cohort, start)
    outlooks = Outlooks(form, ground, BandSettings(method="guided"), times, start)
    return make_sheet(outlooks, consultation)
