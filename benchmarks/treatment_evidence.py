"""How often the evidence about a treatment is right, in cohorts whose true chances are known.

python -m benchmarks.treatment_evidence [averages] [alarms] [published] [--repeats 200]
"""

import argparse
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from survband_core import Cohort, GuidedSurvivalForest
from survband_core.cohort import outcome_array
from survband_core.treatment import Evidence, HazardRatio, weigh_evidence

TIME = 5.0


def cohort_of(X: Any, event: Any, time: Any, entry: np.ndarray | None = None) -> Cohort:
    X = pd.DataFrame(X)
    return Cohort(X, outcome_array(event, time), tuple(map(str, X.index)), "made up", entry=entry)


@dataclass
class Made:
    cohort: Cohort
    hazards: np.ndarray  # (arm, cause, patient), constant in time

    def chances(self, times: Any, cause: int | None = None) -> np.ndarray:
        """Of having had the event, shaped (arm, patient, time)."""
        total = self.hazards.sum(axis=1)[..., None]
        share = 1 if cause is None else self.hazards[:, cause - 1, :, None] / total
        return share * -np.expm1(-total * times)

    def evidence(self, **options: Any) -> Evidence:
        return weigh_evidence(self.cohort, "arm", "none", **{"time": TIME, **options})


def make(
    seed: int,
    n: int = 700,
    *,
    ratio: float = 0.6,
    confounding: float = 0,
    hidden_in: tuple[str, ...] = (),
    modifier: float = 1,
    competing: float = 0,
    entry: bool = False,
    loss: float = 0,
    yearly: bool = False,
    idle: int = 0,
    wait: float = 0,
) -> Made:
    """`hidden_in` names the models, "arm" and "outcome", that have a product which no working
    model holds. `modifier` multiplies the ratio for men. `loss` ties censoring to risk. With
    `wait`, treatment comes after that long on average, and only to those who live to have it."""
    rng = np.random.default_rng(seed)
    a, b, c = rng.normal(size=(3, n))
    man, stage = rng.random(n) < 0.5, rng.integers(0, 3, n)
    product = np.tanh(2 * a * b)
    odds = confounding * (0.7 * a - 0.4 * man + 0.3 * (stage - 1)) + ("arm" in hidden_in) * product
    treated = rng.random(n) < expit(odds)
    own = 0.1 * np.exp(0.6 * a + 0.3 * b + 0.3 * (stage - 1) + ("outcome" in hidden_in) * product)
    other = competing * 0.06 * np.exp(0.4 * a + 0.4 * c)
    hazards = np.array([[own, other], [own * ratio * np.where(man, modifier, 1), other]])
    rates = hazards[treated * 1, :, np.arange(n)]
    time = rng.exponential(1 / rates.sum(axis=1))
    code = 1 + (rng.random(n) * rates.sum(axis=1) > rates[:, 0])
    entered = rng.uniform(0, 4, n) * (rng.random(n) < 0.7) * entry
    end = entered + np.minimum(rng.exponential(15 * np.exp(-loss * a)), rng.uniform(6, 10, n))
    if yearly:
        time, end = np.ceil(time), np.ceil(end)
    code, time = code * (time <= end), np.minimum(time, end)
    treated &= time > rng.exponential(wait, n)
    X = {
        "arm": pd.Categorical(np.where(treated, "drug", "none")),
        "a": a,
        "b": b,
        "skewed": np.where(rng.random(n) < 0.1, np.nan, np.exp(c)),
        "sex": pd.Categorical(np.where(man, "man", "woman")),
        "stage": pd.Categorical.from_codes(stage, ["I", "II", "III"]),
        **{f"idle {j}": own for j, own in enumerate(rng.normal(size=(idle, n)))},
    }
    seen = time > entered
    cohort = cohort_of(X, code, time, entered if entry else None).take(seen)
    return Made(cohort, hazards[:, :, seen])


