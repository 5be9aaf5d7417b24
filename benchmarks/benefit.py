"""A treatment's benefit: its cost, two real trials, and grf's causal survival forest beside it.

python -m benchmarks.benefit cost
python -m benchmarks.benefit trials --colon colon.csv      (the data set of R's survival)
python -m benchmarks.benefit grf                           (needs Rscript, with grf)
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import describe_machine, medians
from benchmarks.tables.cells import STORED
from survband_core import GuidedSurvivalForest, load_sample
from survband_core.cohort import outcome_array
from survband_core.readouts import benefit_at, for_one_time
from survband_core.simulation import DESIGNS, draw_case, write_summary
from survband_core.simulation.populations.trials import CONTROL, HORIZON, TREATMENT, Trial
from survband_core.simulation.scoring import figure

# With whether the arms are randomised. grf is then told the chance of each.
COMPARED = {
    "benefit-held-back-constant-700": True,
    "benefit-held-back-by-risk-1200": True,
    "benefit-held-back-modifier-900": True,
    "benefit-held-back-unnamed-900": True,
    "benefit-held-back-confounded-1500": False,
}
N_PATIENTS = 40

GRF = """
arguments <- commandArgs(TRUE)
rows <- read.csv(arguments[1]); patients <- as.matrix(read.csv(arguments[2]))
chance <- if (arguments[4] == "True") mean(rows$treated) else NULL
invisible(loadNamespace("grf"))
spent <- system.time({
    forest <- grf::causal_survival_forest(
        as.matrix(rows[colnames(patients)]), rows$time, rows$treated, rows$event, W.hat = chance,
        target = "survival.probability", horizon = as.numeric(arguments[3]),
        failure.times = seq(0, max(rows$time), length.out = 100),
        compute.oob.predictions = FALSE, num.threads = 1, seed = 1)
    found <- predict(forest, patients, estimate.variance = TRUE, num.threads = 1)
})
cat(spent[["user.self"]] + spent[["sys.self"]], found$predictions, found$variance.estimates)
"""


def processor_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def cost(_: argparse.Namespace) -> None:
    def band(X: pd.DataFrame, y: np.ndarray, count: int) -> None:
        GuidedSurvivalForest(n_jobs=1).fit(X, y).predict_band(X[:count])

    def benefit(X: pd.DataFrame, y: np.ndarray, count: int) -> None:
        forest = GuidedSurvivalForest(n_jobs=1, treatment=TREATMENT).fit(X, y)
        forest.predict_benefit(X[:count], *forest.arms_[::-1])

    print(describe_machine())
    population = DESIGNS["benefit-held-back-constant-700"].population
    assert isinstance(population, Trial)
    for n_rows, count in [(700, 1), (4000, 1), (20_000, 1), (700, 10), (700, 40)]:
        X, y, _entry = population.draw(n_rows, np.random.default_rng(0))
        works = {own.__name__: partial(own, X, y, count) for own in (band, benefit)}
        spent = medians({name: partial(processor_seconds, own) for name, own in works.items()})
        print(
            f"{n_rows:,} rows, {count} patients: {spent['band']:.2f} s for a fit and bands, "
            f"{spent['benefit']:.2f} s with benefits, {spent['benefit'] / spent['band']:.2f} times"
        )


def trials(args: argparse.Namespace) -> None:
    """Each patient's benefit at five years, from the nine tenths of the trial that lack them."""
    gbsg2 = load_sample("gbsg2")
    found = [("GBSG2", gbsg2.X, gbsg2.y, "Hormone therapy", ("yes", "no"))]
    if args.colon:
        rows = pd.read_csv(args.colon).query("etype == 2")
        X = rows.loc[:, "rx":"node4"].drop(columns="status")
        y = outcome_array(rows["status"] == 1, rows["time"])
        found.append(("colon", X, y, "rx", ("Lev+5FU", "Obs")))
    for name, X, y, treatment, arms in found:
        bands = []
        for new in np.arange(len(X)) % 10 == np.arange(10)[:, None]:
            forest = GuidedSurvivalForest(n_jobs=1, treatment=treatment).fit(X[~new], y[~new])
            bands += forest.predict_benefit(X[new], *arms, times=[1826])
        table = pd.DataFrame([benefit_at(for_one_time(band), 1826) for band in bands])
        print(
            f"{name}: mean benefit {table['estimate'].mean():.3f}, "
            f"width {(table['upper'] - table['lower']).mean():.3f}, "
            f"shown for {((table['lower'] > 0) & table['supported']).mean():.1%}, "
            f"no overlap for {np.mean(['no_overlap' in band.flags for band in bands]):.1%}"
        )


