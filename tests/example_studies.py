"""Small finished studies, made without a running app."""

from dataclasses import replace

import numpy as np
import pandas as pd
from cohorts import competing_cohort

from survband_app.study.analysis import BandSettings, ForestPlan
from survband_app.study.horizons import usual_horizons
from survband_app.study.study import Results, Study, View
from survband_app.study.subjects import Subject, from_row
from survband_core import load_sample
from survband_core.cohort import Cohort, outcome_array

FORMULA, MARKUP, QUOTES = "=1+1", "<b>x</b> ![a](b) $a$", 'it\'s """ {{ 7 * 7 }} \\ é"); exit()'
ARRAY_FORMULA = "{=1+1}"


def finished(study, forest=None):
    forest = forest or study.plan.fit()
    bands = study.bands_of(forest, study.subjects)
    return Results(study, tuple(bands), study.compared and study.difference(forest))


def awkward_study(method="smoothed"):
    """The veterans with gaps, an ordered covariate, and names that could pass for code."""
    cohort = load_sample("veteran")
    X = cohort.X.copy()
    X["Age"] = (X["Age"] / 3).mask(np.arange(137) % 9 == 0)
    X["Prior therapy"] = X["Prior therapy"].cat.reorder_categories(["yes", "no"], ordered=True)
    X["Treatment"] = X["Treatment"].cat.rename_categories([ARRAY_FORMULA, QUOTES])
    X.loc[5, "Cell type"] = None
    X = X.rename(columns={"Age": FORMULA, "Treatment": MARKUP, "Cell type": QUOTES})
    cohort = replace(cohort, X=X, labels=(FORMULA, *cohort.labels[1:]), name=MARKUP)

    first = from_row(cohort, 0)
    copy = replace(from_row(cohort, 96), label=MARKUP, is_new=True).with_value(2, 150.0)
    typed = Subject(QUOTES, (QUOTES, None, 70.0, None, 20.5, "no"))
    sizes = {"n_pairs": 300, "subsample_size": 60, "node_size": 4, "mtry": 2, "seed": 7}
    if method == "guided":
        sizes |= {"n_pairs": 40, "node_size": None}
    return Study(
        ForestPlan.for_method(method, cohort, frozenset({0, 96}), **sizes),
        BandSettings(0.1, method, 500),
        subjects=(first, copy, typed),
        horizons=(30.0, 100.5, 365.0),
        compared=(typed, first),
        new_patients=(copy, typed, Subject("not shown", (None,) * 6)),
        view=View("survival", kaplan_meier=True, pointwise=True),
        roles={"time": FORMULA, "event": MARKUP},
    )


def cohort_with(causes=True, entry=True, by_age=False, n=300):
    """Progression and death in years, after late entry. By age, the same forty years on."""
    X, y, entered = competing_cohort(n, late=entry)
    time, entered = 10 * y["time"], 10 * entered if entry else None
    if by_age:
        time, entered = time + 40, entered + 40 + (time - entered) / 4
    return Cohort(
        pd.DataFrame(X, columns=["marker", "fitness", "idle"]),
        outcome_array(y["event"] if causes else y["event"] > 0, time),
        tuple(f"P{row + 1}" for row in range(n)),
        "registry",
        "years",
        "progression" if causes else "death",
        entry=entered,
        causes=("progression", "death") if causes else (),
        by_age=by_age,
    )


def study_with(cohort, cause=None, start=None, horizons=None, scale="survival"):
    """Of the first two patients who were followed beyond the start, and a new one."""
    rows = np.flatnonzero(cohort.y["time"] > (start or 0))[:2].tolist()
    first, second = (from_row(cohort, row) for row in rows)
    new = replace(first, label="N1", row=None, is_new=True).with_value(1, None)
    sizes = {"n_pairs": 16, "subsample_size": 100, "mtry": 2, "seed": 3}
    return Study(
        ForestPlan.for_method("guided", cohort, frozenset(rows), **sizes),
        BandSettings(0.1, "guided", 200),
        subjects=(first, second, new),
        horizons=horizons or usual_horizons(cohort, start),
        compared=(first, second),
        new_patients=(new,),
        view=View(scale, kaplan_meier=True),
        cause=cause,
        chosen_start=start,
    )
