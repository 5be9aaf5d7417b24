"""The library's documented names, arguments and numbers."""

import json
import pickle
from inspect import Parameter, signature

import numpy as np
import pytest
from release.seeded import (
    MGUS,
    RECORDED,
    VETERANS,
    hard_cohorts,
    later_numbers,
    library_numbers,
    tolerance,
)
from sklearn.base import clone

import survband_core
from survband_app.version import VERSION
from survband_core import (
    Band,
    Cohort,
    GuidedSurvivalForest,
    PairedSurvivalForest,
    check_model,
    load_sample,
    read_cohort,
)
from survband_core.readouts import (
    Readout,
    incidence_at,
    median_survival,
    restricted_mean,
    survival_at,
    time_lost,
)

NUMBERS = json.loads((RECORDED / "library.json").read_text())
NUMBERS |= json.loads((RECORDED / "library-543aabd.json").read_text())
Forest, Guided = PairedSurvivalForest, GuidedSurvivalForest
BAND_OPTIONS = "times=None, alpha=0.05, method='smoothed', n_draws=1000, *, progress=None"
GUIDED_OPTIONS = (
    "times=None, alpha=0.05, method='guided', n_draws=1000, *, start=None, progress=None"
)
SIGNATURES = {
    Forest: "n_pairs=10000, subsample_size=None, min_samples_leaf=5, min_samples_split=None, "
    "max_features='half', random_state=0, n_jobs=-1",
    Forest.fit: "self, X, y, *, progress=None",
    Forest.add_pairs: "self, n_more, *, progress=None",
    Forest.predict_band: f"self, X, {BAND_OPTIONS}",
    Forest.predict_difference: f"self, row_a, row_b, {BAND_OPTIONS}",
    Forest.predict_covariance: "self, X, times=None, *, progress=None",
    Forest.predict: "self, X",
    Forest.score: "self, X, y",
    Forest.predict_cumulative_hazard_function: "self, X, return_array=False",
    Forest.predict_survival_function: "self, X, return_array=False",
    Forest.predict_oob: "self, *, progress=None",
    Forest.predict_oob_cumulative_hazard: "self, times=None, *, progress=None",
    Forest.subsamples: "self, b",
    Band: "times, estimate, lower, upper, critical_value, supported_until, alpha, method, "
    "seed_shift, scale='cumulative_hazard', pointwise=None",
    Band.survival: "self",
    Band.to_frame: "self",
    Cohort: "X, y, labels, name, time_unit=None",
    load_sample: "name='veteran'",
    read_cohort: "source, *, time=None, event=None, event_values=None, start=None, "
    "censored_time=None, closing_date=None, time_unit=None, label=None, keep=None, "
    "skip_invalid=False, covariates=None, types=None, sheet=None, header_row=None, "
    "encoding=None, decimal=None, date_order=None, missing=(), entry=None, "
    "competing_values=None, competing_event=None, competing_time=None, composite=False, "
    "event_names=()",
    check_model: "cohort, external=None, *, split=None, matches=None, time=None, cause=None, "
    "subgroup=None, forest=None, random_state=0, progress=None",
    Readout: "estimate, lower, upper, supported",
    survival_at: "band, time",
    median_survival: "band",
    restricted_mean: "band, time",
    incidence_at: "band, time",
    time_lost: "band, time",
}
# Apart, since a method that both forests inherit would be one key.
GUIDED_SIGNATURES = {
    Guided: "n_pairs=250, subsample_size=None, min_samples_leaf='auto', max_features='half', "
    "random_state=0, n_jobs=-1",
    Guided.fit: "self, X, y, *, entry=None, progress=None",
    Guided.add_pairs: "self, n_more, *, progress=None",
    Guided.predict_band: f"self, X, {GUIDED_OPTIONS}",
    Guided.predict_difference: f"self, row_a, row_b, {GUIDED_OPTIONS}, scale=None, cause=None",
    Guided.predict_incidence: "self, X, cause=1, times=None, alpha=0.05, n_draws=1000, *, "
    "start=None, progress=None",
    Guided.predict: "self, X",
    Guided.score: "self, X, y",
    Guided.predict_cumulative_hazard_function: "self, X, return_array=False",
    Guided.predict_survival_function: "self, X, return_array=False",
    Guided.predict_oob: "self, *, progress=None",
    Guided.predict_oob_cumulative_hazard: "self, times=None, *, progress=None",
    Guided.subsamples: "self, b",
}
COVARIATES = [
    "Treatment",
    "Cell type",
    "Karnofsky score",
    "Months from diagnosis",
    "Age",
    "Prior therapy",
]


def test_a_star_import_gives_the_seven_names():
    names = "Band Cohort GuidedSurvivalForest PairedSurvivalForest check_model load_sample"
    assert set(survband_core.__all__) >= {*names.split(), "read_cohort"}


@pytest.mark.parametrize(
    ("function", "arguments"),
    [*SIGNATURES.items(), *GUIDED_SIGNATURES.items()],
    ids=lambda each: getattr(each, "__qualname__", ""),
)
def test_arguments_keep_their_position_kind_and_default(function, arguments):
    assert_keeps(function, arguments)