AVERAGES: list[dict[str, Any]] = [
    {},
    {"hidden_in": ("arm",)},
    {"hidden_in": ("outcome",)},
    {"hidden_in": ("arm", "outcome")},
    {"loss": 0.8},
    {"entry": True},
    {"entry": True, "hidden_in": ("outcome",)},
    {"yearly": True},
    {"competing": 1},
    {"n": 200},
    {"idle": 300},
]
ALARMS: list[dict[str, Any]] = [
    {},
    {"n": 150},
    {"confounding": 1},
    {"modifier": 0.5},
    {"ratio": 0.15},
    {"ratio": 0.15, "n": 120, "hidden_in": ("outcome",)},
    {"ratio": 1, "wait": 0.5},
    {"ratio": 1, "wait": 1.5, "n": 150},
]


def averages(repeats: int) -> None:
    """Confounding is mild enough that nearly everyone has overlap, so the truth is everyone's."""
    for design in AVERAGES:
        rows, cause = [], 1 if "competing" in design else None
        for seed in range(repeats):
            made = make(seed, confounding=1, **design)
            (found,) = made.evidence(randomised=False, cause=cause).comparisons
            truth = np.diff(made.chances(TIME, cause), axis=0).mean()
            if found.adjusted and found.observed:
                own, crude = found.adjusted.difference, found.observed.difference
                rows.append([crude.estimate - truth, own.estimate - truth, not own.side_of(truth)])
        before, after, held = np.mean(rows, axis=0)
        print(f"{design}: bias {before:+.3f} crude, {after:+.3f} adjusted; covers {held:.3f}")


def alarms(repeats: int) -> None:
    for design in ALARMS:
        rows = []
        for seed in range(repeats):
            evidence = make(seed, **design).evidence(randomised=True)
            (found,) = evidence.comparisons
            hint = any(each.is_hint for each in found.modifiers)
            rows.append([hint, bool(found.late_start), bool(evidence.beyond_chance)])
        hints, late, uneven = np.mean(rows, axis=0)
        print(f"{design}: modifier {hints:.3f}, given late {late:.3f}, uneven {uneven:.3f}")


def published(repeats: int, n_subjects: int = 5) -> None:
    """Forests learn from untreated patients. Each subject has a trial of their own, whose ratio
    is drawn about the true one."""
    for competing, ratio, error in [(0, 0.7, 0.12), (0, 1.0, 0.3), (3, 0.5, 0.05), (3, 0.7, 0.15)]:
        held: dict[int | None, list[list[float]]] = {}
        for seed in range(repeats):
            cohort = make(seed, ratio=1, competing=competing).cohort
            new = make(seed + 10**6, n_subjects, ratio=ratio, competing=competing)
            forest = GuidedSurvivalForest(n_pairs=40, n_jobs=1).fit(cohort.X, cohort.y)
            times, X = np.linspace(0.25, 7, 28), new.cohort.X
            causes = [forest.predict_incidence(X, k, times) for k in (1, 2) if competing]
            noise = np.random.default_rng([seed, 1]).normal(size=(n_subjects, 1))
            trials = ratio * np.exp(error * (noise + np.array([0, -1.96, 1.96])))
            for i, any_event in enumerate(forest.predict_band(X, times)):
                own = [each[i] for each in causes]
                for band in [any_event.survival(), *own]:
                    answers = HazardRatio(*trials[i]).apply(
                        band, cause=1 if own else None, incidences=own
                    )
                    chances = new.chances(times, band.cause)[:, i]
                    before, after = chances if band.cause else 1 - chances
                    shown, row = times <= band.supported_until, []
                    for each, truth in zip(
                        [band, *answers], [before, after, after - before], strict=True
                    ):
                        assert each.pointwise is not None
                        low, high = each.pointwise
                        row.append(((each.lower <= truth) & (truth <= each.upper))[shown].all())
                        row.append(((low <= truth) & (truth <= high))[shown].mean())
                    held.setdefault(band.cause, []).append(row)
        for cause, rows in held.items():
            print(
                f"competing {competing}, ratio {ratio} ± {error}, cause {cause}; band and one "
                f"time, for untreated, treated and benefit: {np.mean(rows, axis=0).round(3)}"
            )


if __name__ == "__main__":
    studies = {study.__name__: study for study in (averages, alarms, published)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=list(studies))
    parser.add_argument("--repeats", type=int, default=200)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    for name in arguments.studies:
        studies[name](arguments.repeats)
