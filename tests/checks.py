"""Cohorts and quick checks for the tests of the model check."""

import numpy as np
import pandas as pd

from survband_core import Cohort, GuidedSurvivalForest, PairedSurvivalForest
from survband_core.assessment import plan_check, run_trial
from survband_core.cohort import outcome_array

QUICK = {
    "guided": GuidedSurvivalForest(10, n_jobs=1),
    "published": PairedSurvivalForest(40, n_jobs=1),
}


def as_cohort(X, event, time, **rest):
    X = pd.DataFrame(X)
    labels = tuple(str(row + 1) for row in range(len(X)))
    return Cohort(X, outcome_array(event, time), labels, rest.pop("name", "made-up"), **rest)


def made_up(n=300, seed=0, effect=1.0, **rest):
    """Only "age" matters, and the hazard is 0.25 a year at 60."""
    rng = np.random.default_rng(seed)
    X = pd.DataFrame(
        {
            "age": rng.normal(60, 10, n).round(1),
            "idle": rng.normal(size=n).round(3),
            "sex": pd.Categorical(rng.choice(["female", "male"], n)),
        }
    )
    life = rng.exponential(4 * np.exp(-effect * (X["age"] - 60) / 10))
    end = rng.uniform(1, 12, n)
    return as_cohort(X, life <= end, np.minimum(life, end), **{"time_unit": "years", **rest})


def trial_of(cohort, external=None, forests=(), **options):
    """The Cox model and the baseline, and the forests named."""
    return run_trial(plan_check(cohort, external, **options), {x: QUICK[x] for x in forests})
