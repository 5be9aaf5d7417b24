"""What SPSS, Stata, SAS and Parquet files declare of their columns."""

import io

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
from pyreadstat import write_dta, write_sav, write_xport
from reading.made_up import read, read_noting

from survband_core.reading import read_table

pytestmark = pytest.mark.usefixtures("in_process")

TIME = np.array([5.0, 8, 2, 9, 4, 7, 30, 11])
STATUS = np.array([1.0, 0, 1, 1, 0, 1, 0, 1])
SIZE = np.array([12.0, 31, 25, 40, 18, 22, 35, 27])
DAY = pd.Timestamp("2020-07-01")
SINCE_1960 = (DAY - pd.Timestamp("1960-01-01")).days
SINCE_1582 = (DAY.date() - pd.Timestamp("1582-10-14").date()).days


def frame(**columns):
    return pd.DataFrame({"time": TIME, "status": STATUS, "size": SIZE, **columns})


@pytest.fixture
def saved(tmp_path):
    def save(write, table, **options):
        write(table, tmp_path / "table", **options)
        return (tmp_path / "table").read_bytes()

    return save


@pytest.mark.parametrize(
    ("write", "display", "count"),
    [
        *((write_dta, f, SINCE_1960) for f in ("%tdnn/dd/YY", "%-td", "%dD_m_Y", "%9.0g")),
        *((write_dta, f, SINCE_1960 * 864e5) for f in ("%tcDDmonCCYY_HH:MM", "%12.0g")),
        (write_dta, "%tm", 60 * 12 + 6),
        (write_dta, "%tq", 60 * 4 + 2),
        (write_dta, "%tw", 60 * 52 + 26),
        (write_dta, "%9.0g", 44013),  # a spreadsheet's number, imported as it stood
        *((write_xport, f, SINCE_1960) for f in ("MONYY7.", "WORDDATE18.", "BEST12.")),
        *((write_xport, f, SINCE_1960 * 86400) for f in ("DTDATE9.", "E8601DZ25.")),
        *((write_sav, f, SINCE_1582 * 86400) for f in ("MOYR8", "EDATE10", "F12.0")),
    ],
)
def test_a_date_counts_from_its_programs_day_whatever_the_display(saved, write, display, count):
    data = saved(write, frame(dx_date=float(count)), variable_format={"dx_date": display})
    assert set(read_table(data)["dx_date"].dates) == {DAY.to_datetime64()}


@pytest.mark.parametrize(
    ("write", "display", "ticks"),
    [(write_sav, "TIME8", 3600), (write_xport, "HHMM8.", 3600), (write_dta, "%tcHH:MM", 36e5)],
)
def test_a_duration_does_not_wrap_round_at_a_day(saved, write, display, ticks):
    cohort = read(saved(write, frame(time=TIME * ticks), variable_format={"time": display}))
    assert (cohort.y["time"].tolist(), cohort.time_unit) == (TIME.tolist(), "hours")


@pytest.mark.parametrize("write", [write_sav, write_dta, write_xport])
def test_a_variable_label_gives_the_event_and_the_unit(saved, write):
    labels = {"time": "Time in weeks", "status": "0 = dead, 1 = alive"}
    cohort = read(saved(write, frame(), column_labels=labels))
    assert (cohort.y["event"].tolist(), cohort.time_unit) == ((STATUS == 0).tolist(), "weeks")


def test_one_label_of_two_is_not_overlooked(saved):
    data = saved(write_sav, frame(), variable_value_labels={"status": {0: "dead"}})
    try:
        assert read(data).y["event"].tolist() == (STATUS == 0).tolist()
    except ValueError as question:
        assert "event_values" in str(question)


def test_declared_missing_codes_are_gaps_with_a_note(saved):
    table = frame(size=[-1, 998, 999, *SIZE[3:]], arm=list("abzabzab"))
    missing = {"size": [{"lo": 990, "hi": np.inf}, -1], "arm": ["z"]}
    cohort, notes = read_noting(saved(write_sav, table, missing_ranges=missing))
    np.testing.assert_array_equal(cohort.X["size"], [np.nan] * 3 + [*SIZE[3:]])
    assert set(cohort.X["arm"].cat.categories) == {"a", "b"}
    assert '"size" has -1, 998, 999 in 3 rows' in notes


