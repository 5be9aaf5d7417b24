"""Checks of the guided forest on one real cohort, where the truth is not known.

They use only its public interface, so that any release can be checked.
benchmarks/tables/real-cohorts.md defines the figures.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from sklearn.model_selection import StratifiedKFold, StratifiedShuffleSplit
from sksurv.linear_model import CoxPHSurvivalAnalysis
from sksurv.metrics import concordance_index_censored, integrated_brier_score
from sksurv.nonparametric import kaplan_meier_estimator

from survband_core import Band, GuidedSurvivalForest

Figures = dict[str, Any]

FEWEST_IN_CATEGORY = 80
FEWEST_FOLLOWED = 30  # in a group whose follow-up is set against a band's support
STILL_ALIVE = 0.2  # below this, a group's follow-up ends because few are left to follow
SUSPECT_RATIO = 3
_MOST_PATIENTS = 100
_REFITS = 8
_PENALTIES = (0.03, 0.1, 0.3, 1, 3, 10)  # for each column, whose variances add up to their number
_LEAST_ERROR = 1e-4  # so that an estimate that never moves has a ratio


def check_cohort(X: pd.DataFrame, y: np.ndarray, genes: bool, seed: int) -> Figures:
    """`y` has the fields event and time."""
    found = {"rows": len(y), "events": int(y["event"].sum()), "covariates": X.shape[1]}
    accuracy, survival, risk = cross_validate(_forest(X), X, y, seed)
    if genes:
        accuracy["ridge_concordance"] = ridge_concordance(X, y, seed)

    # The patients whose bands are looked at must not be among the training rows.
    size = min(_MOST_PATIENTS, len(y) // 5)
    split = StratifiedShuffleSplit(1, test_size=size, random_state=seed)
    train, shown = next(split.split(X, y["event"]))
    patients, X, whole, y = X.iloc[shown], X.iloc[train], y, y[train]
    forest = _forest(X).fit(X, y)
    # A band's width depends on its times, so only the quartiles are added to the default ones.
    times = np.union1d(forest.predict_band(patients[:1])[0].times, quartiles(y))
    bands = [band.survival() for band in forest.predict_band(patients, times)]
    median = quartiles(y)[1]
    return found | {
        "accuracy": accuracy,
        "risk_groups": risk_groups(whole, survival, risk),
        "categories": categories(forest, X, y, times),
        "sampling": against_sampling(
            bands, patients.index, median, sampling_errors(X, y, patients, median, seed)
        ),
        "support": against_follow_up(bands, patients, X, y["time"]),
    }


def quartiles(y: np.ndarray) -> np.ndarray:
    return np.quantile(y["time"][y["event"]], [0.25, 0.5, 0.75], method="inverted_cdf")


def cross_validate(
    forest: Any, X: pd.DataFrame, y: np.ndarray, seed: int
) -> tuple[Figures, np.ndarray, np.ndarray]:
    """The scores; and each row's held-out survival at the quartiles, and its risk."""
    times = np.unique(np.quantile(y["time"][y["event"]], np.linspace(0.1, 0.9, 30)))
    times = np.append(times[times < y["time"].max()], quartiles(y))
    survival, risk, concordances = np.empty((len(y), len(times))), np.empty(len(y)), []
    for train, test in _folds(y, 5, seed):
        forest.fit(X.iloc[train], y[train])
        survival[test] = _survival(forest, X.iloc[test], times)
        risk[test] = forest.predict(X.iloc[test])
        concordances.append(_concordance(y[test], risk[test]))
    brier = integrated_brier_score(y, y, survival[:, :-3], times[:-3])
    return {"brier": brier, "concordance": np.mean(concordances)}, survival[:, -3:], risk


