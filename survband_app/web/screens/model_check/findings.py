"""The model check in words and tables."""

import math
from typing import Literal

import pandas as pd

from survband_app.study import MODEL_NAMES
from survband_core.assessment import ENOUGH_EVENTS, Group, ModelCheck, advantage
from survband_core.messages import counted

_AGAINST_COX = {
    1: "It also does better than a Cox model.",
    0: "A Cox model does about as well.",
    -1: "A Cox model does better still, so consider that simpler model.",
}


def verdict(check: ModelCheck) -> tuple[Literal["good", "bad"], str]:
    """In Markdown, with nothing of the user's in it."""
    forest, baseline, cox = (
        check.scores["forest"],
        check.scores["baseline"],
        check.scores.get("cox"),
    )
    if advantage(forest, baseline) > 0:
        return "good", (
            "**The forest predicts better than ignoring the covariates.** Its error is "
            f"{1 - forest.mean_brier / baseline.mean_brier:.0%} lower, which is more than chance "
            f"would explain. {_AGAINST_COX[advantage(forest, cox)] if cox else ''}"
        )
    chance = ", beyond what chance would explain" if forest.mean_brier < baseline.mean_brier else ""
    rival = "A Cox model does find a signal." if cox and advantage(cox, baseline) > 0 else ""
    return "bad", (
        f"**The forest does no better than ignoring the covariates{chance}.** Differences between "
        "patients' curves may be noise: rely on the cohort's Kaplan–Meier curve instead"
        f"{'' if check.cross_validated else ', or try a larger node size'}. {rival}"
    )


def cautions(check: ModelCheck) -> list[str]:
    found = []
    if check.n_events < ENOUGH_EVENTS:
        found.append(
            f"There are only {counted(check.n_events, 'event')}, too few for a firm check. Take "
            "every figure on this page as rough."
        )
    if check.cox_failure:
        found.append(f"The Cox model is left out: {check.cox_failure}.")
    return found


def basis(check: ModelCheck) -> str:
    scored = counted(check.n_training, "training patient")
    if len(check.y) < check.n_training:
        scored = f"a random {len(check.y):,} of the {scored}"
    how = (
        "Every model is cross-validated in five parts: for the forest, both the guide and the "
        "trees are fitted again without the patient's fifth of the data."
        if check.cross_validated
        else "Each is predicted by trees that never saw them, from the forest's first "
        f"{counted(check.n_pairs, 'pair')}; the other models are cross-validated in five parts."
    )
    return f"Scored on {scored}, with {counted(check.n_events, 'event')}. {how}"


def score_table(check: ModelCheck) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Concordance": [f"{scores.concordance:.3f}" for scores in check.scores.values()],
            "Brier score": [f"{scores.mean_brier:.3f}" for scores in check.scores.values()],
        },
        index=[MODEL_NAMES[name] for name in check.scores],
    )


def unknown_groups(groups: list[Group]) -> int:
    return sum(math.isnan(group.observed) for group in groups)


def better_node_size(check: ModelCheck) -> int | None:
    """The size with the lowest Brier score, if that clearly beats the present one."""
    size, best = min(check.by_node_size.items(), key=lambda item: item[1].mean_brier)
    return size if advantage(best, check.scores["forest"]) > 0 else None
