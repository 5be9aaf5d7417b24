"""The check at one chosen time: AUC, calibration, clinical use, risk groups and subgroups."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from survband_core.assessment.cohorts.design import Design
from survband_core.assessment.measures import accuracy, calibration
from survband_core.assessment.measures.calibration import Curve, Group, by_rank
from survband_core.assessment.measures.estimate import Estimate
from survband_core.assessment.measures.follow_up import COMPETING, EVENT, FollowUp
from survband_core.assessment.progress import part_of
from survband_core.assessment.trial import Replicates, Trial
from survband_core.blas import one_blas_thread
from survband_core.cohort import thin
from survband_core.messages import Refusal, listed, quoted
from survband_core.threads import Progress

FEWEST_EACH_WAY = 5
MOST_SUBGROUPS, UNKNOWN = 12, "Unknown"
_RISK_GROUPS, _EVENTS_PER_RISK_GROUP, _CURVE_TIMES = 4, 15, 150


@dataclass(frozen=True, eq=False)
class ModelAtTime:
    chance: np.ndarray  # of the event, by patient
    measures: dict[str, Estimate | None]
    replicates: Replicates
    curve: Curve | None
    groups: list[Group]
    net_benefit: np.ndarray  # by threshold


@dataclass(frozen=True, eq=False)
class AtTime:
    time: float
    observed: Estimate
    models: dict[str, ModelAtTime]
    thresholds: np.ndarray
    treat_all: np.ndarray  # the net benefit; that of treating none is 0


@dataclass(frozen=True, eq=False)
class RiskGroup:
    """Patients with like predictions: what they were told, and what befell them."""

    chances: tuple[float, float]  # the least and greatest, at the chosen time
    at_time: Group
    times: np.ndarray
    observed: np.ndarray
    predicted_times: np.ndarray
    predicted: np.ndarray


@dataclass(frozen=True, eq=False)
class Subgroup:
    level: str
    events: int
    whole: Group
    groups: list[Group]


def why_not_at(trial: Trial, time: float) -> str | None:
    """The reason why nothing can be measured at this time, if there is one."""
    outcomes, at = trial.design.tested.outcomes, np.array([time])
    if outcomes.had(EVENT, at).sum() < FEWEST_EACH_WAY:
        return f"fewer than {FEWEST_EACH_WAY} of the patients tested have had the event by then"
    followed = outcomes.followed(at).sum()
    if not followed or followed + outcomes.had(COMPETING, at).sum() < FEWEST_EACH_WAY:
        return f"fewer than {FEWEST_EACH_WAY} of the patients tested are followed for so long"
    if time > trial.design.until:
        return f"the formula's curves end at {trial.design.until:g}"
    if time > trial.design.last_time:
        return "none of the patients whom the model is built on is followed for so long"
    return None


def middle_time(trial: Trial) -> float | None:
    """About when half of the events have come. None if no time allows any measure."""
    times = [time for time in trial.scorer.times.tolist() if not why_not_at(trial, time)]
    return times[len(times) // 2] if times else None


def check_at(trial: Trial, time: float, progress: Progress | None = None) -> AtTime:
    if reason := why_not_at(trial, time):
        raise Refusal(f"The model cannot be checked at time {time:g}: {reason}. Choose another.")
    weights, at = trial.scorer.weights, np.array([float(time)])
    outcomes, chances = weights.outcomes, {}
    for number, (name, model) in enumerate(trial.models.items()):
        report = part_of(progress, number, number + 1, len(trial.models))
        chances[name] = model.chances(at, progress=report)[:, 0]
    shares, case = weights.at(time), outcomes.had(EVENT, at)[:, 0]
    highest = max(np.quantile(chance, 0.98) for chance in chances.values())
    thresholds = np.linspace(0, min(np.ceil(highest * 20 + 1e-9) / 20, 0.95), 51)[1:]

    def measure(name: str, chance: np.ndarray) -> ModelAtTime:
        ranks = name != "baseline"  # whose chances differ only from fold to fold
        brier = accuracy.brier(weights, chance[:, None], at)[:, 0]
        replicates = {
            "auc": accuracy.auc(shares, case, chance * ranks),
            "brier_at_time": brier,
            "scaled_brier_at_time": 1 - brier / accuracy.null_brier(weights, at)[:, 0],
        }
        whole, wider = Group.of(outcomes, chance, time), trial.scores[name].wider
        return ModelAtTime(
            chance,
            {
                **trial.scorer.estimates(replicates, wider),
                "slope": calibration.slope(shares, case, chance * ranks, wider),
                "observed_over_expected": whole.observed_over_expected,
            },
            replicates,
            calibration.smooth(shares, case, chance * ranks),
            calibration.groups(outcomes, chance, time) if ranks else [whole],
            accuracy.net_benefit(shares[0], case, chance, thresholds),
        )

    with one_blas_thread():
        models = {name: measure(name, chance) for name, chance in chances.items()}
    treat_all = accuracy.net_benefit(shares[0], case, np.ones(len(case)), thresholds)
    observed = outcomes.observed(time)
    assert observed is not None  # some are followed
    return AtTime(float(time), observed, models, thresholds, treat_all)


def risk_groups(trial: Trial, at: AtTime, model: str) -> list[RiskGroup]:
    """Quarters by predicted chance, from the lowest. Fewer groups where events are few."""
    outcomes, chance = trial.design.tested.outcomes, at.models[model].chance
    count = int(np.clip(outcomes.n_events // _EVENTS_PER_RISK_GROUP, 2, _RISK_GROUPS))
    return [
        RiskGroup(
            (float(chance[own].min()), float(chance[own].max())),
            Group.of(outcomes[own], chance[own], at.time),
            *_observed_curve(outcomes[own]),
            trial.scorer.times,
            calibration.mean_chance(outcomes[own], trial.scores[model].chances[own], at.time),
        )
        for own in by_rank(chance, count)
    ]


def subgroups(trial: Trial, at: AtTime, model: str, covariate: str) -> list[Subgroup]:
    """Calibration within each level of a covariate, or each third of a number."""
    tested, chance = trial.design.tested, at.models[model].chance
    check_subgroup_name(trial.design, covariate)
    return [
        Subgroup(
            level,
            int(tested.outcomes[own].had(EVENT, np.array([at.time])).sum()),
            Group.of(tested.outcomes[own], chance[own], at.time),
            calibration.groups(tested.outcomes[own], chance[own], at.time, _most_groups(own)),
        )
        for level, own in _levels(tested.X[covariate])
        if own.any()
    ]


def check_subgroup_name(design: Design, covariate: str) -> None:
    if covariate not in design.tested.X:
        raise Refusal(
            f"There is no covariate {quoted(covariate)} to make subgroups by. "
            f"Use one of {listed(map(quoted, design.tested.X), 20)}."
        )


def _most_groups(members: np.ndarray) -> int:
    return int(np.clip(members.sum() // (2 * calibration.PATIENTS_PER_GROUP), 1, 4))


def _levels(values: pd.Series) -> list[tuple[str, np.ndarray]]:
    known = values.notna().to_numpy()
    if isinstance(values.dtype, pd.CategoricalDtype):
        common = values.value_counts().index[:MOST_SUBGROUPS]
        found = [(str(x), (values == x).to_numpy()) for x in values.cat.categories if x in common]
        found.append(("All others", known & ~values.isin(common).to_numpy()))
    elif values.nunique() <= 5:
        found = [(f"{x:g}", (values == x).to_numpy()) for x in np.unique(values[known])]
    else:
        spans = [values[known][own] for own in by_rank(values[known].to_numpy(), 3)]
        ends = [(span.min(), span.max()) for span in spans]
        found = [
            (f"{a:g}" if a == b else f"{a:g} to {b:g}", values.between(a, b).to_numpy())
            for a, b in ends
        ]
    return [*found, (UNKNOWN, ~known)]


def _observed_curve(outcomes: FollowUp) -> tuple[np.ndarray, np.ndarray]:
    """It ends when too few are left to go by."""
    last = np.sort(outcomes.time)[-min(FEWEST_EACH_WAY, len(outcomes))]
    times = np.r_[outcomes.start, thin(outcomes.steps[outcomes.steps < last], _CURVE_TIMES), last]
    return times, outcomes.incidence(times)
