"""The check in plain words."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from survband_core.assessment.at_time import AtTime
from survband_core.assessment.cohorts.description import MARKED, describe
from survband_core.assessment.measures.estimate import Estimate
from survband_core.assessment.trial import Trial
from survband_core.formula import parts_of
from survband_core.messages import counted, listed, quoted

Title = Callable[[str], str]  # what to call a covariate

ENOUGH_EVENTS = 50
EVENTS_FOR_CALIBRATION = 100
MODEL_NAMES = {
    "guided": "Guided forest",
    "published": "Published forest",
    "formula": "Formula",
    "cox": "Cox model",
    "baseline": "No covariates",
}
# A fault of calibration is named only if it is both beyond chance and this large.
_LEVEL_OFF, _SLOPE_OFF = 0.1, 0.2
_AGAINST_COX = {
    1: "A Cox model does worse",
    0: "A Cox model does about as well",
    -1: "A Cox model does better, so consider that simpler model",
}


@dataclass(frozen=True)
class Verdict:
    """Two sentences, with nothing of the user's in them but the words for the time and event.

    `other_model` says so if what was tested is not the model of the cohort as it was given.
    """

    kind: Literal["good", "mixed", "bad", "unknown"]
    first: str
    second: str
    other_model: str = ""

    def __str__(self) -> str:
        return f"{self.first} {self.second} {self.other_model}".rstrip()


def verdict(
    trial: Trial,
    model: str,
    at: AtTime | None,
    when: str = "",
    event: str = "the event",
    title: Title = str,
) -> Verdict:
    """`when` names the time of `at`, as in "5 years"."""
    found, design = _judge(trial, model, at, when, event), trial.design
    if design.shared and (names := design.shared.averaged):
        return replace(
            found,
            other_model=f"These patients lack {listed(quoted(title(x)) for x in names)}, so the "
            f"formula averaged over {'them' if names[1:] else 'it'} as in its own cohort, and may "
            "do better where all is known.",
        )
    changes = [
        how.format(listed(quoted(title(name)) for name in names))
        for how, names in [
            ("without {}", design.without),
            ("with {} in classes", design.in_classes),
        ]
        if names
    ]
    if not changes:
        return found
    return replace(
        found,
        other_model=f"This tested another model, refitted {' and '.join(changes)}, and not the one "
        "that gives your answers.",
    )


def _judge(trial: Trial, model: str, at: AtTime | None, when: str, event: str) -> Verdict:
    name, n_events = MODEL_NAMES[model].lower(), trial.design.tested.outcomes.n_events
    ranking = trial.scores[model].measures["concordance"]
    better = trial.advantage(model, "baseline") > 0
    whom = "patients it has not seen" if trial.design.cross_validated else "the other patients"
    whom = "these patients" if trial.design.shared else whom
    picks = (
        f"of two patients it picks the one whose event comes first {ranking.estimate:.0%} of the "
        f"time (95% interval {ranking.lower:.0%} to {ranking.upper:.0%})"
    )
    if n_events < ENOUGH_EVENTS:
        how = "how well" if better else "whether"
        return Verdict(
            "unknown",
            f"There are too few events to tell {how} the {name} predicts: {n_events}, where a "
            f"firm check needs about {EVENTS_FOR_CALIBRATION}.",
            f"As a rough guide, {picks}.",
        )
    faults = _faults(at.models[model].measures) if at else ""
    chances = f"its chances of {event} by {when or f'time {at.time:g}'}" if at else ""
    cox = _AGAINST_COX[trial.advantage(model, "cox")] if "cox" in trial.scores else ""
    if not better and ranking.side_of(0.5) <= 0:
        finds = "cox" in trial.scores and trial.advantage("cox", "baseline") > 0
        return Verdict(
            "bad",
            f"For {whom}, the {name} does no better than ignoring the covariates.",
            "A Cox model does find a signal, so consider that simpler model."
            if finds
            else "Differences between patients' curves may be noise, so rely on the whole "
            "cohort's curve instead.",
        )
    first = f"For {whom}, the {name} predicts better than ignoring the covariates: {picks}."
    if not better:
        first = (
            f"For {whom}, the {name} is not clearly more accurate than ignoring the covariates, "
            f"though {picks}."
        )
    level = f"{chances} {faults or 'show no clear bias'}" if at else ""
    second = "; ".join(filter(None, [level, cox.replace("A", "a", 1)]))
    second = second or "its chances could not be checked at any one time"
    kind: Literal["good", "mixed"] = "good" if better and not faults else "mixed"
    return Verdict(kind, first, f"{second[0].upper()}{second[1:]}.")


def _faults(measures: dict[str, Estimate | None]) -> str:
    found = []
    for name, margin, (below, above) in [
        ("observed_over_expected", _LEVEL_OFF, ("too high", "too low")),
        ("slope", _SLOPE_OFF, ("too extreme", "too close to the average")),
    ]:
        if (own := measures[name]) and own.side_of(1) and abs(own.estimate - 1) > margin:
            found.append(above if own.estimate > 1 else below)
    return f"are {' and '.join(found)}" if found else ""


def cautions(trial: Trial, title: Title = str) -> list[str]:
    """What changes how the figures should be read. These may quote the user's data."""
    design = trial.design
    names = {name: x if name == "cox" else x.lower() for name, x in MODEL_NAMES.items()}
    found = [f"The {names[name]} is left out: {why}." for name, why in trial.left_out.items()]
    if wild := trial.wild:
        others = f", as do {counted(wild.n_others, 'other value')}" if wild.n_others else ""
        tamed = trial.scores["cox"].measures["concordance"].estimate
        found.append(
            f"{quoted(title(str(wild.covariate)))} is {wild.value:g} for patient {wild.patient}, "
            f"which lies far from the rest{others}. Taken at face value it would give the Cox "
            f"model a concordance of {wild.concordance:.2f} and not {tamed:.2f}, so there it "
            "counts as the nearest usual value. If it is a code for missing, say so when reading "
            "the file."
        )
    return found + _beyond_range(trial, title) if design.other else found


