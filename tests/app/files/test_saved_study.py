import io
import json
import zipfile
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from example_studies import awkward_study, finished

from survband_app.files import zipped
from survband_app.files.export.report import report_html
from survband_app.files.saved.opening import read_study_file
from survband_app.files.saved.saving import study_file
from survband_core import load_sample
from survband_core.messages import Refusal
from survband_core.readouts.curve import median_survival, survival_at

# Saved from the app in format version 1. Never write it again: it stands for users' files.
VERSION_1 = Path(__file__).resolve().parents[1] / "version-1.survband"


@pytest.fixture(scope="module")
def results():
    return finished(awkward_study())


def members(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: json.loads(archive.read(name)) for name in archive.namelist()}


def edited(data, path, value):
    content = place = members(data)
    for step in path[:-1]:
        place = place[step]
    place[path[-1]] = value
    return zipped({name: json.dumps(member) for name, member in content.items()})


def numbers(results):
    return [*map(asdict, results.bands), asdict(results.difference)]


def test_reopening_restores_everything_to_the_last_digit(results):
    reopened = read_study_file(study_file(results))
    before, after = results.study, reopened.study
    pd.testing.assert_frame_equal(after.cohort.X, before.cohort.X, check_exact=True)
    np.testing.assert_array_equal(after.cohort.y, before.cohort.y)
    for name in ["labels", "name", "time_unit"]:
        assert getattr(after.cohort, name) == getattr(before.cohort, name)
    assert replace(after, plan=replace(after.plan, cohort=before.cohort)) == before
    np.testing.assert_equal(numbers(reopened), numbers(results))
    np.testing.assert_equal(numbers(finished(after)), numbers(results))
    assert study_file(reopened) == study_file(results)


def test_a_version_1_file_opens_with_the_numbers_that_it_was_saved_with():
    saved = read_study_file(VERSION_1.read_bytes())
    study = saved.study
    pd.testing.assert_frame_equal(study.cohort.X, load_sample("veteran").X)
    assert [shown.label for shown in saved.bands] == ["88", "97", "88 copy", "N1"]
    assert study.subjects[3].values == (None, "large cell", 70, None, 60, None)
    assert (study.plan.held_out, study.plan.n_pairs, study.horizons) == (
        {87, 96},
        2000,
        (30, 90, 365),
    )
    assert (saved.version, study.settings.alpha, study.view.scale) == ("0.1.0", 0.1, "survival")
    assert median_survival(saved.bands[1].band).estimate == 21
    assert survival_at(saved.bands[0].band, 365).estimate == pytest.approx(0.449079, abs=1e-6)


def test_this_version_grows_the_same_forest_from_a_version_1_file():
    saved = read_study_file(VERSION_1.read_bytes())
    for again, shown in zip(finished(saved.study).bands, saved.bands, strict=True):
        np.testing.assert_allclose(again.band.estimate, shown.band.estimate, rtol=1e-9)
        # The critical value is simulated in single precision, which processors round differently.
        np.testing.assert_allclose(again.band.upper, shown.band.upper, rtol=1e-4)


def test_a_newer_file_asks_for_an_update_whatever_else_it_holds():
    newer = zipped({"manifest.json": '{"format": "survband-study", "version": 99}', "other": "?"})
    with pytest.raises(Refusal, match=r"newer survband.*version 99.*Update"):
        read_study_file(newer)


def test_keys_added_later_are_ignored(results):
    data = study_file(results)
    assert study_file(read_study_file(edited(data, ["study.json", "later"], 1))) == data


def test_a_byte_order_mark_from_an_editor_is_ignored(results):
    data = study_file(results)
    marked = zipped({name: "\ufeff" + json.dumps(part) for name, part in members(data).items()})
    assert study_file(read_study_file(marked)) == data


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"time,status\n1,0\n", "not a saved survband study"),
        (zipped({"xl/workbook.xml": ""}), "not a saved survband study"),
        (zipped({"study.survband": ""}), "unzip it first"),
        (zipped({"manifest.json": '{"format": "other", "version": 1}'}), "not a saved survband"),
        (zipped({"manifest.json": '{"format": "survband-study", "version": 1}'}), "is missing"),
        (zipped({"manifest.json": "[" * 5000}), "damaged"),
    ],
    ids=range(7),
)
def test_other_files_are_told_apart(data, message):
    with pytest.raises(Refusal, match=message):
        read_study_file(data)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["data", "time", 3], -1, "data > time > 3"),
        (["data", "time", 3], float("nan"), "not valid JSON"),
        (["data", "event"], [True], "differ in length"),
        (["data", "labels", 3], "2", "one label"),
        (["data", "covariates", 0, "codes", 0], 2, "not among the levels"),
        (["data", "covariates", 0, "codes", 0], -2, "not among the levels"),
        (["data", "covariates", 0, "values"], ["new"] * 137, "either values or codes"),
        (["data", "covariates", 0, "codes"], [-1] * 137, "no values"),
        (["data", "covariates", 2, "values"], [None] * 137, "no values"),
        (["settings", "n_pairs"], 10**9, "settings > n_pairs"),
        (["settings", "method"], "__import__('os')", "settings > method"),
        (["settings", "subsample_size"], 68, "more than half"),
        (["settings", "max_features"], 7, "exceeds the covariates"),
        (["new_patients", 0, "values", 2], "text", "do not fit"),
        (["new_patients", 0, "copied_from"], "nobody", "original is missing"),
        (["shown", 0], "nobody", "patient shown is missing"),
        (["shown", 1], "not shown", "blank"),
        (["compared", 0], "5", "not shown"),
        (["horizons"], [], "horizons"),
        (["results", "bands"], [], "one band a patient"),
        (["results", "bands", 0, "lower"], [0.0], "differ in length"),
        (["results", "difference"], None, "comparison is incomplete"),
    ],
)
def test_content_that_does_not_hang_together_is_refused_by_name(results, path, value, message):
    with pytest.raises(Refusal, match=f"damaged.*{message}"):
        read_study_file(edited(study_file(results), ["study.json", *path], value))


def test_a_spelt_out_level_must_be_among_the_levels():
    place = ["study.json", "data", "covariates", 0, "values", 0]
    with pytest.raises(Refusal, match="not among the levels"):
        read_study_file(edited(VERSION_1.read_bytes(), place, "new"))


def test_a_cut_or_changed_byte_is_refused_or_harmless():
    data = VERSION_1.read_bytes()
    whole = read_study_file(data)
    # Every byte of the headers at either end, and a sample of those between.
    places = [*range(170), *range(170, len(data), 997), *range(len(data) - 150, len(data))]
    for place in places:
        with pytest.raises(Refusal):
            read_study_file(data[:place])
        try:
            found = read_study_file(data[:place] + bytes([data[place] ^ 0x89]) + data[place + 1 :])
        except Refusal:
            continue
        np.testing.assert_array_equal(found.difference.upper, whole.difference.upper)


def test_a_report_names_the_version_that_worked_its_numbers_out(results):
    older = edited(study_file(results), ["study.json", "results", "survband_version"], "0.0.9")
    assert b"with survband 0.0.9" in report_html(read_study_file(older))