def ridge_concordance(X: pd.DataFrame, y: np.ndarray, seed: int) -> float:
    """On the forest's folds. The penalty is chosen within each training set."""
    Z = pd.get_dummies(X, dtype=float)

    def scores(train: np.ndarray, test: np.ndarray, penalties: Sequence[float]) -> list[float]:
        scaled = ((Z - Z.iloc[train].mean()) / Z.iloc[train].std()).to_numpy()
        scaled = np.nan_to_num(scaled, nan=0, posinf=0, neginf=0)
        # A ridge's coefficients lie in the span of the training rows, which is far smaller.
        rotated = scaled @ np.linalg.svd(scaled[train], full_matrices=False)[2].T
        models = (CoxPHSurvivalAnalysis(penalty * Z.shape[1]) for penalty in penalties)
        risks = (model.fit(rotated[train], y[train]).predict(rotated[test]) for model in models)
        return [_concordance(y[test], risk) for risk in risks]

    found = []
    for train, test in _folds(y, 5, seed):
        inner = [scores(train[a], train[b], _PENALTIES) for a, b in _folds(y[train], 3, seed)]
        found += scores(train, test, [_PENALTIES[np.mean(inner, axis=0).argmax()]])
    return float(np.mean(found))


def risk_groups(y: np.ndarray, survival: np.ndarray, risk: np.ndarray) -> Figures:
    """Thirds of risk, at the quartiles that they were followed to."""
    gaps, within = [], []
    for group in np.array_split(np.argsort(risk, kind="stable"), 3):
        (seen, lower, upper), followed = _kaplan_meier(y[group], quartiles(y))
        predicted = survival[group].mean(axis=0)
        gaps += list(abs(predicted - seen)[followed])
        within += list(((lower <= predicted) & (predicted <= upper))[followed])
    return {"mean_gap": np.mean(gaps), "within": np.mean(within)}


def categories(forest: Any, X: pd.DataFrame, y: np.ndarray, times: np.ndarray) -> Figures:
    """The band of someone of whom one level is all that is known, against that level's group."""
    nobody, at = X.iloc[:0].reindex([0]), np.searchsorted(times, quartiles(y))
    groups = []
    for name, level, members in _levels(X, FEWEST_IN_CATEGORY):
        subject = nobody.assign(**{name: pd.Categorical([level], dtype=X[name].dtype)})
        band = forest.predict_band(subject, times)[0].survival()
        (seen, *_), judged = _kaplan_meier(y[members], times[at])
        judged &= times[at] <= band.supported_until
        if judged.any():
            inside = ((band.lower[at] <= seen) & (seen <= band.upper[at]))[judged].all()
            gaps = abs(band.estimate[at] - seen)[judged]
            groups.append((gaps.max(), gaps.mean(), inside, f"{name} = {level}"))
    if not groups:
        return {"groups": 0}
    largest, mean, held, _ = zip(*groups, strict=True)
    return {
        "groups": len(groups),
        "inside": np.mean(held),
        "mean_gap": np.mean(mean),
        "largest_gap": max(largest),
        "furthest": max(groups)[-1],
    }


def sampling_errors(
    X: pd.DataFrame, y: np.ndarray, patients: pd.DataFrame, time: float, seed: int
) -> np.ndarray:
    """Of each patient's survival at the full size, from refits on random halves.

    Half the rows have twice the variance. But halves drawn without replacement from one cohort
    differ by only half of that, so their spread is already at the full size.
    """
    halves = StratifiedShuffleSplit(_REFITS, train_size=0.5, random_state=seed).split(X, y["event"])
    forests = (_forest(X).fit(X.iloc[half], y[half]) for half, _ in halves)
    return np.std([_survival(own, patients, np.array([time]))[:, 0] for own in forests], 0, ddof=1)


def against_sampling(
    bands: Sequence[Band], rows: pd.Index, time: float, errors: np.ndarray
) -> Figures:
    """`bands` are for survival, and have this time."""
    patients = []
    for band, row, error in zip(bands, rows, errors, strict=True):
        assert band.pointwise is not None
        at = np.searchsorted(band.times, time)
        lower, upper = band.pointwise[:, at]
        patients.append(
            {
                "row": row,
                "ratio": (upper - lower) / 2 / 1.96 / max(error, _LEAST_ERROR),
                "estimate": band.estimate[at],
                "limits": [lower, upper],
                "sampling_error": error,
                "supported": bool(time <= band.supported_until),
                "flags": list(band.flags),
            }
        )
    patients.sort(key=lambda own: -own["ratio"])
    suspects = [own for own in patients if own["ratio"] > SUSPECT_RATIO]
    return {
        "time": time,
        "patients": len(patients),
        "median_ratio": np.median([own["ratio"] for own in patients]),
        "largest_ratio": patients[0]["ratio"],
        "over": len(suspects),
        "suspects": suspects,
    }


