"""Read-outs and comparisons in words, for the pages and the report. It is all plain text."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from survband_app.study.analysis import SubjectBand
from survband_app.study.methods import aims_at_truth
from survband_app.study.study import Study
from survband_app.study.time_words import at_time, time_text
from survband_app.study.wording import confidence, percent, rounded
from survband_core import Band
from survband_core.cohort import SAME_TIME
from survband_core.readouts import (
    Period,
    Readout,
    median_survival,
    periods_apart,
    restricted_mean,
    survival_at,
)

NOT_REACHED = "not reached"
UNSUPPORTED = "unsupported"
NOT_AN_EFFECT = (
    "A difference between two patients is an association, not the effect of a treatment. Changing "
    "a value, even a treatment, compares the kinds of patient who had each value; it does not show "
    "what would happen if you changed it for one person."
)
_LINE_MEANS = {
    "cumulative_hazard": "the risk that builds up over time (higher is worse)",
    "survival": "the chance of still being free of the event",
}
_MOST_PERIODS = 4


@dataclass(frozen=True)
class Answer:
    """``measure`` is "survival", "median" or "restricted_mean". The median has no horizon."""

    measure: str
    horizon: float | None
    readout: Readout

    def title(self, time_unit: str | None) -> str:
        unit = f" ({time_unit})" if time_unit else ""
        if self.horizon is None:
            return f"Median survival{unit}"
        when = at_time(self.horizon, time_unit)
        return f"Survival at {when}" if self.measure == "survival" else f"Restricted mean to {when}"

    def __str__(self) -> str:
        form = percent if self.measure == "survival" else _time
        found = self.readout
        mark = "" if found.supported else f" {UNSUPPORTED}"
        return f"{form(found.estimate)} ({form(found.lower)} to {form(found.upper)}){mark}"


def read_answers(band: Band, horizons: Sequence[float]) -> list[Answer]:
    return [
        *(Answer("survival", time, survival_at(band, time)) for time in horizons),
        Answer("median", None, median_survival(band)),
        *(Answer("restricted_mean", time, restricted_mean(band, time)) for time in horizons),
    ]


def answers_table(
    subjects: Sequence[SubjectBand], horizons: Sequence[float], time_unit: str | None
) -> pd.DataFrame:
    """A row for each read-out and a column for each patient, as people read it."""
    found = {f"Patient {each.label}": read_answers(each.band, horizons) for each in subjects}
    titles = [answer.title(time_unit) for answer in next(iter(found.values()))]
    return pd.DataFrame({name: list(map(str, own)) for name, own in found.items()}, index=titles)


def chart_caption(study: Study) -> str:
    """How to read the chart of bands. It holds no text of the user's."""
    pointwise = (
        " The dashed pointwise limits are meant for one time alone: a curve strays outside them "
        "somewhere much more often, which is why the band is wider."
    )
    marker = " A marker is the actual time of the event (hollow if censored)."
    return (
        f"{'Each' if len(study.subjects) > 1 else 'The'} line is {_LINE_MEANS[study.view.scale]} "
        f"for patients like this one, and the shading is its {confidence(study.settings.alpha)} "
        "confidence band for all times at once."
        f"{'' if all(subject.is_new for subject in study.subjects) else marker} Where the chart "
        "fades, too few similar patients remain. The counts below it are for the whole cohort."
        f"{pointwise if study.view.pointwise else ''}"
    )


def table_note(alpha: float) -> str:
    return (
        f"In brackets: limits read from the {confidence(alpha)} band. An {UNSUPPORTED} number "
        "rests on times when too few similar patients remain: do not rely on it. Survival is being "
        "free of the event. The median is the time by which half have had the event. The "
        "restricted mean is the average time free of it, counting only up to the time named."
    )


def sentence(band: Band, horizons: Sequence[float], time_unit: str | None) -> str:
    """What the band says at the latest horizon that it supports, and what it does not say."""
    supported = [time for time in horizons if survival_at(band, time).supported]
    if not supported:
        return (
            "Too few similar patients remain to give a chance at "
            f"{at_time(min(horizons), time_unit)}; the data support an answer only up to "
            f"{at_time(band.supported_until, time_unit)}."
        )
    found = survival_at(band, max(supported))
    target = "the true share" if aims_at_truth(band.method) else "the forest's average prediction"
    return (
        f"Of patients like this one, an estimated {percent(found.estimate)} are still free of the "
        f"event at {at_time(max(supported), time_unit)}, and the {confidence(band.alpha)} band "
        f"puts {target} between {percent(found.lower)} and {percent(found.upper)}; this does not "
        "say what will happen to this one person, or when."
    )


def outcome(subject: SubjectBand, time_unit: str | None) -> str:
    if subject.time is None:
        return "new patient"
    return f"{'event' if subject.event else 'censored'} at {at_time(subject.time, time_unit)}"


def comparison(difference: Band, labels: Sequence[str], time_unit: str | None) -> str:
    """When the two differ, as far as both curves are supported."""
    periods = periods_apart(difference)
    until = at_time(difference.supported_until, time_unit)
    findings = []
    for label, is_first in zip(labels, (True, False), strict=True):
        own = [each for each in periods if each.supported and each.first_is_higher == is_first]
        if own:
            findings.append(f"Patient {label} has the higher risk {_when(own, time_unit)}.")
    band = f"the {confidence(difference.alpha)} band for the difference"
    if findings:
        findings.append(f"There {band} does not include zero.")
    else:
        findings.append(
            f"No difference is shown: {band} includes zero at every supported time. That does not "
            "mean that the two are alike; the data may be too few to tell."
        )
    findings.append(f"The comparison is supported up to {until}.")
    if not all(period.supported for period in periods):
        findings.append("The band excludes zero at some later times, but do not rely on it there.")
    return " ".join(findings)


def difference_at(difference: Band, horizons: Sequence[float], time_unit: str | None) -> str:
    """A difference in survival at the latest supported horizon; nothing for any other band."""
    times = difference.times
    usable = [time for time in horizons if times[0] <= time <= difference.supported_until]
    if difference.scale != "survival_difference" or not usable:
        return ""
    # A difference can move either way, so it is read at the band's own last time up to then.
    place = np.searchsorted(times, max(usable) * (1 + SAME_TIME), side="right") - 1
    estimate, lower, upper = (
        f"{100 * curve[place]:+z.1f}".replace("-", "−")
        for curve in (difference.estimate, difference.lower, difference.upper)
    )
    return (
        f"At {at_time(max(usable), time_unit)}, the first patient's survival minus the second's "
        f"is {estimate} percentage points ({lower} to {upper})."
    )


def above_zero(difference: Band) -> str:
    """What the first patient has, where the difference is above zero."""
    if difference.scale == "survival_difference":
        return "the higher survival"
    return "built up more risk, and so has the lower survival"


def _time(value: float) -> str:
    return NOT_REACHED if math.isinf(value) else rounded(value)


def _when(periods: Sequence[Period], time_unit: str | None) -> str:
    spans = [
        f"at {at_time(each.end, time_unit)}"
        if each.start == each.end
        else f"from {time_text(each.start)} to "
        + at_time(each.end, time_unit).removeprefix("time ")
        for each in periods
    ]
    if len(spans) > _MOST_PERIODS:
        last = at_time(periods[-1].end, time_unit)
        spans[_MOST_PERIODS - 1 :] = [f"in {len(spans) - _MOST_PERIODS + 1} more spells to {last}"]
    return " and ".join(filter(None, [", ".join(spans[:-1]), spans[-1]]))
