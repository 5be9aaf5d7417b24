"""Phrases that pages, charts and commands share. They are plain text: escape them to show them."""

import re
from collections.abc import Sequence

import numpy as np

from survband_core.assessment import Estimate
from survband_core.cohort import Cohort
from survband_core.messages import counted

SCALE_NAMES = {
    "cumulative_hazard": "Cumulative hazard",
    "survival": "Survival",
    "incidence": "Cumulative incidence",
}
TOO_FEW = "too few patients"
WHOLE_COHORT = "Whole cohort"
# The label of the one subject of data that have no covariates.
ANYONE = "(everyone)"
APART = "They differ"
NOT_AN_EFFECT = (
    "A difference between two patients is an association, not the effect of a treatment. Changing "
    "a value, even a treatment, compares the kinds of patient who had each value; it does not show "
    "what would happen if you changed it for one person."
)
NOT_A_DEVICE = (
    "survband is for research and teaching. It is not a medical device: do not base a patient's "
    "care on it."
)

_IN_PLAIN_WORDS = {
    r", min_samples_leaf|subsample_size, |n_draws, ": "",
    r"\balpha\b": "α",
    r"\bdraws\b": "simulated curves",
    r"\b(row|subject)(?=s?\b)": "patient",
}


def number(value: float) -> str:
    """Six significant figures at most, and never an exponent."""
    return np.format_float_positional(value, precision=6, fractional=False, trim="-")


def cohort_size(cohort: Cohort, noun: str) -> str:
    """Such as "137 patients, 128 events, 6 covariates"."""
    n_rows, n_covariates = cohort.X.shape
    counts = n_rows, cohort.n_events, n_covariates
    return ", ".join(map(counted, counts, (noun, "event", "covariate")))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def joined(items: Sequence[str], word: str = "and") -> str:
    """Such as "a, b and c"."""
    return f" {word} ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def rounded(value: float) -> str:
    """Three significant figures, or the nearest whole number."""
    if abs(value) >= 100:
        return f"{value:.0f}"
    return np.format_float_positional(value, precision=3, fractional=False, trim="-")


def percent(share: float, places: int = 0) -> str:
    """Never 0% or 100%, unless it is so."""
    least = 10.0**-places
    text = f"{100 * share:.{places}f}"
    if share > 0 and float(text) == 0:
        return f"<{least:.{places}f}%"
    return f">{100 - least:.{places}f}%" if share < 1 and float(text) == 100 else f"{text}%"


def points(difference: float, places: int = 0) -> str:
    """A difference between two shares in percentage points, with its sign."""
    text = f"{100 * difference:+z.{places}f}".replace("-", "−")
    return text if float(text[1:]) else text[1:]


def ratio(figure: Estimate) -> str:
    """Such as "0.69 (0.54 to 0.89)". No figure is rounded to 0."""
    estimate, lower, upper = (
        f"{x:.2f}" if 0.095 <= x < 100 else f"{x:,.0f}" if 100 <= x < 1e6 else f"{x:.2g}"
        for x in vars(figure).values()
    )
    return f"{estimate} ({lower} to {upper})"


def p_value(p: float) -> str:
    return "<0.001" if p < 0.001 else f"{p:.{3 if p < 0.1 else 2}f}"


def patient_name(label: str) -> str:
    return WHOLE_COHORT if label == ANYONE else f"Patient {label}"


def difference_name(labels: Sequence[str]) -> str:
    return f"Patient {labels[0]} minus patient {labels[1]}"


def duration(seconds: float) -> str:
    """Roughly, for a wait: "35 seconds", "12 minutes", "3 hours"."""
    for unit, length in [("hour", 3600), ("minute", 60)]:
        if seconds >= 1.5 * length:
            return counted(round(seconds / length), unit)
    return counted(5 * round(seconds / 5), "second")


def confidence(alpha: float) -> str:
    return f"{number(100 * (1 - alpha))}%"


def without_parameter_names(message: str) -> str:
    """One of the library's refusals, in the words that the app's controls use."""
    for pattern, words in _IN_PLAIN_WORDS.items():
        message = re.sub(pattern, words, message)
    return message
