"""Do the model check's 95% intervals hold the truth, and is an idle covariate left alone?

    python -m benchmarks.check_coverage FOLDER [--runs 100] [--designs plain,yearly]

Each run is saved, so a study that is stopped goes on from where it was. The truth is how the model
built on the whole cohort does on a large new population. It is worked out here from the plain
definitions, on outcomes that are not censored, and shares no code with the measures.
"""

import argparse
import json
import warnings
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import logit
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score

from survband_core import Cohort, GuidedSurvivalForest
from survband_core.assessment import (
    Estimate,
    ModelCheck,
    both_forests,
    check_at,
    importance,
    plan_check,
    run_trial,
    verdict,
)
from survband_core.cohort import outcome_array

TIME, NEW_PATIENTS, LIVES, PAIRS = 3.0, 2500, 12, 300_000
FIRST_SEED = 1000  # lower ones served to choose how much cross-validated intervals are widened
MODELS = ("guided", "published", "cox")


@dataclass(frozen=True)
class Population:
    n_rows: int = 400
    signal: float = 1.0
    yearly: bool = False
    competing: bool = False
    late: bool = False

    def covariates(self, n: int, rng: np.random.Generator) -> pd.DataFrame:
        straight = rng.normal(size=n)
        return pd.DataFrame(
            {
                "straight": straight,
                "bent": rng.uniform(-1.7, 1.7, n),
                "flag": rng.integers(0, 2, n).astype(float),
                "idle": rng.normal(size=n),
                "idle_site": pd.Categorical(rng.choice(list("abcd"), n)),
                "idle_correlated": 0.7 * straight + np.sqrt(0.51) * rng.normal(size=n),
            }
        )

    def lives(self, X: pd.DataFrame, rng: np.random.Generator) -> dict[str, np.ndarray]:
        """The true cause and time, what is seen of them, and the time of entry."""
        n, risk = len(X), 0.7 * X["straight"] + 0.4 * (X["bent"] ** 2 - 1) + 0.5 * X["flag"]
        own = 6 * rng.weibull(1.3, n) * np.exp(-self.signal * risk.to_numpy() / 1.3)
        other = rng.exponential(7 * np.exp(-0.5 * X["flag"])) if self.competing else np.inf
        entry = self.late * rng.uniform(0, 4, n) * (rng.random(n) < 0.6)
        # Censoring is late enough for entry to tell nothing of it.
        true, end = np.minimum(own, other), entry + rng.uniform(1, 10, n)
        if self.yearly:
            true, end = np.ceil(true), np.ceil(end)
        cause = np.where(own <= other, 1, 2)
        code, time = cause * (true <= end), np.minimum(true, end)
        return {"cause": cause, "true": true, "code": code, "time": time, "entry": entry}

    def cohort(self, rng: np.random.Generator) -> Cohort:
        X = self.covariates(3 * self.n_rows, rng)
        life = self.lives(X, rng)
        everyone = Cohort(
            X,
            outcome_array(life["code"], life["time"]),
            tuple(map(str, range(len(X)))),
            "simulated",
            "years",
            entry=life["entry"] if self.late else None,
        )
        return everyone.take(np.flatnonzero(life["entry"] < life["time"])[: self.n_rows])


DESIGNS = {
    "plain": Population(),
    "small": Population(150),
    "noise": Population(300, signal=0),
    "yearly": Population(yearly=True),
    "competing": Population(competing=True),
    "late": Population(late=True),
}


class Truth:
    """Each new patient lives several times over, which costs no further predictions."""

    def __init__(self, population: Population, rng: np.random.Generator) -> None:
        self.X = population.covariates(NEW_PATIENTS, rng)
        self._who = np.tile(np.arange(NEW_PATIENTS), LIVES)
        self._life = life = population.lives(self.X.iloc[self._who], rng)
        self._i, self._j = i, j = rng.integers(len(self._who), size=(2, PAIRS))
        time, code, true, cause = life["time"], life["code"], life["true"], life["cause"]
        outlasts = (time[j] > time[i]) | ((time[j] == time[i]) & (code[j] == 0))
        seen = (life["entry"][i] < time[i]) & (life["entry"][j] < np.minimum(time[i], time[j]))
        self._seen = seen & (code[i] == 1) & (outlasts | (code[j] == 2))
        self._really = (cause[i] == 1) & ((true[j] > true[i]) | (cause[j] == 2))

    def concordance(self, chances: np.ndarray, until: float | None = None) -> float:
        pairs = self._seen
        if until is not None:
            pairs = self._really & (self._life["true"][self._i] <= until)
        risk = chances.mean(axis=1)[self._who]
        return float(np.mean(1 + np.sign(risk[self._i[pairs]] - risk[self._j[pairs]])) / 2)

    def measures(self, chances: np.ndarray, times: np.ndarray, at: np.ndarray) -> dict[str, float]:
        had = (self._life["cause"] == 1)[:, None] & (self._life["true"][:, None] <= [*times, TIME])
        share, case = had[:, :-1].reshape(LIVES, NEW_PATIENTS, -1).mean(axis=0), had[:, -1]
        brier, null = (
            np.trapezoid(own, times) / np.ptp(times)
            for own in (
                np.mean(share * (1 - chances) ** 2 + (1 - share) * chances**2, axis=0),
                share.mean(axis=0) * (1 - share.mean(axis=0)),
            )
        )
        odds = logit(at.clip(1e-3, 1 - 1e-3))[self._who, None]
        return {
            "concordance": self.concordance(chances),
            "uno": self.concordance(chances, times[-1]),
            "auc": roc_auc_score(case, at[self._who]),
            "brier": brier,
            "scaled_brier": 1 - brier / null,
            "slope": LogisticRegression(C=1e6).fit(odds - odds.mean(), case).coef_[0, 0],
            "observed_over_expected": case.mean() / at.mean(),
        }


