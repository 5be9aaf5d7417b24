from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sksurv.nonparametric import kaplan_meier_estimator

from survband_core.simulation.truth.populations import POPULATIONS


def assert_follows(population, rows, position, tolerance):
    source = replace(population.source, covariates=lambda *_: rows.reset_index(drop=True))
    _, y = source.draw(len(rows), np.random.default_rng(position))
    times, survival = kaplan_meier_estimator(y["event"], y["time"])
    # Nine tenths of follow-up: after that, heavy censoring leaves the estimate too noisy.
    shown = np.searchsorted(times, np.quantile(y["time"], np.linspace(0, 0.9, 30), method="lower"))
    truth = np.exp(-population.true_hazard(times[shown])[position])
    np.testing.assert_allclose(survival[shown], truth, atol=tolerance)


@pytest.mark.parametrize("name", POPULATIONS)
@pytest.mark.slow
def test_outcomes_follow_the_true_curves(name):
    population = POPULATIONS[name]
    patients = population.patients()
    for position in (0, 11, 13):
        assert_follows(population, patients.iloc[[position] * 20_000], position, 0.02)


def test_a_patient_with_a_gap_has_the_curve_of_those_who_match_in_the_rest():
    population = POPULATIONS["gaps-800"]
    patients = population.patients()
    rows = population.source.covariates(1_000_000, np.random.default_rng(0))
    assert patients.isna().any(axis=1).sum() == 5
    for position, column in population.gaps.columns.items():
        patient = patients.iloc[position]
        # Nothing else bears on the unknown value, once this is known.
        parent = "age" if column == "albumin" else "stage"
        values = rows.loc[rows[parent] == patient[parent], column].array[:100_000]
        clones = patients.iloc[[position] * len(values)].assign(**{column: values})
        assert_follows(population, clones, position, 3 / np.sqrt(len(values)))


@pytest.mark.parametrize("name", POPULATIONS)
def test_patients_are_fixed_and_fit_the_cohort(name):
    population = POPULATIONS[name]
    X, y = population.draw(np.random.default_rng(0))
    patients = population.patients()
    pd.testing.assert_frame_equal(patients, replace(population).patients())
    pd.testing.assert_series_equal(patients.dtypes, X.dtypes)
    assert len(y) == population.n_rows == int(name.split("-")[-1])
    assert population.is_edge.tolist() == [False] * 10 + [True] * 4
    assert not patients.duplicated().any()


def test_edges_of_risk_are_the_second_and_ninety_eighth_percentiles():
    population = POPULATIONS["straight-700"]
    # The hazard at the Weibull's scale is the hazard ratio, whose log is normal.
    scores = np.log(population.true_hazard(np.array([5.0]))[10:12, 0]) / np.sqrt(0.63)
    np.testing.assert_allclose(scores, [-2.05, 2.05], atol=0.2)
