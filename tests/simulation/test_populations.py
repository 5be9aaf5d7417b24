from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sksurv.nonparametric import kaplan_meier_estimator

from survband_core.simulation import DESIGNS, GROUPS, draw_case
from survband_core.simulation.populations import demanding

FIXED = GROUPS["guided-development"] + GROUPS["guided-held-back"]


def assert_follows(population, rows, patient, position, tolerance):
    source = replace(population, covariates=lambda *_: rows.reset_index(drop=True))
    _, y, _ = source.draw(len(rows), np.random.default_rng(position))
    times, survival = kaplan_meier_estimator(y["event"], y["time"])
    # Nine tenths of follow-up: after that, heavy censoring leaves the estimate too noisy.
    shown = np.searchsorted(times, np.quantile(y["time"], np.linspace(0, 0.9, 30), method="lower"))
    truth = np.exp(-population.truth(patient, times[shown])[0])
    np.testing.assert_allclose(survival[shown], truth, atol=tolerance)


@pytest.mark.parametrize("name", FIXED)
@pytest.mark.slow
def test_outcomes_follow_the_true_curves(name):
    design = DESIGNS[name]
    patients = design.patients.table
    for position in (0, 11, 13):
        clones = patients.iloc[[position] * 20_000]
        assert_follows(design.population, clones, clones[:1], position, 0.02)


@pytest.mark.parametrize("name", ["tangled-100", "smooth-100", "wide-250"])
def test_fresh_patients_follow_theirs(name):
    case = draw_case(DESIGNS[name], 0)
    patients, others = case.questions[0].patients, draw_case(DESIGNS[name], 1).questions[0].patients
    assert len(patients) == 24 and not patients.equals(others)
    assert_follows(case.population, patients.iloc[[0] * 5000], patients[:1], 0, 0.04)


def test_six_of_a_wide_tables_correlated_columns_matter():
    population = demanding.wide(60, held_back=False)
    X = population.covariates(4000, np.random.default_rng(0))
    np.testing.assert_allclose(X.cov().iloc[0, :3], [1, 0.5, 0.25], atol=0.06)
    # The hazard at the Weibull's scale is the hazard ratio.
    effects = np.log(population.truth(pd.DataFrame(np.eye(60)), np.array([5.0]))[:, 0])
    assert np.flatnonzero(effects.round(9)).tolist() == [0, 10, 20, 30, 40, 50]


def test_a_patient_with_a_gap_has_the_curve_of_those_who_match_in_the_rest():
    design = DESIGNS["guided-gaps-800"]
    population, patients = design.population, design.patients.table
    rows = population.covariates(1_000_000, np.random.default_rng(0))
    assert patients.isna().any(axis=1).sum() == 5
    for position, column in design.patients.unknown.items():
        patient = patients.iloc[position]
        # Nothing else bears on the unknown value, once this is known.
        parent = "age" if column == "albumin" else "stage"
        values = rows.loc[rows[parent] == patient[parent], column].array[:100_000]
        clones = patients.iloc[[position] * len(values)].assign(**{column: values})
        assert_follows(
            population, clones, patients.iloc[[position]], position, 3 / np.sqrt(len(values))
        )


@pytest.mark.parametrize("name", FIXED)
def test_patients_are_fixed_and_fit_the_cohort(name):
    case = draw_case(DESIGNS[name], 1)
    patients = case.questions[0].patients
    pd.testing.assert_frame_equal(patients, replace(DESIGNS[name].patients).table)
    pd.testing.assert_series_equal(patients.dtypes, case.X.dtypes)
    assert (len(case.y), len(patients)) == (int(name.split("-")[-1]), 14)
    assert not patients.duplicated().any()


def test_edges_of_risk_are_the_second_and_ninety_eighth_percentiles():
    design = DESIGNS["guided-straight-700"]
    # The hazard at the Weibull's scale is the hazard ratio, whose log is normal.
    hazards = design.population.truth(design.patients.table, np.array([5.0]))
    scores = np.log(hazards[10:12, 0]) / np.sqrt(0.63)
    np.testing.assert_allclose(scores, [-2.05, 2.05], atol=0.2)