def against_follow_up(
    bands: Sequence[Band], patients: pd.DataFrame, X: pd.DataFrame, time: np.ndarray
) -> Figures:
    """How far survival `bands` are supported beyond anyone's follow-up in a patient's groups."""
    both = pd.concat([X, patients], ignore_index=True)
    ends, names = np.full(len(patients), time.max()), np.full(len(patients), "everyone", object)
    for name, members in _groups(both):
        if len(own := time[members[: len(X)]]) >= FEWEST_FOLLOWED:
            sooner = members[len(X) :] & (own.max() < ends)
            ends[sooner], names[sooner] = own.max(), name
    overshoots = np.zeros(len(patients))
    for i, (band, end) in enumerate(zip(bands, ends, strict=True)):
        if _steps(band.times, band.estimate, end) > STILL_ALIVE:
            overshoots[i] = max(min(band.supported_until, time.max()) - end, 0) / time.max()
    found = {
        "beyond": np.mean(overshoots > 0),
        "far_beyond": np.mean(overshoots > 0.1),
        "worst_overshoot": overshoots.max(),
    }
    i = int(overshoots.argmax())
    worst = {"row": patients.index[i], "group": names[i], "followed_until": ends[i]}
    worst["supported_until"] = bands[i].supported_until
    return found | ({"worst": worst} if overshoots.any() else {})


def _forest(X: pd.DataFrame) -> GuidedSurvivalForest:
    """On one thread, as the cores are shared out by cohort. Trees are slow among thousands of
    covariates, and 50 pairs are enough for what is checked."""
    return GuidedSurvivalForest(50 if X.shape[1] > 1000 else 250, n_jobs=1)


def _folds(y: np.ndarray, count: int, seed: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    return StratifiedKFold(count, shuffle=True, random_state=seed).split(y["time"], y["event"])


def _concordance(y: np.ndarray, risk: np.ndarray) -> float:
    return concordance_index_censored(y["event"], y["time"], risk)[0]


def _steps(own: np.ndarray, values: np.ndarray, times: Any) -> np.ndarray:
    """Survival curves along the last axis, read at other times. They start from 1."""
    return np.insert(values, 0, 1, axis=-1)[..., np.searchsorted(own, times, side="right")]


def _survival(forest: Any, X: pd.DataFrame, times: np.ndarray) -> np.ndarray:
    return _steps(forest.unique_times_, forest.predict_survival_function(X, True), times)


def _kaplan_meier(y: np.ndarray, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The estimate and its 95% limits, and the times at which it says anything."""
    own, estimate, limits = kaplan_meier_estimator(y["event"], y["time"], conf_type="log-log")
    return _steps(own, np.vstack([estimate, limits]), times), times <= own[-1]


def _levels(X: pd.DataFrame, fewest: int) -> Iterator[tuple[str, object, np.ndarray]]:
    for name, column in X.select_dtypes("category").items():
        counts = column.value_counts(sort=False)
        for level in counts.index[counts >= fewest]:
            yield name, level, (column == level).to_numpy()


def _groups(X: pd.DataFrame) -> Iterator[tuple[str, np.ndarray]]:
    """Each level, and each outer tenth of a number."""
    for name, level, members in _levels(X, 1):
        yield f"{name} = {level}", members
    numbers = X.select_dtypes("number")
    for name, (low, high) in numbers.quantile([0.1, 0.9]).items():
        yield f"{name} ≤ {low:g}", (numbers[name] <= low).to_numpy()
        yield f"{name} ≥ {high:g}", (numbers[name] >= high).to_numpy()
