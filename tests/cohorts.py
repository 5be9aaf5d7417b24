"""Cohorts for the library's tests."""

import numpy as np
import pandas as pd
from shared_files import shared
from sksurv.util import Surv


def shared_table(name, folder="data"):
    return pd.read_csv(shared(name, folder))


def numeric_cohort(n=200, p=4, seed=0, tied=False):
    """Covariates are exact in single precision, which scikit-survival converts them to."""
    rng = np.random.default_rng(seed)
    X = np.column_stack([rng.permutation(n) for _ in range(p)]) / 2 ** int(n).bit_length()
    failure = rng.exponential(np.exp(-2 * X[:, 0]))
    end = rng.exponential(2, n)
    time = np.minimum(failure, end)
    return X, Surv.from_arrays(failure <= end, np.ceil(8 * time) if tied else time)


def competing_cohort(n=400, seed=0, tied=False, late=False):
    """Hazards of exp(2 x0 − 1) and exp(−2 x1). Gives X, y, and entry or None."""
    rng = np.random.default_rng(seed)
    X = rng.random((4 * n, 3))
    times = rng.exponential([np.full(4 * n, 3), np.exp(1 - 2 * X[:, 0]), np.exp(2 * X[:, 1])])
    entry = late * np.maximum(rng.uniform(-0.3, 1, 4 * n), 0)
    times[0] += entry
    time = times.min(axis=0)
    if tied:
        time, entry = np.ceil(6 * time) / 6, np.floor(6 * entry) / 6
    seen = np.flatnonzero(time > entry)[:n]
    y = np.rec.fromarrays([times.argmin(axis=0), time], names="event,time")
    return X[seen], y[seen], entry[seen] if late else None


def mixed_cohort(n=160, seed=0, tied=True):
    """Numbers with ties and gaps, a category with gaps, an ordered category and a flag."""
    rng = np.random.default_rng(seed)
    X = pd.DataFrame(
        {
            "age": rng.normal(60, 10, n),
            "score": rng.integers(0, 8, n).astype(float),
            "site": pd.Categorical(rng.choice(list("abcde"), n)),
            "stage": pd.Categorical(
                rng.choice(["low", "mid", "high"], n), ["low", "mid", "high"], ordered=True
            ),
            "smoker": rng.random(n) < 0.4,
        }
    )
    risk = 0.2 * X["score"] + X["site"].isin(["b", "d"]) + 0.4 * X["stage"].cat.codes
    failure, end = rng.exponential(np.exp(1.5 - risk)), rng.exponential(3, n)
    for column in ["age", "score", "site", "stage"]:
        X[column] = X[column].mask(rng.random(n) < 0.12)
    time = np.minimum(failure, end)
    return X, Surv.from_arrays(failure <= end, np.ceil(20 * time) if tied else time)
