"""A sheet in words. It is all plain text."""

from collections.abc import Sequence

import numpy as np

from survband_app.study.outlook.sheet import Sheet
from survband_app.study.outlook.states import Share, events_of, shares_at
from survband_app.study.wording import (
    TOO_FEW,
    about_time,
    as_age,
    at_time,
    confidence,
    percent,
    points,
)
from survband_core.explanation import Similar, whole_points
from survband_core.messages import counted, listed
from survband_core.readouts import Readout, difference_at

ASSOCIATION = "These are associations in the data, not the effects of changing anything."


def of_100(share: float, count: int | None = None) -> str:
    """Such as "72". It is 0 or 100 only if it is exactly so."""
    count = round(100 * share) if count is None else count
    if count == 0 and share > 0:
        return "fewer than 1"
    return "more than 99" if count == 100 and share < 1 else str(count)


def about(share: float, count: int | None = None) -> str:
    text = of_100(share, count)
    return f"about {text}" if text.isdecimal() else text


def between(found: Readout, brief: bool = False) -> str:
    lower, upper = of_100(found.lower), of_100(found.upper)
    if lower == upper and not lower.isdecimal():
        return f"{lower} at both limits"
    if brief:
        return f"{lower} to {upper}"
    whole = lower.isdecimal() and upper.isdecimal()
    return f"between {lower} and {upper}" if whole else f"from {lower} to {upper}"


def when(sheet: Sheet, time: float | None = None) -> str:
    """Once the curve starts later, "after 5 years" would be misread, so it is "at 5 years"."""
    word = "at" if sheet.outlooks.start or sheet.cohort.by_age else "after"
    return f"{word} {sheet.time_names[time or sheet.time]}"


def so_far(sheet: Sheet) -> str:
    """Such as "alive at 2 years", or nothing if the curve starts at the beginning."""
    start, cohort = sheet.outlooks.start, sheet.cohort
    since = as_age(at_time(start, cohort.time_unit), cohort.by_age)
    return f"{well(sheet)} at {since}" if start else ""


def headline(sheet: Sheet) -> list[str]:
    """The answer, in pieces of which every second one is to be stressed."""
    whom = f"patients like this one{f' who are {so_far(sheet)}' if so_far(sheet) else ''}"
    if sheet.is_supported:
        return _answer(f"Of 100 {whom}, ", sheet.shares, when(sheet))
    earlier = ""
    for time in sheet.outlooks.times:
        shares = shares_at(sheet.outlook, sheet.states, time)
        if shares[0].found.supported:
            earlier = "".join(_answer(" Of 100, ", shares, when(sheet, time)))
    lacking = (
        f" {whom.removeprefix('patients ')} remain to answer at {sheet.time_names[sheet.time]}."
    )
    return ["", TOO_FEW.capitalize(), lacking + earlier]


def _answer(opening: str, shares: Sequence[Share], at: str) -> list[str]:
    none, *events = shares
    if len(events) == 1:
        return [opening, f"{_about(none)} {none.state.phrase}", f" {at} ({between(none.found)})."]
    pieces = [f"{opening}{at} "]
    joins = [*[", "] * (len(events) - 1), " and ", "."]
    for share, join in zip([*events, none], joins, strict=True):
        count = _about(share) if len(pieces) == 1 else of_100(share.found.estimate, share.count)
        pieces += [f"{count} {share.state.phrase}", f" ({between(share.found, brief=True)}){join}"]
    return pieces


def whole_cohort(sheet: Sheet) -> str:
    none, *events = (share.state.cause for share in sheet.shares)
    causes = [*events, none] if sheet.cause else [none]
    found = [sheet.outlooks.everyone.share_at(sheet.time, cause) for cause in causes]
    shares = [share for share in found if share is not None]
    if not shares:
        return f"In the whole cohort: {TOO_FEW}."
    whole = whole_points(np.array(shares), round(100 * sum(shares)))
    counts = [about(shares[0], whole[0]), *map(of_100, shares[1:], whole[1:])]
    said = " and ".join(filter(None, [", ".join(counts[:-1]), counts[-1]]))
    return f"In the whole cohort: {said} in 100."


def whose(sheet: Sheet) -> str:
    """Whom the answer is for, unless every value was entered."""
    consultation, patient = sheet.consultation, sheet.outlook.subject
    if consultation.is_typical:
        return "No value has been entered yet."
    notes = []
    if patient.row is not None and not patient.is_new:
        fate = outcome(sheet, patient.row)
        notes.append(f"Patient {patient.label} ({fate}) is left out of the model.")
    if consultation.assumed:
        notes.append(f"{counted(len(consultation.assumed), 'value')} taken as typical.")
    if unknown := patient.values.count(None):
        notes.append(f"{counted(unknown, 'value')} unknown.")
    return " ".join(notes)


