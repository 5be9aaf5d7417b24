"""Studies saved in format version 3. Never write them again: they stand for users' files."""

from pathlib import Path

import pytest

from survband_app.files.saved import read_study_file
from survband_app.study.outlook import InData, Published
from survband_core.readouts import incidence_at, survival_at
from survband_core.treatment import HazardRatio


def opened(name):
    return read_study_file((Path(__file__).parents[1] / f"{name}.survband").read_bytes())


def test_the_form_the_treatment_the_labels_and_the_cautions_come_back():
    saved = opened("version-3")
    study, form = saved.study, saved.study.consultation
    assert form.patient.values == (0.75, None, None, None, "III", "yes")
    assert (form.patient.unasked, form.filled) == ({1, 2, 3}, {5})
    assert form.confirmed == {frozenset({0, 4})}
    assert form.treatment == InData("arm", 0.0, True, ("marker",))
    assert (study.naming.title("arm"), study.naming.text("arm", 1.0)) == ("Radiotherapy", "yes")
    assert study.naming.with_unit("marker", 2.0) == "2 g/L"
    assert study.cohort.doubts == (("survey_weights", ("weight",)),)
    assert (study.from_list, study.new_patients[0].unasked) == (("N1",), {1})
    assert [subject.label for subject in study.unchosen] == ["P2"]
    assert study.preface.title == "Registry calculator"
    chance = incidence_at(saved.bands[0].band, 5)
    assert [chance.estimate, chance.lower, chance.upper] == pytest.approx(
        [0.433833, 0.234119, 0.688039], abs=1e-6
    )


def test_the_landmark_comes_back_with_the_visits_for_any_other():
    saved = opened("version-3-landmark")
    cohort, later = saved.study.cohort, saved.study.cohort.whole.at_landmark(24)
    assert (cohort.landmark.time, len(cohort.y), len(cohort.whole.y)) == (12, 80, 120)
    assert list(cohort.X) == ["age", "sex", "crp", "pain", "crp change"]
    assert [cohort.X["crp"].sum(), later.X["crp"].sum()] == pytest.approx([3036.5, 1810.6])
    ratio = HazardRatio(0.7, 0.55, 0.89)
    assert saved.study.consultation.treatment == Published("statin", ratio, True)
    assert survival_at(saved.bands[0].band, 36).estimate == pytest.approx(0.303914, abs=1e-6)
