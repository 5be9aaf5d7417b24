"""The four models on the same held-out patients, and their scores over the whole follow-up."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import cast

import numpy as np
import pandas as pd

from survband_core.assessment.cohorts.design import Design
from survband_core.assessment.measures import accuracy
from survband_core.assessment.measures.estimate import Estimate
from survband_core.assessment.measures.follow_up import FollowUp
from survband_core.assessment.measures.weights import Weights
from survband_core.assessment.models.cox import Cox, wild_values
from survband_core.assessment.models.forests import Forest
from survband_core.assessment.models.held_out import Baseline, Fitted, HeldOutModel, fit_parts
from survband_core.assessment.progress import part_of
from survband_core.blas import one_blas_thread
from survband_core.cohort import thin
from survband_core.estimators import BandForest
from survband_core.messages import Refusal
from survband_core.threads import Progress

BRIER_TIMES = 40
# In cross-validation each patient also trains the models that predict the others. That can at most
# double the variance of a small difference, and resampling the predictions cannot see it.
CROSS_VALIDATED_WIDER = float(np.sqrt(2))
# For one model's own figures that excess fades as the signal grows. It is halved at a concordance
# this many standard errors above a half, which benchmarks/check_coverage.py chose.
_STRONG_SIGNAL = 8

Replicates = dict[str, np.ndarray]  # by measure: the figure, and then each resampling's


class Scorer:
    def __init__(self, design: Design, outcomes: FollowUp | None = None) -> None:
        """`outcomes` are those of some of the patients tested; by default, of all."""
        self.times = _scored_times(design)
        self.weights = Weights.resampled(outcomes or design.tested.outcomes, design.seed)
        self.wider = CROSS_VALIDATED_WIDER if design.cross_validated else 1.0
        self.concordance = accuracy.Concordance(self.weights, self.times[-1])
        self._null = accuracy.over_time(accuracy.null_brier(self.weights, self.times), self.times)

    def score(self, chances: np.ndarray, ranks: bool = True) -> "Scores":
        """Patients are ranked by their mean chance over the times."""
        harrell, uno = self.concordance(chances.mean(axis=1) * ranks)
        by_time = accuracy.brier(self.weights, chances, self.times)
        brier = accuracy.over_time(by_time, self.times)
        replicates = {
            "concordance": harrell,
            "uno": uno,
            "brier": brier,
            "scaled_brier": 1 - brier / self._null,
        }
        wider = self._wider_for(harrell) if ranks else 1.0
        return Scores(self.estimates(replicates, wider), replicates, by_time[0], chances, wider)

    def _wider_for(self, concordance: np.ndarray) -> float:
        strength = max(concordance[0] - 0.5, 0) / max(concordance[1:].std(ddof=1), 1e-12)
        return float(np.sqrt(1 + (self.wider**2 - 1) / (1 + (strength / _STRONG_SIGNAL) ** 2)))

    def estimates(self, replicates: Replicates, wider: float) -> dict[str, Estimate]:
        n_events = self.weights.outcomes.n_events
        return {
            name: Estimate.plain(own, wider)
            if name.startswith("scaled")
            else Estimate.share(own, n_events, wider)
            for name, own in replicates.items()
        }

    def difference(self, first: Replicates, second: Replicates) -> dict[str, Estimate]:
        return {name: Estimate.plain(first[name] - second[name], self.wider) for name in first}

    def differences(
        self, by_model: Mapping[str, Replicates]
    ) -> dict[tuple[str, str], dict[str, Estimate]]:
        pairs = combinations(by_model, 2)
        return {(a, b): self.difference(by_model[a], by_model[b]) for a, b in pairs}


@dataclass(frozen=True, eq=False)
class Scores:
    measures: dict[str, Estimate]
    replicates: Replicates
    brier_by_time: np.ndarray
    chances: np.ndarray  # (patients, the scorer's times)
    wider: float  # than resampling alone would make this model's intervals


@dataclass(frozen=True)
class WildValue:
    covariate: str
    value: float
    patient: str
    n_others: int  # in any covariate
    concordance: float  # the Cox model's, had the wild values been taken at face value
    brier: float


@dataclass(frozen=True, eq=False)
class Trial:
    """The models are "guided", "published", "cox" and "baseline", less those `left_out`."""

    design: Design
    forests: Mapping[str, BandForest]  # the settings
    scorer: Scorer
    models: dict[str, HeldOutModel[Fitted]]
    scores: dict[str, Scores]
    left_out: dict[str, str]  # with the reason
    wild: WildValue | None  # only if it would have swayed the Cox model

    def difference(self, first: str, second: str) -> dict[str, Estimate]:
        return self.scorer.difference(self.scores[first].replicates, self.scores[second].replicates)

    def settings_of(self, forest: str) -> str:
        """As they came to in the first of its fits."""
        return cast(Forest, self.models[forest].fits[0]).settings_text()

    def advantage(self, first: str, second: str) -> int:
        """1 if the first's Brier score is clearly the lower, −1 if the higher, and otherwise 0."""
        return -self.difference(first, second)["brier"].side_of(0)