def assert_keeps(function, arguments):
    promised = signature(eval(f"lambda {arguments}: None")).parameters
    found = signature(function).parameters
    for position, (name, old) in enumerate(promised.items()):
        assert found[name].default == old.default, name
        assert found[name].kind in (old.kind, Parameter.POSITIONAL_OR_KEYWORD), name
        if old.kind is Parameter.POSITIONAL_OR_KEYWORD:
            assert list(found).index(name) == position, name
    for name in found.keys() - promised.keys():
        gathers = found[name].kind in (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
        assert gathers or found[name].default is not Parameter.empty, f"{name} is not optional"


@pytest.fixture(scope="module")
def numbers():
    return library_numbers() | later_numbers()


@pytest.mark.parametrize("result", NUMBERS)
def test_a_seeded_script_gives_the_same_numbers(numbers, result):
    for part, recorded in NUMBERS[result].items():
        found = np.asarray(numbers[result][part], dtype=float)
        assert found.shape == np.shape(recorded), part
        np.testing.assert_allclose(found, recorded, err_msg=part, **tolerance(part))


@pytest.mark.parametrize(
    ("name", "subjects", "events"),
    [("veteran", 137, 128), ("gbsg2", 686, 299), ("whas500", 500, 215)],
)
def test_the_samples(name, subjects, events):
    cohort = load_sample(name)
    assert isinstance(cohort, Cohort) and cohort.y.dtype.names == ("event", "time")
    assert (len(cohort.X), cohort.y["event"].sum(), cohort.time_unit) == (subjects, events, "days")
    assert list(cohort.labels) == [str(row + 1) for row in range(subjects)]
    assert cohort.name and cohort.entry is None and not cohort.causes


def test_the_samples_with_competing_events_and_delayed_entry():
    mgus, flchain = load_sample("mgus2"), load_sample("flchain")
    assert np.bincount(mgus.y["event"]).tolist() == [409, 115, 860]
    assert (tuple(mgus.causes), mgus.time_unit) == (("progression", "death"), "months")
    assert (len(flchain.X), flchain.y["event"].sum(), flchain.event_name) == (7871, 2166, "death")
    assert (flchain.entry.sum(), flchain.time_unit) == (505_965, "years")


def test_a_status_may_hold_competing_events():
    cohort = read_cohort(
        MGUS, event_values=["progression"], competing_values=["death"], event_names=["PCM", "died"]
    )
    assert cohort.y.tolist() == load_sample("mgus2").y.tolist()
    assert tuple(cohort.causes) == ("PCM", "died")


def test_the_sample_file_is_read_as_the_sample():
    cohort = read_cohort(VETERANS, time="Survival (days)", event="Status", event_values=["dead"])
    assert list(cohort.X) == COVARIATES
    assert cohort.y.tolist() == load_sample("veteran").y.tolist()


def test_what_a_fitted_forest_and_its_bands_offer():
    cohort, calls = load_sample("veteran"), []
    forest = clone(Forest(n_pairs=50))
    assert forest.fit(cohort.X[2:], cohort.y[2:], progress=lambda *now: calls.append(now)) is forest
    assert calls[-1][0] == calls[-1][1]
    assert list(forest.feature_names_in_) == COVARIATES

    (band,) = forest.predict_band(cohort.X.iloc[0].to_dict(), alpha=0.1, method="pooled")
    difference = forest.predict_difference(cohort.X.iloc[0], cohort.X.iloc[1])
    assert isinstance(band, Band) and isinstance(median_survival(band), Readout)
    assert (band.alpha, band.method) == (0.1, "pooled")
    scales = [each.scale for each in (band, band.survival(), difference)]
    assert scales == ["cumulative_hazard", "survival", "difference"]
    assert (band.start, band.cause) == (0, None)
    assert list(band.to_frame())[:5] == ["time", "estimate", "lower", "upper", "supported"]

    copy = pickle.loads(pickle.dumps(forest))
    assert copy.predict(cohort.X[:2]).tolist() == forest.predict(cohort.X[:2]).tolist()
    with pytest.raises(ValueError, match="Age"):
        forest.predict_band(cohort.X[:1].drop(columns="Age"))


@pytest.mark.parametrize("flag", ["tied_times", "sparse_leaves"])
def test_the_papers_forest_warns_and_flags_its_band(flag):
    X, y = hard_cohorts()[flag]
    with pytest.warns(UserWarning):
        (band,) = Forest(n_pairs=50).fit(X[1:], y[1:]).predict_band(X[:1])
    assert flag in band.flags and len(band.cautions) == len(band.flags)


def test_the_papers_forest_refuses_competing_events_and_delayed_entry():
    mgus, flchain = load_sample("mgus2"), load_sample("flchain")
    with pytest.raises(ValueError, match="GuidedSurvivalForest"):
        Forest(n_pairs=5).fit(mgus.X, mgus.y)
    with pytest.raises(ValueError, match="GuidedSurvivalForest"):
        Forest(n_pairs=5).fit(flchain.X, flchain.y, entry=flchain.entry)


def test_the_version_is_where_exported_scripts_look_for_it():
    assert all(part.isdecimal() for part in VERSION.split(".")[:2])
