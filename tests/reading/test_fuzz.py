"""Our own parsing either reads what was written, or refuses in its own words."""

import datetime
import os

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from reading.made_up import csv, read, trial_table

from survband_core.messages import Refusal
from survband_core.reading.table.dates import read_date
from survband_core.reading.table.numbers import read_numbers

fuzz = settings(max_examples=int(os.environ.get("FUZZ_EXAMPLES", 150)))
CLEAN = csv(trial_table(12)).encode()
PIECES = [
    *(",", ";", "\t", '"', "\n", "\r", " ", "#", "-", ".", "\0", "\ufeff", "é", "²", "٣", "=", "("),
    *("0", "1", "2", "-1", "1,234", "1.234", "1e999", "1e300", "<0.1", "NA", "unknown", "3 days"),
    *("Dead", "Alive", "2020-01-31", "03/04/2020", "31.12.99", "20200131", "43000", "Total"),
]
NAMES = [
    *("time", "months", "status", "died", "id", "start", "stop", "entry date", "last contact"),
    *("days_to_death", "CNSR", "age", "x", "", "year", "dstat", "(2)", "OS", "dob"),
]


def read_or_refuse(data, **options):
    try:
        cohort = read(data, **options)
    except Refusal as refusal:
        assert len(str(refusal)) > 20
        return
    assert len(cohort.X) == len(cohort.y) == len(set(cohort.labels)) > 1
    assert np.isfinite(cohort.y["time"]).all() and (cohort.y["time"] >= 0).all()
    assert cohort.y["event"].any()
    assert not np.isinf(cohort.X.select_dtypes("number").to_numpy()).any()


@fuzz
@given(st.binary(max_size=200) | st.lists(st.sampled_from(PIECES + NAMES)).map("".join))
def test_any_bytes(data):
    read_or_refuse(data)


@fuzz
@given(
    st.lists(
        st.tuples(
            st.integers(0, len(CLEAN)),
            st.integers(0, 30),
            st.sampled_from(PIECES).map(str.encode) | st.binary(max_size=3),
        ),
        max_size=4,
    )
)
@pytest.mark.slow
def test_a_damaged_table(edits):
    data = CLEAN
    for at, length, insert in edits:
        data = data[:at] + insert + data[at + length :]
    read_or_refuse(data)


@st.composite
def odd_tables(draw):
    names = draw(st.lists(st.sampled_from(NAMES), min_size=2, max_size=5))
    size = draw(st.integers(1, 8))
    kinds = [
        st.integers(0, 1),
        st.integers(-1, 50),
        st.dates(datetime.date(2000, 1, 1), datetime.date(2020, 1, 1)),
        st.sampled_from(["Dead", "Alive"]),
        st.sampled_from(PIECES),
    ]
    columns = [
        draw(st.lists(st.one_of(kind, kind, odd), min_size=size, max_size=size))
        for kind, odd in (
            (
                draw(st.sampled_from(kinds)),
                draw(st.sampled_from([st.nothing(), st.none(), kinds[-1]])),
            )
            for _ in names
        )
    ]
    column = st.sampled_from(names)
    options = {
        **dict.fromkeys(("time", "event", "start", "censored_time", "label"), column),
        "event_values": st.sampled_from([[1], ["Dead"]]),
        "closing_date": st.just("2015-01-01"),
        "skip_invalid": st.just(True),
        "covariates": st.lists(column, max_size=2),
        "keep": st.dictionaries(column, st.just(1), max_size=1),
        "types": st.dictionaries(column, st.sampled_from(["numeric", "categorical"]), max_size=1),
        "header_row": st.integers(0, 3),
        "date_order": st.just("mdy"),
    }
    chosen = draw(st.lists(st.sampled_from(list(options)), max_size=4))
    frame = pd.DataFrame(zip(*columns, strict=True), columns=names, dtype=object)
    return frame, {name: draw(options[name]) for name in chosen}


@fuzz
@given(odd_tables())
@pytest.mark.slow
def test_any_table_with_any_roles(case):
    read_or_refuse(case[0], **case[1])


@fuzz
@given(
    st.lists(st.integers(-(10**10), 10**10), min_size=1, max_size=5),
    st.integers(0, 4),
    st.sampled_from([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", " ")]),
)
def test_numbers_come_back_as_written(digits, places, marks):
    numbers = [number / 10**places for number in digits]
    spelling = str.maketrans({".": marks[0], ",": marks[1]})
    cells = pa.array([f"{number:,.{places}f}".translate(spelling) for number in numbers])
    assert read_numbers(cells).values(marks[0]).tolist() == numbers


@fuzz
@given(
    st.dates(datetime.date(1900, 1, 1), datetime.date(2100, 1, 1)),
    st.sampled_from(
        [("%d/%m/%Y", "dmy"), ("%m-%d-%Y", "mdy"), ("%Y.%m.%d", "ymd"), ("%a, %d %B %Y", "mdy")]
    ),
)
def test_dates_come_back_as_written(day, spelling):
    assert read_date(day.strftime(spelling[0]))[spelling[1]].date() == day


@fuzz
@given(
    st.lists(st.integers(1, 10**7), min_size=3, max_size=8, unique=True),
    st.sampled_from([1, 10, 1000]),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ","), (";", ".")]),
)
@pytest.mark.slow
def test_a_time_is_read_right_or_asked_about_and_never_misread(digits, scale, dialect):
    times = [number / scale for number in digits]
    frame = pd.DataFrame({"time": times, "status": 1, "x": np.arange(len(times)) % 2})
    try:
        cohort = read(csv(frame, sep=dialect[0], decimal=dialect[1]))
    except Refusal as refusal:
        assert "decimal mark" in str(refusal)
        assume(False)
    assert cohort.y["time"].tolist() == times
