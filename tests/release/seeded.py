"""The seeded work whose numbers were recorded from the releases, and how close they must stay."""

import warnings
from pathlib import Path

import numpy as np

from survband_core import PairedSurvivalForest, check_model, load_sample
from survband_core.readouts import median_survival, restricted_mean, survival_at

ROOT = Path(__file__).resolve().parents[2]
RECORDED = Path(__file__).with_name("recorded")
VETERANS = str(ROOT / "sample_data/veteran.csv")
MGUS = str(ROOT / "sample_data/mgus2.csv")
VERSION_1 = ROOT / "tests/app/version-1.survband"
VERSION_2 = ROOT / "tests/app/version-2.survband"
WITH_CAUSES = ROOT / "tests/app/version-2-causes.survband"
RELEASED = ROOT.parent / "shared/released"
SEER_GUIDED = RELEASED / "seer-guided.survband"

BAND_COLUMNS = ["subject", "time", "estimate", "lower", "upper", "supported"]
BAND_COLUMNS += ["scale", "method", "alpha"]

EXACT = {"rtol": 1e-10, "atol": 1e-12}
# The critical value comes from a product in single precision, which each BLAS rounds its own way.
ROUNDED = {"rtol": 1e-5, "atol": 1e-5}
_ROUNDED_PARTS = {"lower", "upper", "critical_value", "pointwise", "seed_shift"}

BANDS_FLAGS = {
    "defaults": "--subjects 88,97",
    "other": "--subjects 5 --pairs 400 --subsample-size 50 --node-size 8 --mtry 2 --seed 11 "
    "--alpha 0.1 --method pooled --draws 600 --scale survival",
}


def tolerance(part):
    return ROUNDED if part in _ROUNDED_PARTS else EXACT


def assert_same_table(found, recorded):
    """The recorded columns come first, in their order, and hold the same."""
    assert list(found)[: recorded.shape[1]] == list(recorded)
    for name, column in recorded.items():
        if column.dtype.kind == "f":
            np.testing.assert_allclose(found[name], column, err_msg=name, **tolerance(name))
        else:
            assert found[name].tolist() == column.tolist(), name


def library_numbers():
    """Arrays by result and then by part."""
    cohort = load_sample("veteran")
    shown = cohort.X.index.isin([87, 96])
    X, y, new = cohort.X[~shown], cohort.y[~shown], cohort.X[shown]
    forest = PairedSurvivalForest(n_pairs=600, random_state=3).fit(X, y)
    times = [90, 10, 30, 180, 60]

    bands = {
        method: forest.predict_band(new, times, method=method)[1]
        for method in ("smoothed", "pooled", "projected")
    }
    bands["survival"] = forest.predict_band(new, times, 0.2, "smoothed", 500)[0].survival()
    bands["difference"] = forest.predict_difference(new.iloc[1], new.iloc[0], times)
    bands["pooled difference"] = forest.predict_difference(
        new.iloc[1], new.iloc[0], times, method="pooled"
    )
    parts = ["times", "estimate", "supported_until", "stable", "excludes_zero"]
    numbers = {
        name: {part: getattr(band, part) for part in [*parts, *sorted(_ROUNDED_PARTS)]}
        for name, band in bands.items()
    }

    band = forest.predict_band(new)[0]
    for name, readout in {
        "survival_at": survival_at(band, 30),
        "median_survival": median_survival(band),
        "restricted_mean": restricted_mean(band, 90),
    }.items():
        numbers[name] = {
            part: getattr(readout, part) for part in ("estimate", "lower", "upper", "supported")
        }

    curves, covariances = forest.predict_covariance(new, times)
    numbers["covariance"] = {"curves": curves, "covariances": covariances}
    numbers["predictions"] = {
        "risk": forest.predict(new),
        "score": forest.score(X, y),
        "hazard": forest.predict_cumulative_hazard_function(new, return_array=True)[:, ::20],
        "survival": forest.predict_survival_function(new, return_array=True)[:, ::20],
        "hazard step": forest.predict_cumulative_hazard_function(new)[0](times),
        "survival step": forest.predict_survival_function(new)[0](times),
    }
    numbers["out of bag"] = {
        "risk": forest.predict_oob()[::15],
        "curves": forest.predict_oob_cumulative_hazard(times)[::45],
    }
    numbers["fitted"] = {
        name: getattr(forest, name)
        for name in ("event_times_", "unique_times_", "subsample_size_", "max_features_")
    } | {"n_features_in_": forest.n_features_in_, "subsamples": forest.subsamples(7)}
    numbers["extended"] = {"risk": forest.add_pairs(100).predict(new)}

    cohort = load_sample("gbsg2")
    X = cohort.X.copy()
    X.iloc[::7, [0, 4]] = np.nan
    forest = PairedSurvivalForest(150, 200, 10, 30, "sqrt", 5, 1).fit(X[1:], cohort.y[1:])
    band = forest.predict_band(X[:1], [365, 730, 1825])[0]
    numbers["with gaps"] = {part: getattr(band, part) for part in ("estimate", "lower", "upper")}
    return numbers


def hard_cohorts():
    """X and y that the paper's forest warns of, by the flag that it then raises."""
    cohort = load_sample("gbsg2")
    yearly, rare = cohort.y.copy(), cohort.y.copy()
    yearly["time"] = np.ceil(yearly["time"] / 730) * 730
    rare["event"] &= np.arange(len(rare)) % 20 == 0
    return {"tied_times": (cohort.X, yearly), "sparse_leaves": (cohort.X, rare)}


def later_numbers():
    """Like `library_numbers`, for what 543aabd added. None comes from the guided forest."""
    numbers, times = {}, [730, 1460, 2190]
    parts = ["estimate", "supported_until", *sorted(_ROUNDED_PARTS)]
    for name, (X, y) in hard_cohorts().items():
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            forest = PairedSurvivalForest(n_pairs=200, random_state=2).fit(X[2:], y[2:])
            for method in ("smoothed", "pooled", "projected"):
                bands = {
                    "band": forest.predict_band(X[:1], times, method=method)[0],
                    "difference": forest.predict_difference(X[:1], X[1:2], times, method=method),
                }
                for kind, band in bands.items():
                    numbers[f"{name} {method} {kind}"] = {
                        **{part: getattr(band, part) for part in parts},
                        "flags": [flag in band.flags for flag in ("tied_times", "sparse_leaves")],
                    }
            numbers[f"{name} predictions"] = {"risk": forest.predict(X[:2])}

    models = check_model(load_sample("veteran"), time=90).to_dict()["models"]
    for model in ("published", "cox", "baseline"):
        figures = [models[model][key] for key in ("concordance", "uno", "brier", "auc")]
        numbers[f"{model} model checked"] = {"scores": [each["estimate"] for each in figures]}
    return numbers
