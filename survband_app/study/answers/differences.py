"""What the band for a difference says of two patients."""

from collections.abc import Sequence

from survband_app.study.wording import (
    Clock,
    Terms,
    as_age,
    confidence,
    in_own_unit,
    joined,
    points,
    rounded,
    tenths,
    time_text,
)
from survband_core import Band, readouts
from survband_core.readouts import Period, periods_apart

_MOST_PERIODS = 4


def comparison(difference: Band, labels: Sequence[str], terms: Terms) -> str:
    """When the two differ, as far as both curves are supported."""
    if "no_overlap" in difference.flags:
        return (
            "No comparison: among patients with what these two have in common, hardly anyone had "
            "one of the values in which they differ."
        )
    if difference.supported_until < difference.start:
        return (
            f"Too few similar patients were being followed at {terms.at(difference.start)} to "
            "compare the two from then. Choose another start."
        )
    periods = periods_apart(difference)
    risk = "risk" if difference.cause is None else _measure(difference, terms)
    findings = []
    for label, is_first in zip(labels, (True, False), strict=True):
        own = [each for each in periods if each.supported and each.first_is_higher == is_first]
        if own:
            findings.append(f"Patient {label} has the higher {risk} {_when(own, terms)}.")
    band = f"the {confidence(difference.alpha)} band for the difference"
    if findings:
        findings.append(f"There {band} does not include zero.")
    else:
        findings.append(
            f"No difference{'' if difference.cause is None else f' in the {risk}'} is shown: "
            f"{band} includes zero at every supported time. That does not mean that the two are "
            "alike; the data may be too few to tell."
        )
    whom = f"{terms.for_those(difference.start)}, and is " if difference.start else ""
    until = terms.about(difference.supported_until)
    findings.append(f"The comparison is {whom}supported up to {until}.")
    if not all(period.supported for period in periods):
        findings.append("The band excludes zero at some later times, but do not rely on it there.")
    return " ".join(findings)


def difference_at(difference: Band, horizons: Sequence[float], terms: Terms) -> str:
    """A difference between two chances at the latest supported horizon; nothing for hazards."""
    usable = [time for time in horizons if readouts.difference_at(difference, time).supported]
    if difference.scale == "difference" or not usable:
        return ""
    found = readouts.difference_at(difference, max(usable))
    estimate, lower, upper = (points(x, 1) for x in (found.estimate, found.lower, found.upper))
    return (
        f"{'At' if difference.cause is None else 'By'} {terms.at(max(usable))}, the first "
        f"patient's {_measure(difference, terms)} minus the second's is {estimate} percentage "
        f"points ({lower} to {upper})."
    )


def above_zero(difference: Band, terms: Terms) -> str:
    """What the first patient has, where the difference is above zero."""
    if difference.scale == "difference":
        return "built up more risk, and so has the lower survival"
    return f"the higher {_measure(difference, terms)}"


def _measure(difference: Band, terms: Terms) -> str:
    if difference.cause is not None:
        return f"chance of {terms.name(difference.cause)}"
    return f"chance of being {terms.event().last_seen}" if terms.causes else "survival"


def _when(periods: Sequence[Period], terms: Terms) -> str:
    time_unit = terms.unit
    clock = Clock.for_span(periods[-1].end, time_unit)

    def text(time: float) -> str:
        if clock.unit == time_unit:
            return time_text(time)
        return rounded(tenths(time / clock.length) if time >= clock.length else time / clock.length)

    def with_unit(time: float) -> str:
        return as_age(in_own_unit(float(text(time)), clock.unit), terms.by_age)

    def span(period: Period) -> str:
        first, last = text(period.start), with_unit(period.end)
        if first == text(period.end):
            return f"at {last}"
        age = "age " if terms.by_age else ""
        return f"from {age}{first} to {last.removeprefix('time ').removeprefix(age)}"

    spans = [span(period) for period in periods]
    if len(spans) > _MOST_PERIODS:
        last = with_unit(periods[-1].end)
        spans[_MOST_PERIODS - 1 :] = [f"in {len(spans) - _MOST_PERIODS + 1} more spells to {last}"]
    return joined(spans)