@pytest.mark.parametrize(
    ("code", "label", "is_gap"),
    [
        *((0, label, True) for label in ("Nicht gemessen", "NS/NC", "Non mesuré", "未测量")),
        *((0, label, True) for label in ("Size not recorded", "Не измерено", "Not applicable")),
        (999, "Ei mitattu", True),  # no vocabulary knows this, but no value could lie there
        (-8, "Nem mérték", True),
        (99, "99 mm or more", False),
        (0, "No tumour", False),
        (100, "Largest", False),
    ],
)
def test_labels_on_a_measurement(saved, code, label, is_gap):
    table = frame(size=[code, *SIZE[1:]])
    cohort, notes = read_noting(
        saved(write_dta, table, variable_value_labels={"size": {code: label}})
    )
    np.testing.assert_array_equal(cohort.X["size"], [np.nan if is_gap else code, *SIZE[1:]])
    assert (label in notes) == is_gap


@pytest.mark.parametrize(
    ("code", "label", "is_gap"),
    [
        (9, "Refused / don't know", True),
        (-1, "keine Angabe", True),
        (3, "Refused", False),
        (9, "Other, type unknown", False),
        (9, "Not applicable", False),
    ],
)
def test_labels_among_categories(saved, code, label, is_gap):
    labels = {"chemo": {1: "Given", 2: "Withheld", code: label}}
    data = saved(write_sav, frame(chemo=[code, 1, 2, 1] * 2), variable_value_labels=labels)
    levels = set(read(data).X["chemo"].cat.categories)
    assert levels == {"Given", "Withheld"} | (set() if is_gap else {label})


def test_an_unknown_date_of_death_is_not_survival(saved):
    start = SINCE_1582 * 86400.0
    died = np.where(STATUS == 1, start + TIME * 86400, np.nan)
    died[0] = 0
    table = pd.DataFrame({"entry": start, "death": died, "last_seen": start + 9e6, "size": SIZE})
    data = saved(
        write_sav,
        table,
        variable_format=dict.fromkeys(["entry", "death", "last_seen"], "DATE11"),
        variable_value_labels={"death": {0: "Date unknown"}},
    )
    cohort = read(data)
    assert (len(cohort.y), cohort.n_events) == (7, 4)


def test_the_nominal_measure_is_believed_of_codes_only(saved):
    table = frame(ward=[3, 7, 9, 3] * 2, bmi=SIZE + 0.5, age=[60, 61] * 4, male=[0, 1] * 4)
    measures = dict.fromkeys(["ward", "bmi", "age", "male"], "nominal")
    X = read(saved(write_sav, table, variable_measure=measures)).X
    assert list(X.select_dtypes("category")) == ["ward"]


def test_statas_short_numbers_are_as_they_were_entered():
    buffer = io.BytesIO()
    frame(time=(TIME / 10).astype("f4")).to_stata(buffer, write_index=False)
    assert read(buffer.getvalue()).y["time"].tolist() == (TIME / 10).tolist()


def test_a_portable_file_keeps_its_labels(saved):
    data = saved(
        pyreadstat.write_por,
        frame().rename(columns=str.upper),
        column_labels={"TIME": "Time in weeks"},
    )
    assert read(data).time_unit == "weeks"


def parquet(table):
    buffer = io.BytesIO()
    pq.write_table(table, buffer)
    return buffer.getvalue()


def test_parquet_labels_in_a_field_or_in_a_frames_attributes():
    table = pa.Table.from_pandas(frame())
    field = table.field("status").with_metadata({"label": "0=dead, 1=alive"})
    reversed_ = (STATUS == 0).tolist()
    assert read(parquet(table.cast(table.schema.set(1, field)))).y["event"].tolist() == reversed_
    table = frame()
    table.attrs = {"value_labels": {"status": {0: "dead", 1: "alive"}}, "labels": ["odd"]}
    assert read(table.to_parquet()).y["event"].tolist() == reversed_


def test_parquet_categories_durations_and_zones():
    grade = pd.Categorical([1, 2, 3, 1] * 2, ordered=True)
    cohort = read(frame(time=pd.to_timedelta(TIME, "D"), grade=grade).to_parquet())
    assert (cohort.y["time"].tolist(), cohort.time_unit) == (TIME.tolist(), "days")
    assert cohort.X["grade"].cat.ordered

    start = pd.Series([pd.Timestamp("2021-03-24")] * 8)
    end = (start + pd.to_timedelta(TIME, "D")).dt.tz_localize("Europe/Berlin")
    data = frame(start=start, end=end).drop(columns="time").to_parquet()
    assert read(data).y["time"].tolist() == TIME.tolist()
