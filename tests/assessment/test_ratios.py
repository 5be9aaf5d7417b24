"""The table of hazard ratios. Expected figures are from coxph and cox.zph in R's survival 3.8."""

from dataclasses import astuple, replace

import numpy as np
import pandas as pd
import pytest
from shared_files import shared

from benchmarks.treatment_evidence import cohort_of, make
from survband_core import load_sample
from survband_core.assessment import patients_of
from survband_core.assessment.ratios import hazard_ratios


def ratios_of(X, event, time, entry=None):
    return hazard_ratios(patients_of(cohort_of(X, event, time, entry)))


def per_unit(found):
    return [np.array(astuple(row.ratio)) ** (1 / (row.per or 1)) for row in found.rows]


def test_the_veterans():
    cohort = load_sample("veteran")
    order = ["squamous", "small cell", "adenocarcinoma", "large cell"]
    X = cohort.X.assign(**{"Cell type": cohort.X["Cell type"].cat.reorder_categories(order)})
    found = hazard_ratios(patients_of(replace(cohort, X=X)))
    expected = [
        [1.3425930, 0.8938772, 2.0165590],
        [2.3668512, 1.3799024, 4.0596961],
        [3.3070825, 1.8335975, 5.9646647],
        [1.4937529, 0.8583289, 2.5995834],
        [0.9677173, 0.9573269, 0.9782204],
        [1.0000813, 0.9823329, 1.0181504],
        [0.9913313, 0.9734248, 1.0095673],
        np.array([1.0071850, 0.9623552, 1.0541032]) ** 10,  # R codes yes as 10
    ]
    np.testing.assert_allclose(per_unit(found), expected, rtol=1e-5)
    assert [found.rows[j].p for j in (0, 4)] == pytest.approx([0.1557727, 2.553121e-9], rel=1e-4)
    drifts = [0.6071209, 1.632307e-3, 3.224612e-4, 0.9096093, 0.1762662, 0.1411326]
    assert list(found.proportional_p.values()) == pytest.approx(drifts, rel=1e-4)
    assert (found.rows[1].reference, found.rows[4].per) == ("squamous", 10)


def test_patients_with_gaps_are_left_out():
    table = pd.read_csv(shared("lung_cancer.csv"))
    X = table[["age", "sex", "ph.ecog", "wt.loss"]].assign(rare=table["age"][:50], same=1.0)
    found = ratios_of(X, table["status"] == 2, table["time"])
    assert (found.subjects, found.events, found.incomplete) == (213, 151, 15)
    assert (found.mostly_missing, found.constant) == (("rare",), ("same",))
    expected = [1.0134589, 0.5538981, 1.6738244, 0.9910344]
    assert [row[0] for row in per_unit(found)] == pytest.approx(expected, rel=1e-5)


def test_delayed_entry():
    table = pd.read_csv(shared("myeloma.csv"))
    found = ratios_of(table[["year"]], table["death"], table["futime"], table["entry"].to_numpy())
    np.testing.assert_allclose(per_unit(found), [[0.9920088, 0.9881079, 0.9959250]], rtol=1e-6)
    assert found.proportional_p["year"] == pytest.approx(1.276391e-5, rel=1e-4)


def test_one_of_competing_causes():
    table = pd.read_csv(shared("pbc.csv"))
    found = ratios_of(table[["age", "bili"]], table["status"], table["time"])
    expected = [[0.9126199, 0.8715514, 0.9556236], [1.1181087, 1.0274862, 1.2167240]]
    np.testing.assert_allclose(per_unit(found), expected, rtol=1e-5)
    assert list(found.proportional_p.values()) == pytest.approx([0.6108513, 0.1118961], rel=1e-4)


def test_a_stage_that_the_nodes_determine():
    table = pd.read_csv(shared("seer_Breast_Cancer.csv"))
    X = table[["Age", "N Stage", "6th Stage"]]
    found = ratios_of(X, table["Status"] == "Dead", table["Survival Months"])
    rows = {row.level: row for row in found.rows}
    assert (rows["IIIC"].ratio, rows["IIIC"].determined_by) == (None, ("N Stage",))
    assert astuple(rows["N3"].ratio) == pytest.approx((6.381206, 4.981442, 8.174299), rel=1e-5)
    assert found.proportional_p["6th Stage"] == pytest.approx(0.1923550, rel=1e-4)


@pytest.mark.parametrize("spared", ["a first", "z last"])
def test_a_level_with_no_events_has_no_ratio_and_harms_no_other(spared):
    cohort = make(0, 400).cohort
    event, time = cohort.y["event"], cohort.y["time"]
    who = ~event & (np.arange(400) < 30)
    X = cohort.X[["a"]].assign(sex=np.where(who, spared, cohort.X["sex"]))
    found, without = ratios_of(X, event, time), ratios_of(X[~who], event[~who], time[~who])
    assert [row.level for row in found.rows if not row.ratio] == [spared]
    kept = replace(found, rows=[row for row in found.rows if row.ratio])
    np.testing.assert_allclose(per_unit(kept), per_unit(without), rtol=1e-4)


def test_what_cannot_be_fitted_gets_no_number():
    cohort = make(0, 100, idle=40).cohort
    event, time = cohort.y["event"], cohort.y["time"]
    crowded = ratios_of(cohort.X, event, time)
    assert not crowded.rows and "make 47 ratios" in crowded.why_not
    assert not any(row.ratio for row in ratios_of({"leak": time}, event, time).rows)
    assert "no covariate varies" in ratios_of({"same": 0 * time}, event, time).why_not


def test_a_wild_value_is_named():
    cohort = make(0, 200).cohort
    X = cohort.X[["a", "b"]].assign(b=np.append(9999, cohort.X["b"][1:]))
    assert ratios_of(X, cohort.y["event"], cohort.y["time"]).wild == ("b",)
