"""Read-outs and comparisons in words, for the pages and the report. It is all plain text."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from survband_app.study.analysis import SubjectBand
from survband_app.study.event_words import EventWords, event_words
from survband_app.study.geometry import clock_for
from survband_app.study.methods import aims_at_truth
from survband_app.study.study import Study
from survband_app.study.time_words import (
    Clock,
    about_time,
    at_time,
    in_own_unit,
    time_names,
    time_text,
)
from survband_app.study.wording import TOO_FEW, confidence, percent, points, rounded
from survband_core import Band, readouts
from survband_core.readouts import (
    Period,
    Readout,
    median_survival,
    periods_apart,
    restricted_mean,
    survival_at,
)

NOT_REACHED = "not reached"
_MOST_PERIODS = 4


@dataclass(frozen=True)
class Answer:
    """``measure`` is "survival", "median" or "restricted_mean". The median has no horizon."""

    measure: str
    horizon: float | None
    readout: Readout

    def title(self, when: Mapping[float, str], clock: Clock, event: EventWords) -> str:
        unit = f" ({clock.unit})" if clock.unit else ""
        if self.horizon is None:
            plain = event.survival == "Survival"
            return f"Median {'survival' if plain else f'time to {event.name}'}{unit}"
        if self.measure == "survival":
            return f"{event.survival} at {when[self.horizon]}"
        same_unit = clock.unit is None or clock.unit.removesuffix("s") in when[self.horizon]
        return f"Restricted mean to {when[self.horizon]}{'' if same_unit else unit}"

    def text(self, clock: Clock) -> str:
        found = self.readout
        if not found.supported:
            return TOO_FEW
        estimate, lower, upper = (
            percent(value) if self.measure == "survival" else _time(value / clock.length)
            for value in (found.estimate, found.lower, found.upper)
        )
        return f"{estimate} ({lower} to {upper})"


def read_answers(band: Band, horizons: Sequence[float]) -> list[Answer]:
    return [
        *(Answer("survival", time, survival_at(band, time)) for time in horizons),
        Answer("median", None, median_survival(band)),
        *(Answer("restricted_mean", time, restricted_mean(band, time)) for time in horizons),
    ]


def answers_table(
    subjects: Sequence[SubjectBand],
    horizons: Sequence[float],
    time_unit: str | None,
    event_name: str | None = None,
) -> pd.DataFrame:
    """A row for each read-out and a column for each patient, as people read it."""
    clock, when = clock_for(subjects[0].band, time_unit), time_names(horizons, time_unit)
    found = {f"Patient {each.label}": read_answers(each.band, horizons) for each in subjects}
    titles = [x.title(when, clock, event_words(event_name)) for x in next(iter(found.values()))]
    cells = {name: [answer.text(clock) for answer in own] for name, own in found.items()}
    return pd.DataFrame(cells, index=titles)


def chart_caption(study: Study) -> str:
    """What the chart of bands shows, in one sentence."""
    event = event_words(study.cohort.event_name)
    line = f"the risk of {event.name} that builds up over time (higher is worse)"
    if study.view.scale == "survival":
        line = f"the share who {event.are_without}"
    return (
        f"{'Each' if len(study.subjects) > 1 else 'The'} line is {line} among such patients, with "
        f"its {confidence(study.settings.alpha)} confidence band for all times at once."
    )


def chart_details(study: Study) -> str:
    """The rest of how to read it."""
    pointwise = (
        " The dashed pointwise limits are meant for one time alone: a curve strays outside them "
        "somewhere much more often, which is why the band is wider."
    )
    name = event_words(study.cohort.event_name).name
    marker = f"A marker is the actual time of {name} (hollow if censored). "
    return (
        f"{'' if all(subject.is_new for subject in study.subjects) else marker}Where the chart "
        "fades, too few similar patients remain. The counts below it are for the whole cohort."
        f"{pointwise if study.view.pointwise else ''}"
    )


def table_note(alpha: float, event_name: str | None = None) -> str:
    event = event_words(event_name)
    return (
        f"In brackets: limits read from the {confidence(alpha)} band. “{TOO_FEW.capitalize()}” "
        "stands for a number that would rest on times when too few similar patients remain. The "
        f"median is the time by which half {event.have_had}. The restricted mean is the average "
        f"time {event.last_seen}, counting only up to the time named."
    )


def sentence(
    band: Band, horizons: Sequence[float], time_unit: str | None, event_name: str | None = None
) -> str:
    """What the band says at the latest horizon that it supports, and what it does not say."""
    supported = [time for time in horizons if survival_at(band, time).supported]
    if not supported:
        return (
            "Too few similar patients remain to give a chance at "
            f"{at_time(min(horizons), time_unit)}; the data support an answer only up to "
            f"{about_time(band.supported_until, time_unit)}."
        )
    found = survival_at(band, max(supported))
    target = "the true share" if aims_at_truth(band.method) else "the forest's average prediction"
    return (
        f"Of patients like this one, an estimated {percent(found.estimate)} "
        f"{event_words(event_name).are_without} after {at_time(max(supported), time_unit)}. The "
        f"{confidence(band.alpha)} band puts {target} between {percent(found.lower)} and "
        f"{percent(found.upper)}; this does not say what will happen to this one person, or when."
    )


def outcome(subject: SubjectBand, time_unit: str | None, event_name: str | None = None) -> str:
    if subject.time is None:
        return "new patient"
    what = event_words(event_name).happened if subject.event else "censored"
    return f"{what} at {about_time(subject.time, time_unit)}"


def comparison(difference: Band, labels: Sequence[str], time_unit: str | None) -> str:
    """When the two differ, as far as both curves are supported."""
    periods = periods_apart(difference)
    until = about_time(difference.supported_until, time_unit)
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
    usable = [time for time in horizons if readouts.difference_at(difference, time).supported]
    if difference.scale != "survival_difference" or not usable:
        return ""
    found = readouts.difference_at(difference, max(usable))
    estimate, lower, upper = (points(x, 1) for x in (found.estimate, found.lower, found.upper))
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
    clock = Clock.for_span(periods[-1].end, time_unit)

    def text(time: float) -> str:
        return time_text(time) if clock.unit == time_unit else rounded(time / clock.length)

    def with_unit(time: float) -> str:
        return in_own_unit(float(text(time)), clock.unit)

    spans = [
        f"at {with_unit(each.end)}"
        if text(each.start) == text(each.end)
        else f"from {text(each.start)} to {with_unit(each.end).removeprefix('time ')}"
        for each in periods
    ]
    if len(spans) > _MOST_PERIODS:
        last = with_unit(periods[-1].end)
        spans[_MOST_PERIODS - 1 :] = [f"in {len(spans) - _MOST_PERIODS + 1} more spells to {last}"]
    return " and ".join(filter(None, [", ".join(spans[:-1]), spans[-1]]))
