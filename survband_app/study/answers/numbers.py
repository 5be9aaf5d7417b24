"""What one patient's band says, as a table and as a sentence."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from survband_app.study.analysis import SubjectBand
from survband_app.study.geometry import clock_for
from survband_app.study.wording import (
    ANYONE,
    TOO_FEW,
    Clock,
    Terms,
    aims_at_truth,
    as_age,
    confidence,
    patient_name,
    percent,
    rounded,
    time_names,
)
from survband_core import Band
from survband_core.readouts import (
    Readout,
    incidence_at,
    median_survival,
    restricted_mean,
    survival_at,
    time_lost,
)

NOT_REACHED = "not reached"
_CHANCES = ("survival", "incidence")


@dataclass(frozen=True)
class Answer:
    """``measure`` is "survival", "median" or "restricted_mean"; for one cause, "incidence" or
    "time_lost". The median has no horizon."""

    measure: str
    horizon: float | None
    readout: Readout

    def title(self, when: Mapping[float, str], clock: Clock, terms: Terms, band: Band) -> str:
        unit, event = f" ({clock.unit})" if clock.unit else "", terms.event(band.cause)
        if self.horizon is None:
            if terms.by_age:
                return f"Median age at {event.name}{unit}"
            plain = event.survival == "Survival"
            return f"Median {'survival' if plain else f'time to {event.name}'}{unit}"
        end = when[self.horizon]
        if self.measure == "survival":
            return f"{event.survival} at {end}"
        if self.measure == "incidence":
            return f"Chance of {event.name} by {end}"
        if clock.unit is None or clock.unit.removesuffix("s") in end:
            unit = ""
        span = f"from {terms.at(band.start)} to {end}" if band.start else f"to {end}"
        if self.measure == "restricted_mean":
            return f"Restricted mean {span}{unit}"
        unit = f" ({clock.unit})" if clock.unit else ""
        return f"Time lost to {event.name} {span if band.start else f'by {end}'}{unit}"

    def text(self, clock: Clock) -> str:
        found = self.readout
        if not found.supported:
            return TOO_FEW
        estimate, lower, upper = (
            percent(value) if self.measure in _CHANCES else self._time(value / clock.length)
            for value in (found.estimate, found.lower, found.upper)
        )
        return f"{estimate} ({lower} to {upper})"

    def _time(self, value: float) -> str:
        if math.isinf(value):
            return NOT_REACHED
        if self.measure == "time_lost" and value < 1:
            # A rare cause takes so little time that three figures would be mostly noise.
            return "<0.01" if 0 < value < 0.005 else rounded(round(value, 2))
        return rounded(value)


def read_answers(band: Band, horizons: Sequence[float]) -> list[Answer]:
    if band.cause is not None:
        return [
            *(Answer("incidence", time, incidence_at(band, time)) for time in horizons),
            *(Answer("time_lost", time, time_lost(band, time)) for time in horizons),
        ]
    return [
        *(Answer("survival", time, survival_at(band, time)) for time in horizons),
        Answer("median", None, median_survival(band)),
        *(Answer("restricted_mean", time, restricted_mean(band, time)) for time in horizons),
    ]


def answers_table(
    subjects: Sequence[SubjectBand], horizons: Sequence[float], terms: Terms
) -> pd.DataFrame:
    """A row for each read-out and a column for each patient, as people read it."""
    first = subjects[0].band
    clock, names = clock_for(first, terms.unit), time_names(horizons, terms.unit)
    when = {time: as_age(name, terms.by_age) for time, name in names.items()}
    found = {patient_name(each.label): read_answers(each.band, horizons) for each in subjects}
    titles = [x.title(when, clock, terms, first) for x in next(iter(found.values()))]
    cells = {name: [answer.text(clock) for answer in own] for name, own in found.items()}
    return pd.DataFrame(cells, index=titles)


def table_line(band: Band, terms: Terms) -> str:
    """What must stand beside the table."""
    whom = f"All are {terms.for_those(band.start)}. " if band.start else ""
    return f"{whom}In brackets: limits read from the {confidence(band.alpha)} band."


def table_note(band: Band, terms: Terms) -> str:
    """That line, and what the table's words mean."""
    event = terms.event(band.cause)
    meaning = (
        f"The median is the {'age' if terms.by_age else 'time'} by which half {event.have_had}. "
        f"The restricted mean is the average time {event.last_seen}, counting only up to the time "
        "named."
        if band.cause is None
        else "The chance allows for other events coming first. The time lost is the average time "
        f"from {event.name} until the time named, counting none for those who do not have it first."
    )
    counted_from = " Times are counted from the beginning, not from where the curve starts."
    return (
        f"{table_line(band, terms)} “{TOO_FEW.capitalize()}” stands for a number that would rest "
        f"on times when too few similar patients remain. {meaning}"
        f"{counted_from if band.start and not terms.by_age else ''}"
    )


def sentence(band: Band, horizons: Sequence[float], terms: Terms) -> str:
    """What the band says at the latest horizon that it supports, and what it does not say."""
    read = survival_at if band.cause is None else incidence_at
    supported = [time for time in horizons if read(band, time).supported]
    if band.supported_until < band.start:
        return f"Too few similar patients were being followed at {terms.at(band.start)}."
    if not supported:
        return (
            f"Too few similar patients remain to give a chance at {terms.at(min(horizons))}; the "
            f"data support an answer only up to {terms.about(band.supported_until)}."
        )
    time, event = max(supported), terms.event(band.cause)
    found = read(band, time)
    whom = f" who are {terms.at_start(band.start)}" if band.start else ""
    what = f"{event.have_had} by {terms.at(time)}"
    if band.cause is None:
        what = f"{event.are_without} {terms.after(time)}"
    target = "the true share" if aims_at_truth(band.method) else "the forest's average prediction"
    return (
        f"Of patients like this one{whom}, an estimated {percent(found.estimate)} {what}. The "
        f"{confidence(band.alpha)} band puts {target} between {percent(found.lower)} and "
        f"{percent(found.upper)}; this does not say what will happen to this one person, or when."
    )


def support(band: Band, terms: Terms) -> str:
    if band.supported_until < band.start:
        return "Curve not supported from this start."
    return f"Curve supported up to {terms.about(band.supported_until)}."


def outcome(subject: SubjectBand, terms: Terms) -> str:
    if subject.time is None:
        return "no covariates" if subject.label == ANYONE else "new patient"
    early = "" if subject.is_on_curve else ", before the curve starts"
    return f"{terms.happened(subject.event)} at {terms.about(subject.time)}{early}"
