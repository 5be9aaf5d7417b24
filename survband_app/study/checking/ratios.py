"""The table of hazard ratios, its chart and its notes, as plain text."""

from collections.abc import Iterable, Iterator

import pandas as pd

from survband_app.study.intervals import Interval, Intervals
from survband_app.study.wording import Naming, Terms, number, p_value, ratio
from survband_core.assessment import Design, HazardRatios, Ratio
from survband_core.messages import counted, listed

_DRIFTS, _EVENTS_EACH = 0.05, 10


def lead(found: HazardRatios, design: Design) -> str:
    if found.why_not:
        remedy = " Keep fewer, chosen without looking at the outcome." * ("most" in found.why_not)
        return f"There is no table of hazard ratios: {found.why_not}.{remedy}"
    event = f" for {design.event_name}" if design.event_name else ""
    whose = "" if design.cross_validated else " that the models were built on"
    whose, model = (" tested", "formula") if design.shared else (whose, "forest")
    return (
        f"Hazard ratios{event} from a plain Cox fit, without shrinking, to the "
        f"{found.subjects:,} patients{whose} ({counted(found.events, 'event')}). Each is adjusted "
        f"for the others. They are associations, and are not what the {model} uses."
    )


def table(found: HazardRatios, naming: Naming) -> pd.DataFrame:
    rows = [
        (f"{bar.title}, {bar.detail}", bar.text, "" if row.p is None else p_value(row.p))
        for row, bar in zip(found.rows, _bars(found, naming), strict=True)
    ]
    return pd.DataFrame(rows, columns=["Covariate", "Hazard ratio, 95% interval", "p"])


def chart(found: HazardRatios, naming: Naming) -> Intervals:
    bars = tuple(bar for bar in _bars(found, naming) if bar.figure)
    return Intervals("Hazard ratio", bars, are_ratios=True)


def _bars(found: HazardRatios, naming: Naming) -> list[Interval]:
    def bar(row: Ratio) -> Interval:
        drifts = found.proportional_p.get(row.covariate, 1) < _DRIFTS
        title = naming.title(row.covariate) + " †" * drifts
        if row.per is None:
            level, other = (naming.text(row.covariate, x) for x in (row.level, row.reference))
            detail = f"{level} vs {other}"
        else:
            unit = "years" if row.covariate in naming.dates else naming.unit(row.covariate)
            detail = f"per {number(row.per)} {unit.removesuffix('s') if row.per == 1 else unit}"
        none = "determined by others" if row.determined_by else "cannot be estimated"
        text = ratio(row.ratio) if row.ratio else none
        return Interval(title, detail.strip(), row.ratio, text, drifts)

    return list(map(bar, found.rows))


def notes(found: HazardRatios, design: Design, naming: Naming) -> list[str]:
    return list(_notes(found, design, naming)) if found.rows else []


def _notes(found: HazardRatios, design: Design, naming: Naming) -> Iterator[str]:
    def names(own: Iterable[str]) -> str:
        return listed(map(naming.title, dict.fromkeys(own)))

    tests = found.proportional_p
    if drifting := [name for name, p in tests.items() if p < _DRIFTS]:
        each = [f"{naming.title(x)} (p {_equals(tests[x])})" for x in drifting]
        yield (
            f"† Hazards do not look proportional for {listed(each, 60)}, by Grambsch and "
            "Therneau's test. Such a ratio is an average over this length of follow-up. One "
            "covariate in 20 is marked by chance."
        )
    elif tests:
        yield "No covariate shows hazards that are not proportional (Grambsch and Therneau's test)."
    if found.incomplete:
        yield (
            f"Left out for a missing value: {found.incomplete:,} of "
            f"{found.incomplete + found.subjects:,} patients. If they are unlike the rest, the "
            "ratios may be biased."
        )
    if found.mostly_missing:
        yield (
            f"Not in the fit: {names(found.mostly_missing)}, since fewer than half of the patients "
            "would then have every value."
        )
    if found.constant:
        yield f"Not in the fit, being the same for all these patients: {names(found.constant)}."
    repeated: dict[str, list[str]] = {}
    for row in found.rows:
        repeated.setdefault(row.covariate, []).extend(row.determined_by)
    for name, others in repeated.items():
        if others:
            yield (
                f"{naming.title(name)} repeats what is in {names(others)}, wholly or in part. "
                "Their ratios cannot be read apart: keep one of them as a covariate."
            )
    if unbounded := [x.covariate for x in found.rows if not x.ratio and not x.determined_by]:
        yield (
            f"The data set no limit to a ratio of {names(unbounded)}, as when a level has no "
            "events. Join rare levels."
        )
    if found.wild:
        yield (
            f"A value far beyond the rest, perhaps a code for missing, may rule the ratio of "
            f"{names(found.wild)}."
        )
    if found.events < _EVENTS_EACH * (count := sum(not x.determined_by for x in found.rows)):
        yield (
            f"With {counted(found.events, 'event')} for {counted(count, 'ratio')}, under "
            f"{_EVENTS_EACH} each, the ratios tend to be too far from 1."
        )
    outcomes = design.built.outcomes
    if outcomes.has_competing:
        yield (
            "The ratios are cause-specific: of the rate among those still free of every event, and "
            "not of the chance of having this one."
        )
    if outcomes.has_entry:
        since = f", and from {Terms(design.time_unit).at(outcomes.start)}" * bool(outcomes.start)
        yield f"Each patient counts only from their entry{since}."
    yield "Numbers act in a straight line on the log hazard. Ties are by Efron's method."


def _equals(p: float) -> str:
    text = p_value(p)
    return f"< {text[1:]}" if text[0] == "<" else f"= {text}"
