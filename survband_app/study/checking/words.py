"""The check's findings in sentences. They are plain text."""

from typing import Any

import numpy as np

from survband_app.study.wording import (
    NO_NAMING,
    Naming,
    at_time,
    doubt_error,
    doubt_line,
    event_words,
    percent,
)
from survband_core.assessment import (
    Effects,
    Importance,
    ModelCheck,
    Verdict,
    cautions,
    level_text,
    verdict,
)
from survband_core.messages import listed

NET_BENEFIT = (
    "Net benefit is the share of patients rightly treated, less those needlessly treated weighted "
    "by the odds of the threshold. The highest line is the best rule."
)
_SLIGHT = 0.002  # of net benefit: two patients in a thousand


def when(check: ModelCheck) -> str:
    return at_time(check.at.time, check.trial.design.time_unit) if check.at else ""


def model_word(check: ModelCheck) -> str:
    return "formula" if check.model == "formula" else "forest"


def verdict_of(check: ModelCheck, naming: Naming = NO_NAMING) -> Verdict:
    return verdict(check.trial, check.model, check.at, when(check), _event(check), naming.title)


def cautions_of(check: ModelCheck, naming: Naming, by_flags: bool = False) -> list[str]:
    """Those that stand over either cohort come first."""
    design = check.trial.design
    return [
        *(doubt_line(doubt, by_flags) for doubt in design.doubts),
        *(f"In the patients tested: {doubt_error(doubt)}" for doubt in design.other_doubts),
        *cautions(check.trial, naming.title),
    ]


def chance_title(check: ModelCheck) -> str:
    """Such as "chance of death by 5 years"."""
    return f"chance of {_event(check)} by {when(check)}"


def _event(check: ModelCheck) -> str:
    return event_words(check.trial.design.event_name).name


def decision_finding(check: ModelCheck) -> str:
    """Names the longest run of thresholds at which the forest beats both simple rules."""
    if (at := check.at) is None:
        return ""
    gains = at.models[check.model].net_benefit - np.maximum(at.treat_all, 0) > _SLIGHT
    runs = np.flatnonzero(np.diff(gains, prepend=False, append=False)).reshape(-1, 2)
    first, end = max(runs, key=lambda run: run[1] - run[0], default=(0, 0))
    name = model_word(check)
    if end - first < 3:
        return f"Choosing by the {name} does no better here than treating all or treating none."
    return (
        f"Choosing by the {name} does better here than treating all or none, if you would treat "
        f"at a chance between about {percent(at.thresholds[first])} and "
        f"{percent(at.thresholds[end - 1])}."
    )


def importance_finding(importance: Importance, naming: Naming) -> str:
    if not importance.important:
        return "No one covariate is clearly important."
    titles = (naming.title(str(name)) for name in importance.important)
    return f"Clearly important: {listed(titles, 10)}."


def importance_note(check: ModelCheck, importance: Importance) -> str:
    tested, name = check.trial.design.tested, model_word(check)
    parts = [
        f"Each point is how much worse the {name} ranks patients when that covariate is shuffled "
        f"among them, with a 95% interval. It shows what the {name} relies on, not what causes "
        "the event, and covariates that tell the same story share the credit."
    ]
    if len(importance.losses) < tested.X.shape[1]:
        parts.append(
            f"Of {tested.X.shape[1]:,} covariates these are the ones that it uses most, and "
            "among so many a few can look important by chance."
        )
    if importance.n_patients < len(tested):
        parts.append(f"The shuffling is among a random {importance.n_patients:,} of the patients.")
    return " ".join(parts)


def as_record(check: ModelCheck, by_flags: bool = False) -> dict[str, Any]:
    """For programs, so under the data's own names."""
    found = cautions_of(check, NO_NAMING, by_flags)
    return check.to_dict() | {"verdict": str(verdict_of(check)), "cautions": found}


def effects_note(effects: Effects, naming: Naming) -> str:
    known = {name: value for name, value in effects.typical.items() if value == value}
    parts = (f"{naming.title(str(x))} {naming.with_unit(str(x), _value(known[x]))}" for x in known)
    values = listed(parts, 20)
    return f"From the guided forest, with 95% limits for each value. The typical patient: {values}."


def _value(value: object) -> str:
    return f"{value:.5g}" if isinstance(value, float) else level_text(value)