def one_run(population: Population, seed: int) -> dict[str, list[float]]:
    """By "kind/model/measure": an estimate, its limits and the truth; or whether it was called."""
    rng = np.random.default_rng([seed, 17])
    cohort, other, truth = population.cohort(rng), population.cohort(rng), Truth(population, rng)
    forests = both_forests(GuidedSurvivalForest(random_state=seed, n_jobs=1), seed)
    trials = {
        kind: run_trial(plan_check(cohort, external, seed=seed), forests)
        for kind, external in [("cross-validated", None), ("external", other)]
    }
    whole = {name: model.fits[0] for name, model in trials["external"].models.items()}
    grid = np.unique(np.concatenate([[TIME], *(each.scorer.times for each in trials.values())]))
    chances = {name: whole[name].chances(truth.X, grid) for name in MODELS if name in whole}
    found: dict[str, list[float]] = {}
    for kind, trial in trials.items():
        check, times = ModelCheck(trial, "guided", check_at(trial, TIME)), trial.scorer.times
        true = {
            name: truth.measures(
                own[:, grid.searchsorted(times)], times, own[:, grid == TIME][:, 0]
            )
            for name, own in chances.items()
        }
        figures: dict[str, Mapping[str, Estimate | None]] = {n: check.measures[n] for n in true}
        for (a, b), apart in check.differences.items():
            if a == "guided" and b in true:
                figures[f"{a}-{b}"] = apart
                true[f"{a}-{b}"] = {name: true[a][name] - true[b][name] for name in true[a]}
        for name, own in figures.items():
            for measure, value in true[name].items():
                if figure := own.get(measure):
                    found[f"{kind}/{name}/{measure}"] = [*vars(figure).values(), float(value)]
    trial = trials["cross-validated"]
    for model in set(trial.models) & {"guided", "published"}:
        losses = importance(trial, model).losses
        found |= {f"called/{model}/{name}": [losses[name].side_of(0) > 0] for name in truth.X}
        times, changed = trial.scorer.times, truth.X.copy()
        changed["straight"] = rng.permutation(changed["straight"])
        lost = truth.concordance(chances[model][:, grid.searchsorted(times)])
        lost -= truth.concordance(whole[model].chances(changed, times))
        found[f"cross-validated/{model}/importance"] = [*vars(losses["straight"]).values(), lost]
    found["called/guided/signal"] = [verdict(trial, "guided", None).kind in ("good", "mixed")]
    return found


def summary(runs: dict[str, list[dict[str, list[float]]]]) -> pd.DataFrame:
    """Per cent of intervals that hold the truth, over the models; and of runs with each call."""
    table: dict[str, dict[tuple[str, str], float]] = {}
    for design, own in runs.items():
        hits = defaultdict(list)
        for name, values in (item for run in own for item in run.items()):
            kind, model, measure = name.split("/")
            if kind == "called":
                hits[f"called, {model}", measure].append(values[0])
            else:
                what = "differences" if "-" in model else measure
                hits[kind, what].append(values[1] <= values[3] <= values[2])
        table[design] = {("runs", ""): len(own)} | {k: 100 * np.mean(v) for k, v in hits.items()}
    return pd.DataFrame(table).sort_index().round(0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--designs", default=",".join(DESIGNS))
    args = parser.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)
    warnings.simplefilter("ignore", UserWarning)
    runs = defaultdict(list)
    for seed in range(FIRST_SEED, FIRST_SEED + args.runs):
        for design in args.designs.split(","):
            path = args.folder / f"{design}-{seed:04}.json"
            if not path.exists():
                path.with_suffix(".part").write_text(json.dumps(one_run(DESIGNS[design], seed)))
                path.with_suffix(".part").replace(path)
            runs[design].append(json.loads(path.read_text()))
    print(summary(runs).to_string())


if __name__ == "__main__":
    main()
