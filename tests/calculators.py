"""Made-up cohorts with every kind of covariate, and their calculators."""

from dataclasses import replace
from functools import cache
from unittest import mock

import numpy as np
import pandas as pd

from survband_app.study import BandSettings, ForestPlan, Study
from survband_app.study.calculator import CalculatorPlan, making
from survband_app.study.outlook import Consultation, InData, Published
from survband_core import Cohort
from survband_core.assessment import FormulaComparison
from survband_core.cohort import outcome_array
from survband_core.treatment import HazardRatio

RATIO = HazardRatio(0.69, 0.55, 0.87)


def clinic(n=500, competing=False, by_age=False, yearly=False, seed=0):
    """Stage follows from size, a gap in the marker is bad news, and no T1 had chemo."""
    draw = np.random.default_rng(seed)
    size, marker = np.clip(draw.normal(28, 14, n), 5, 60).round(), draw.lognormal(1, 0.7, n)
    lacks = draw.random(n) < 0.2
    X = pd.DataFrame(
        {
            "weight": draw.normal(72, 11, n),
            "size": size,
            "stage": pd.Categorical(np.where(size <= 20, "T1", "T2")),
            "marker": np.where(lacks, np.nan, marker),
            "site": pd.Categorical([*"uuuuvvvvwwww", *draw.choice(["lung", "colon"], n - 12)]),
            "grade": draw.integers(1, 4, n).astype(float),
            "seen": 2010 + draw.integers(0, 3000, n) / 365.2425,
            "arm": pd.Categorical(draw.choice(["control", "drug", "diet"], n)),
            "chemo": ((size > 20) & (draw.random(n) < 0.5)).astype(float),
        }
    )
    risk = (size - 28) / 25 + (X["weight"] - 72) / 30 + 1.2 * lacks - 0.5 * (X["arm"] == "drug")
    times = [draw.uniform(300, 3000, n), draw.exponential(2000 * np.exp(-risk))]
    times += [draw.exponential(5000 / X["grade"])] * competing
    time, code = np.min(times, axis=0), np.argmin(times, axis=0)
    time = 365 * np.ceil(time / 365) if yearly else time
    entry = draw.uniform(50, 60, n) if by_age else None
    return Cohort(
        X,
        outcome_array(code if competing else code > 0, entry + time / 100 if by_age else time),
        tuple(f"P-{7919 * row}" for row in range(n)),
        "a clinic",
        "years" if by_age else "days",
        "relapse or death" if competing else "death",
        dates=frozenset({"seen"}),
        entry=entry,
        causes=("relapse", "death") if competing else (),
        by_age=by_age,
    )


def study_of(cohort, treatment=None, **chosen):
    plan = ForestPlan.for_method("guided", cohort, frozenset(), n_pairs=10)
    form = replace(Consultation.empty(cohort), treatment=treatment)
    return Study(plan, BandSettings(method="guided"), (), (365.0,), consultation=form, **chosen)


def unscored(study):
    """Scoring takes five more fits, and changes no answer."""
    nothing = FormulaComparison(0.0, 0.0, {}, {})
    with mock.patch.object(making, "compare_formula", return_value=nothing):
        return CalculatorPlan.of(study).make().with_preface(study.preface)


KINDS = {
    "plain": ({}, None),
    "yearly, published": ({"yearly": True}, Published("a pill", RATIO, True)),
    "competing": ({"competing": True}, None),
    "competing, published": ({"competing": True}, Published("a pill", RATIO, True, 1)),
    "by age": ({"by_age": True}, None),
    "trial": ({}, InData("arm", "control", True, ("grade",))),
    "competing, records": ({"competing": True, "yearly": True}, InData("chemo", 0.0, False)),
}


@cache
def example(kind):
    shape, treatment = KINDS[kind]
    study = study_of(clinic(**shape), treatment)
    return study, unscored(study)