def _beyond_range(trial: Trial, title: Title) -> list[str]:
    design, found = trial.design, []
    built, tested = design.shared.like if design.shared else design.built.X, design.tested.X
    for name, known in built.items():
        values = tested[name].dropna()
        inside = (
            values.between(known.min(), known.max()) if known.dtype == float else values.isin(known)
        )
        if (~inside).sum() > 0.05 * len(tested):
            found.append(f"{quoted(title(name))} ({(~inside).sum() / len(tested):.0%})")
    if not found:
        return []
    return [
        "Some of the patients tested have values beyond any that the models were built on: "
        f"{listed(found)}."
    ]


def how_cohorts_differ(trial: Trial, title: Title = str) -> str:
    design = trial.design
    built = replace(design.built, X=design.shared.like) if design.shared else design.built
    rows = describe([built, design.other or design.built], design.time_unit)
    if design.shared:  # a formula does not tell how many had a gap
        rows = [row for row in rows if row.detail != "missing"]
    rows = sorted(rows, key=lambda row: -abs(row.difference or 0))
    names = dict.fromkeys(
        quoted(title(row.name)) for row in rows if abs(row.difference or 0) > MARKED
    )
    if not names:
        return "The two cohorts are much alike in every covariate."
    return f"The two cohorts differ most in {listed(names, 5)}."


def method(trial: Trial) -> str:
    """Who was scored, and how."""
    design, outcomes = trial.design, trial.design.tested.outcomes
    everyone = design.other or design.built
    who = f"the {len(everyone):,} patients of {everyone.name}"
    if len(design.tested) < len(everyone):
        who = f"a random {len(design.tested):,} of {who}"
    how = "Every model is cross-validated in the same five parts, and fitted afresh for each."
    if design.shared:
        own = parts_of(design.shared.formula).cohort
        whose = f" of {own.name}" * bool(own.name)
        how = (
            f"The formula was made from {own.patients:,} patients{whose}, and is tested as it "
            "stands. With no covariates, everyone gets the tested patients' own curve."
        )
    elif design.other:
        how = (
            f"Every model is built on the {len(design.built):,} patients of {design.built.name}, "
            f"with {counted(design.built.outcomes.n_events, 'event')}."
        )
    parts = [f"Scored on {who}, with {counted(outcomes.n_events, 'event')}.", how]
    if outcomes.has_competing:
        parts.append("A patient who has a competing event counts as never having this one.")
    if outcomes.has_entry:
        parts.append("A patient counts only from their entry.")
    if outcomes.start and not design.at_landmark:
        parts.append(
            f"Too few are followed before {outcomes.start:g} {design.time_unit or ''}".rstrip()
            + ", so all chances are for those free of the event then."
        )
    return " ".join(parts)
