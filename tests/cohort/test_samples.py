import numpy as np
import pytest
from sksurv import datasets

from survband_core import PairedSurvivalForest
from survband_core.cohort.samples import load_sample
from survband_core.readouts import aalen_johansen

ORIGINALS = {
    "veteran": datasets.load_veterans_lung_cancer,
    "gbsg2": datasets.load_gbsg2,
    "whas500": datasets.load_whas500,
}


def patterns(frame):
    """Each column as its numbers, or as which rows share a level, whatever the names."""
    return sorted(
        tuple(column.factorize()[0] if column.dtype == "category" else column)
        for _, column in frame.items()
    )


@pytest.mark.parametrize("name", ORIGINALS)
def test_samples_hold_scikit_survivals_data_row_for_row(name):
    X, y = ORIGINALS[name]()
    cohort = load_sample(name)
    assert patterns(cohort.X) == patterns(X)
    assert cohort.y.dtype.names == ("event", "time")
    assert cohort.y.tolist() == y.tolist()
    assert np.array_equal(np.array(cohort.labels, dtype=int), np.arange(len(X)) + 1)


def test_the_sample_with_competing_events_has_rs_incidences():
    cohort = load_sample("mgus2")
    assert (cohort.causes, cohort.X.shape) == (("progression", "death"), (1384, 5))
    found = [aalen_johansen(cohort.y, cause, times=240)[1][0] for cause in (1, 2)]
    assert found == pytest.approx([0.099813716, 0.724027976], abs=1e-8)


def test_the_sample_with_delayed_entry_goes_by_age():
    (X, y), cohort = datasets.load_flchain(), load_sample("flchain")
    followed = y["futime"] > 0
    assert np.array_equal(cohort.entry, X["age"][followed])
    assert np.array_equal(cohort.X["Kappa light chain (mg/dL)"], X["kappa"][followed])
    assert np.array_equal(cohort.y["event"], y["death"][followed])
    np.testing.assert_allclose(365.25 * (cohort.y["time"] - cohort.entry), y["futime"][followed])


def test_subject_88_is_the_papers():
    cohort = load_sample("veteran")
    row = cohort.labels.index("88")
    assert cohort.X.loc[row, ["Age", "Cell type", "Karnofsky score"]].tolist() == [
        51,
        "squamous",
        90,
    ]
    assert cohort.y[row].tolist() == (True, 283)


def test_tumour_grade_is_ordered():
    grade = load_sample("gbsg2").X["Tumour grade"]
    assert grade.cat.ordered
    assert list(grade.cat.categories) == ["I", "II", "III"]


def test_an_unknown_sample_lists_the_known():
    with pytest.raises(ValueError, match="veteran, gbsg2, whas500"):
        load_sample("lung")


def test_a_cohort_and_a_band_print_as_one_line():
    cohort = load_sample("veteran")
    assert repr(cohort).endswith("137 subjects, 128 events, 6 covariates>")
    (band,) = PairedSurvivalForest(5).fit(cohort.X, cohort.y).predict_band(cohort.X[:1], [9, 30])
    assert repr(band.survival()).startswith("<Band: 95% smoothed, survival at 2 times, supported")
