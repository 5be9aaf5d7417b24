"""Whatever a file declares, the reader gives a table or refuses in its own words."""

import contextlib

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reading.test_fuzz import fuzz

from survband_core.messages import Refusal
from survband_core.reading.formats import SECONDS_IN, Heading, RawTable, cut_out_table, detect
from survband_core.reading.formats.typed.times import displayed
from survband_core.reading.formats.workbook import binary
from survband_core.reading.table.recognition import recognise

pytestmark = pytest.mark.filterwarnings("error")

CELLS = st.sampled_from(
    [
        *(
            "",
            "0",
            "1",
            "2",
            "9",
            "99",
            "-7",
            "0.46",
            "57%",
            "1e300",
            "-1e300",
            "nan",
            "inf",
            "1,5",
        ),
        *("21915", "1.9e12", "4ER+", "a", "#REF!", "#N/A", "205:00:00", "1:30", "P1D", "PT", "<1"),
        *("2020-01-01 23:00:00", "2020-07-01 22:00:00", "Refused", "unknown", "3 days", "1e308%"),
    ]
)
NAMES = st.sampled_from(["", "x", "date", "months", "hours", "death", "EF %", "OS", "time"])
HEADINGS = st.builds(
    Heading,
    NAMES,
    NAMES,
    st.dictionaries(CELLS, CELLS, max_size=3),
    st.booleans(),
    st.none() | st.sampled_from(list(SECONDS_IN)),
    st.sampled_from([None, "category", "time", "event"]),
    st.lists(CELLS, max_size=2),
)
PROGRAMS = st.sampled_from([detect.EXCEL, detect.SPSS, detect.STATA, detect.SAS, detect.R])


@fuzz
@given(HEADINGS, st.lists(CELLS, min_size=1, max_size=8), PROGRAMS)
def test_any_heading_on_any_cells(heading, cells, program):
    (column,), _ = recognise(RawTable(program, [pa.array(cells)], [heading]), None, None, ())
    assert len(column.levels) == len(column.numbers) == len(cells)
    assert not np.isinf(column.numbers).any()
    assert np.isnan(column.numbers[~column.present]).all()
    for cell, number in zip(cells, column.numbers, strict=True):
        assert cell not in heading.missing or np.isnan(number)


@fuzz
@given(
    st.lists(st.lists(NAMES | CELLS, min_size=4, max_size=4), min_size=1, max_size=7),
    st.lists(st.tuples(*[st.integers(0, 6), st.integers(0, 3)] * 2), max_size=4),
)
def test_any_grid_with_any_merged_cells(rows, spans):
    merged = [[r, c, r + down, c + across] for r, c, down, across in spans if r < len(rows)]
    cells = [pa.array(column) for column in zip(*rows, strict=True)]
    with contextlib.suppress(Refusal):
        raw = cut_out_table(RawTable(detect.EXCEL, cells, merged=merged))
        for index, column in enumerate(raw.cells):
            own = ~raw.filled_down.get(index, np.zeros(len(column), bool))
            written = [rows[number - 1][index] for number in raw.row_numbers[own]]
            assert column.filter(own).to_pylist() == written


@fuzz
@given(
    st.lists(st.none() | st.floats(), min_size=1, max_size=4),
    st.sampled_from([detect.SPSS, detect.STATA, detect.SAS]),
    st.sampled_from(["DATE9.", "DTIME12", "TIME8", "%td", "%tc", "%tw", "%th", "%tcHH:MM", "%t"]),
)
def test_any_number_in_any_display_format(values, program, display):
    text, _ = displayed(pa.array(values, pa.float64()), program, display)
    assert len(text) == len(values)
    assert all(cell.as_py() == "" for cell, v in zip(text, values, strict=True) if v is None)


@fuzz
@given(st.binary(max_size=60))
def test_binary_records_never_overlap(content):
    with contextlib.suppress(IndexError):
        assert sum(len(body) + 2 for _, body in binary._records(content)) <= len(content)