def caveats(sheet: Sheet) -> list[str]:
    later = (
        f"The answer is for those who are {so_far(sheet)}, and says nothing of the time before. "
        "The values to enter are those at the time when the data recorded them, not today's."
    )
    return [
        f"The limits are a {confidence(sheet.outlook.band.alpha)} confidence band, for all times "
        "at once. They are for the share among patients like this one, and do not say what will "
        "happen to one person.",
        *(["Each patient counts once, under the event that came first."] if sheet.cause else []),
        *([later] if sheet.outlooks.start else []),
        "The guided band is survband's own. The evidence that it holds comes from simulation.",
        "The answer holds for patients like those in the data, treated as they were. Nothing here "
        "shows that it holds in another place or time.",
    ]


def cell(share: Share) -> str:
    """For a table."""
    found = share.found
    if not found.supported:
        return TOO_FEW
    estimate = f"{share.count}%" if 0 < share.count < 100 else percent(found.estimate)
    return f"{estimate} ({percent(found.lower)} to {percent(found.upper)})"


def against_typical(sheet: Sheet) -> str:
    """What the reasons account for."""
    usual, own = sheet.risks
    return (
        f"By {sheet.time_names[sheet.time]}, {_about(usual)} in 100 typical patients "
        f"{own.state.phrase}, and {_about(own)} in 100 like this one. The points between them:"
    )


def why_not(sheet: Sheet) -> str:
    """Why there are no reasons to give; nothing if there are."""
    if sheet.outlook.subject.values == sheet.outlooks.typical.subject.values:
        return "This is the typical patient, against whom other values are weighed."
    if not all(risk.found.supported for risk in sheet.risks):
        time = sheet.time_names[sheet.time]
        return f"There are {TOO_FEW} at {time} to set this one against a typical patient."
    return ""


def rests_on(sheet: Sheet, similar: Similar) -> str:
    share = similar.share_at(sheet.time, sheet.cause)
    fared = (
        f"Too few of them were followed to {sheet.time_names[sheet.time]} to count on their own."
        if share is None
        else f"Of them, {about(share)} in 100 {sheet.state.phrase} {when(sheet)}, before "
        "allowing for how they differ from this patient."
    )
    count = counted(round(similar.in_effect), "similar patient")
    return f"In effect, the answer rests on {count}. {fared}"


def changes(sheet: Sheet) -> str:
    """What differs from the pinned patient."""
    assert sheet.what_if
    now, was = sheet.outlook.subject.values, sheet.what_if.pinned.subject.values
    fields = (sheet.outlooks.field(x) for x in sheet.outlooks.order if now[x] != was[x])
    return listed(
        [f"{x.name} {x.text(now[x.place])} (was {x.text(was[x.place])})" for x in fields], 3
    )


def what_if(sheet: Sheet) -> str:
    assert sheet.what_if
    found = difference_at(sheet.what_if.difference, sheet.time)
    own, pinned = (sheet.share_of(x, sheet.cause) for x in (sheet.outlook, sheet.what_if.pinned))
    if not all(each.supported for each in (found, own.found, pinned.found)):
        time = sheet.time_names[sheet.time]
        return f"There are {TOO_FEW} at {time} to compare with the pinned patient."
    # The two answers are rounded, and a reader will subtract them.
    gap = own.count - pinned.count
    lower, upper = min(found.lower, gap / 100), max(found.upper, gap / 100)
    verdict = "" if found.lower > 0 or found.upper < 0 else ", so there may be none"
    return (
        f"Pinned: {_about(pinned)} in 100 {pinned.state.phrase}. With {changes(sheet)}, the "
        f"difference is {points(gap / 100)} point{'s' * (abs(gap) != 1)} (between "
        f"{points(lower)} and {points(upper)}){verdict}."
    )


def outcome(sheet: Sheet, row: int) -> str:
    code, time = sheet.cohort.y[row]
    what = events_of(sheet.cohort)[int(code) - 1].happened if code else well(sheet)
    return f"{what} at {as_age(about_time(time, sheet.cohort.time_unit), sheet.cohort.by_age)}"


def _about(share: Share) -> str:
    return about(share.found.estimate, share.count)


def well(sheet: Sheet) -> str:
    first, *others = events_of(sheet.cohort)
    if not others:
        return first.last_seen
    return "alive" if sheet.states[0].title == "Alive" else "free of any event"