def run_trial(
    design: Design, forests: Mapping[str, BandForest], progress: Progress | None = None
) -> Trial:
    """`forests` gives the settings of "guided" and "published"."""
    fitters: dict[str, Callable[[pd.DataFrame, FollowUp, Progress], Fitted]] = {
        **{name: partial(fit_forest, own, design) for name, own in forests.items()},
        "cox": lambda X, outcomes, _: Cox().fit(X, outcomes),
        "baseline": lambda _, outcomes, __: Baseline(outcomes),
    }
    ends = np.cumsum([0] + [{"guided": 12, "published": 5}.get(name, 1) for name in fitters])
    models, scores, left_out = {}, {}, {}
    with one_blas_thread():
        scorer = Scorer(design)
        for number, (name, fit) in enumerate(fitters.items()):
            report = part_of(progress, ends[number], ends[number + 1], ends[-1])
            try:
                models[name] = fit_parts(design, fit, part_of(report, 0, 0.7))
            except Refusal as reason:
                left_out[name] = str(reason)
                continue
            chances = models[name].chances(scorer.times, progress=part_of(report, 0.7, 1))
            scores[name] = scorer.score(chances, ranks=name != "baseline")
        wild = _swaying_value(design, scorer, scores["cox"]) if "cox" in scores else None
    return Trial(design, forests, scorer, models, scores, left_out, wild)


def fit_forest(
    settings: BandForest, design: Design, X: pd.DataFrame, outcomes: FollowUp, progress: Progress
) -> Forest:
    return Forest(settings, len(design.training_rows)).fit(X, outcomes, progress)


def _scored_times(design: Design) -> np.ndarray:
    """The last tenth of the events is left out: few remain by then, and their weights are huge."""
    outcomes = design.tested.outcomes
    times = outcomes.time[outcomes.event]
    last = min(np.quantile(times, 0.9), design.last_time)
    times = thin(np.unique(times[times <= last]), BRIER_TIMES)
    times = times[outcomes.followed(times).any(axis=0)]
    if len(times) == 0:
        raise Refusal(
            "There is no time at which to score predictions: the events come only at the very end "
            "of follow-up, or after that of the patients whom the model is built on. Check that "
            "the right column gives the follow-up time, and its unit."
        )
    return times


def _swaying_value(design: Design, scorer: Scorer, tamed: Scores) -> WildValue | None:
    found = []
    for name, training in design.built.X.select_dtypes(exclude="category").items():
        if not training.count():
            continue
        centre, spread = training.median(), (training - training.median()).abs().mean() or 1
        for patients in filter(None, (design.built, design.other)):
            for row, value in wild_values(patients.X[name], training).items():
                found.append((abs(value - centre) / spread, str(name), value, patients.labels[row]))
    if not found:
        return None
    try:
        model = fit_parts(design, lambda X, outcomes, _: Cox(tame=False).fit(X, outcomes))
    except Refusal:
        return None
    raw = scorer.score(model.chances(scorer.times)).measures
    shifts = [
        raw[name].estimate - tamed.measures[name].estimate for name in ("uno", "scaled_brier")
    ]
    if max(map(abs, shifts)) < 0.01:
        return None
    _, name, value, label = max(found)
    return WildValue(
        name,
        float(value),
        label,
        len(found) - 1,
        raw["concordance"].estimate,
        raw["brier"].estimate,
    )
