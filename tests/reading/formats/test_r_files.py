"""Files that R wrote; files/make_r_files.R says what went into them."""

from pathlib import Path

import numpy as np
import pytest
from reading.made_up import read, read_noting

from survband_core.reading import read_table

pytestmark = pytest.mark.usefixtures("in_process")

FILES = Path(__file__).with_name("files")
CLASSES = (FILES / "classes.rda").read_bytes()
TIME = np.array([5, 8, 2, 9, 4, 7])
STATUS = np.array([1, 0, 1, 1, 0, 1])


@pytest.mark.parametrize(
    ("frame", "time", "unit"),
    [
        ("difftime_weeks", TIME, "weeks"),
        ("difftime_minutes", TIME, "hours"),
        ("difftime_divided", TIME / 30.44, "months"),
        ("period_months", TIME + 12, "months"),
        ("period_hours", TIME + 24, "hours"),
        ("duration", TIME, "days"),
        ("integer64", TIME, None),
        *((frame, TIME, "days") for frame in ("zoned", "listed", "zoneless", "unclassed")),
        ("surv_right", TIME, None),
        ("patients", TIME, None),
    ],
)
def test_each_class_of_time(frame, time, unit):
    cohort = read(CLASSES, sheet=frame)
    assert cohort.y.tolist() == list(zip(STATUS == 1, time, strict=True))
    assert cohort.time_unit == unit


def test_a_stored_unit_is_converted_to_the_one_asked_for():
    cohort, notes = read_noting(CLASSES, sheet="difftime_weeks", time_unit="days")
    np.testing.assert_allclose(cohort.y["time"], 7 * TIME)
    assert "stored in weeks, though its name says days" in notes


@pytest.mark.parametrize(
    ("data", "options"),
    [(CLASSES, {"sheet": "labels"}), ((FILES / "labels.parquet").read_bytes(), {})],
    ids=["rda", "parquet"],
)
def test_labels_missing_codes_and_factors(data, options):
    cohort, notes = read_noting(data, **options)
    assert cohort.y["event"].tolist() == (STATUS == 0).tolist()
    assert cohort.time_unit == "months"
    assert cohort.X["sex"].cat.codes.tolist() == [0, 1, 1, 0, -1, 0]
    assert list(cohort.X["sex"].cat.categories) == ["Femme", "Homme"]
    assert list(cohort.X["site"].cat.categories) == ["101", "205", "317"]
    np.testing.assert_array_equal(cohort.X["bmi"], [20, np.nan, 25, 31, np.nan, 22])
    assert '"bmi" has 888, 905 in 2 rows' in notes


def test_labels_on_the_frame_reach_their_columns():
    cohort = read(CLASSES, sheet="frame_labels")
    assert (cohort.y["event"].tolist(), cohort.time_unit) == ((STATUS == 0).tolist(), "weeks")


def test_the_parts_of_survival_objects():
    counting = read_table(CLASSES, sheet="surv_counting").columns.values()
    parts = {column.declared: column.numbers.tolist() for column in counting if column.declared}
    assert parts == {"entry": [1] * 6, "time": TIME.tolist(), "event": STATUS.tolist()}
    states = read(CLASSES, sheet="surv_states", event_values=["death"])
    assert np.flatnonzero(states.y["event"]).tolist() == [2, 5]
    with pytest.raises(ValueError, match='"y" holds interval-censored times'):
        read(CLASSES, sheet="surv_interval")


def test_less_usual_columns():
    table = read_table(CLASSES, sheet="odd")
    assert table["scaled"].numbers.tolist() == [1, 0, 1.5, 0, 2, 4]
    assert table["text"].cells.to_pylist() == ["1", None, "2", "1", "2", "1"]
    assert table["grade"].levels.codes.tolist() == [0, 2, 1, 2, 0, 1]
    assert list(table["node"].levels.categories) == ["1.1", "1.10", "2"]
    assert 'skipped: "pair"' in table.notes[0]
