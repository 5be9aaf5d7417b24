"""Whatever is saved opens again, and what is too large is refused before it is built."""

import io
import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from example_studies import awkward_study, finished
from hypothesis import given, settings
from hypothesis import strategies as st

from survband_app.files import zipped
from survband_app.files.saved import bounded, read_study_file, study_file
from survband_app.study import BandSettings, ForestPlan, Results, Study, Subject, from_row
from survband_app.study.outlook import Consultation
from survband_core.cohort import Cohort, outcome_array
from survband_core.messages import Refusal

VERSION_1 = (Path(__file__).resolve().parents[1] / "version-1.survband").read_bytes()
MANIFEST = '{"format": "survband-study", "version": 1}'
NAMES = st.text(min_size=1, max_size=6)
NUMBERS = st.floats(allow_nan=False, allow_infinity=False)
TIMES = st.floats(0, 1e300, exclude_min=True)


def holding(text):
    return zipped({"manifest.json": MANIFEST, "study.json": text})


@st.composite
def studies(draw):
    n = draw(st.integers(6, 9))

    def several(values, **options):
        return draw(st.lists(values, min_size=n, max_size=n, **options))

    columns, allowed = {}, []
    for name in draw(st.lists(NAMES, min_size=1, max_size=3, unique=True)):
        # pandas takes texts that differ only after a NUL for the same level.
        texts = st.text(st.characters(codec="utf-8", min_codepoint=1), max_size=6)
        levels = draw(st.lists(texts, max_size=3, unique=True))
        known = st.sampled_from(levels) if levels else NUMBERS
        values = [draw(known), *several(st.none() | known)[1:]]
        ordered = draw(st.booleans())
        columns[name] = (
            pd.Categorical(values, levels, ordered) if levels else np.array(values, dtype=float)
        )
        allowed.append(st.none() | known)
    *labels, new_label = draw(st.lists(NAMES, min_size=n + 1, max_size=n + 1, unique=True))
    y = outcome_array([True, *several(st.booleans())[1:]], several(TIMES))
    unit, event = draw(st.none() | NAMES), draw(st.none() | NAMES)
    cohort = Cohort(pd.DataFrame(columns), y, tuple(labels), draw(st.text()), unit, event)
    new, shown = Subject(new_label, draw(st.tuples(*allowed))), draw(st.integers(0, 1))
    method = draw(st.sampled_from(["guided", "pooled", "smoothed"]))
    sizes = {"subsample_size": 2, "mtry": 1, "seed": draw(st.integers(0, 2**32 - 1))}
    return Study(
        ForestPlan.for_method(method, cohort, frozenset(range(shown)), **sizes),
        BandSettings(method=method),
        subjects=(from_row(cohort, 0),)[:shown],
        horizons=tuple(sorted(draw(st.sets(TIMES, min_size=1, max_size=5)))),
        new_patients=(new,),
        roles=draw(st.dictionaries(NAMES, NAMES, max_size=2)),
        consultation=Consultation(replace(new, label=""), time=draw(st.none() | TIMES)),
    )


@pytest.mark.slow
@given(studies())
@settings(max_examples=60)
def test_any_study_comes_back_as_it_was_saved(before):
    after = read_study_file(study_file(Results(before, ()))).study
    pd.testing.assert_frame_equal(after.cohort.X, before.cohort.X, check_exact=True)
    np.testing.assert_array_equal(after.cohort.y, before.cohort.y)
    for name in ["labels", "name", "time_unit", "event_name"]:
        assert getattr(after.cohort, name) == getattr(before.cohort, name)
    assert replace(after, plan=replace(after.plan, cohort=before.cohort)) == before


@pytest.mark.parametrize("method", ["smoothed", "guided"])
def test_a_read_out_time_of_any_size_is_saved(method):
    results = finished(replace(awkward_study(method), horizons=(30.0, 1e15, 1e25)))
    assert read_study_file(study_file(results)).study.horizons == (30.0, 1e15, 1e25)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ('{"data": {"time": [' + "0," * 2_000_000, "a list of over 1,000,000"),
        ('{"ignored": [' + "{}," * 300_000, "lists and keys"),
        ("{" + '"a":0,' * 300_000, "lists and keys"),
        ('{"data": {"name": "' + "x" * 20_000_000, "a text of over 4 MB"),
    ],
    ids=["zeros", "objects", "keys", "text"],
)
def test_a_small_file_that_holds_too_much_is_refused_before_its_end(text, reason):
    """None of these is ever closed, so a reader that went on would call them damaged."""
    with pytest.raises(Refusal, match=f"too large.*{reason}"):
        read_study_file(holding(text))


@pytest.mark.parametrize(
    ("limit", "reason"),
    [("MAX_JSON_BYTES", "unpacked"), ("MAX_VALUES", "values"), ("MAX_TEXT_BYTES", "texts")],
)
def test_each_total_is_bounded(monkeypatch, limit, reason):
    monkeypatch.setattr(bounded, limit, 1000)
    with pytest.raises(Refusal, match=f"too large.*{reason}"):
        read_study_file(VERSION_1)


def test_a_level_spelt_out_in_every_row_is_counted_and_held_once(monkeypatch):
    content = json.loads(zipfile.ZipFile(io.BytesIO(VERSION_1)).read("study.json"))
    long = "squamous " * 5000
    text = json.dumps(content).replace('"squamous"', f'"{long}"')
    monkeypatch.setattr(bounded, "MAX_TEXT_BYTES", len(text) // 10)
    opened = read_study_file(holding(text))
    monkeypatch.undo()
    assert (opened.study.cohort.X["Cell type"] == long).sum() == 35
    again = zipfile.ZipFile(io.BytesIO(study_file(opened))).read("study.json")
    assert json.dumps(json.loads(again)["data"]).count(long) == 1


def test_what_could_not_be_opened_is_not_saved():
    study = awkward_study()
    cohort = replace(study.cohort, name="x" * 5_000_000)
    with pytest.raises(Refusal, match="too large"):
        study_file(Results(replace(study, plan=replace(study.plan, cohort=cohort)), ()))