def one_repeat(name: str, number: int) -> Iterator[pd.DataFrame]:
    case = draw_case(DESIGNS[name], number)
    trial = case.population
    assert isinstance(trial, Trial)
    (arm,), patients = trial.arms, trial.covariates(N_PATIENTS, np.random.default_rng(number))
    treated, control = (
        np.exp(-trial.truth(patients.assign(**{TREATMENT: own}), np.array([HORIZON]))[:, 0])
        for own in (arm, CONTROL)
    )

    def scored(method: str, spent: float, values: np.ndarray) -> pd.DataFrame:
        (estimate, lower, upper), truth = values, treated - control
        scores = {
            "coverage": (lower <= truth) & (truth <= upper),
            "width": upper - lower,
            "squared_error": (estimate - truth) ** 2,
        }
        return pd.DataFrame(scores).assign(method=method, repeat=number, seconds=spent)

    start = time.process_time()
    forest = GuidedSurvivalForest(n_jobs=1, treatment=TREATMENT, modifiers=trial.modifiers)
    bands = forest.fit(case.X, case.y).predict_benefit(patients, arm, CONTROL, [HORIZON])
    spent, bands = time.process_time() - start, [for_one_time(band) for band in bands]
    yield scored("survband", spent, np.hstack([[x.estimate, x.lower, x.upper] for x in bands]))

    rows = as_numbers(case.X).assign(
        treated=1 * (case.X[TREATMENT] == arm), time=case.y["time"], event=1 * case.y["event"]
    )
    with tempfile.TemporaryDirectory() as folder:
        script, *tables = (Path(folder, own) for own in ("grf.R", "rows.csv", "patients.csv"))
        script.write_text(GRF)
        for table, path in zip((rows, as_numbers(patients)), tables, strict=True):
            table.to_csv(path, index=False)
        command = ["Rscript", *map(str, (script, *tables, HORIZON, COMPARED[name]))]
        printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    spent, *numbers = map(float, printed.split())
    estimate, variance = np.reshape(numbers, (2, -1))
    yield scored("grf", spent, estimate + np.outer([0, -1.96, 1.96], np.sqrt(variance)))


def as_numbers(X: pd.DataFrame) -> pd.DataFrame:
    """An ordered category is its rank, and any other has a column for each level."""
    X = X.drop(columns=TREATMENT)
    ranks = {j: own.cat.codes for j, own in X.select_dtypes("category").items() if own.cat.ordered}
    return pd.get_dummies(X.assign(**{str(j): own for j, own in ranks.items()}), dtype=float)


def grf(args: argparse.Namespace) -> None:
    if not shutil.which("Rscript"):
        sys.exit("This needs Rscript on the path, with the package grf.")
    cells = []
    for name in COMPARED:
        table = pd.concat(own for number in range(args.repeats) for own in one_repeat(name, number))
        for method, own in table.groupby("method", sort=False):
            measures = ("coverage", "width", "squared_error", "seconds")
            cell = {key: figure(own["repeat"], own[key]) for key in measures}
            cells.append({"design": name, "method": method, "repeats": args.repeats} | cell)
            print(cells[-1], flush=True)
    write_summary(args.output, {"machine": describe_machine(), "cells": cells})


if __name__ == "__main__":
    parts = {own.__name__: own for own in (cost, trials, grf)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--colon", type=Path)
    parser.add_argument("--repeats", type=int, default=10)
    parser.add_argument("--output", type=Path, default=STORED / "benefit-grf.json")
    arguments = parser.parse_args()
    parts[arguments.part](arguments)
