"""A sheet in words. It is all plain text."""

import pandas as pd

from survband_app.study.outlook.outlooks import Outlook
from survband_app.study.outlook.sheet import Sheet
from survband_app.study.subjects import from_row
from survband_app.study.time_words import about_time
from survband_app.study.wording import TOO_FEW, confidence, percent, points
from survband_core.explanation import Similar
from survband_core.messages import counted, listed
from survband_core.readouts import Readout, difference_at, survival_at

ASSOCIATION = "These are associations in the data, not the effects of changing anything."
_NEAREST_COVARIATES = 4


def of_100(share: float) -> str:
    """Such as "72". It is 0 or 100 only if it is exactly so."""
    text = percent(share).removesuffix("%")
    return {"<1": "fewer than 1", ">99": "more than 99"}.get(text, text)


def about(share: float) -> str:
    count = of_100(share)
    return f"about {count}" if count.isdecimal() else count


def between(found: Readout) -> str:
    lower, upper = of_100(found.lower), of_100(found.upper)
    if lower.isdecimal() and upper.isdecimal():
        return f"between {lower} and {upper}"
    return f"{lower} at both limits" if lower == upper else f"from {lower} to {upper}"


def headline(sheet: Sheet) -> list[str]:
    """The answer, in pieces of which every second one is to be stressed."""
    found = sheet.answer
    if found.supported:
        share = f"{about(found.estimate)} {sheet.event.are_without}"
        return [
            "Of 100 patients like this one, ",
            share,
            f" after {sheet.when} ({between(found)}).",
        ]
    earlier = ""
    for time, when in sheet.time_names.items():
        if (found := survival_at(sheet.outlook.band, time)).supported:
            earlier = (
                f" After {when}, {about(found.estimate)} in 100 {sheet.event.are_without} "
                f"({between(found)})."
            )
    return ["", TOO_FEW.capitalize(), f" like this one remain to answer at {sheet.when}.{earlier}"]


def whole_cohort(sheet: Sheet) -> str:
    share = sheet.outlooks.everyone.survival_at(sheet.time)
    return f"In the whole cohort: {TOO_FEW if share is None else f'{about(share)} in 100'}."


def whose(sheet: Sheet) -> str:
    """Whom the answer is for, unless every value was entered."""
    consultation, patient = sheet.consultation, sheet.outlook.subject
    if consultation.is_typical:
        return "No value has been entered yet."
    notes = []
    if patient.row is not None and not patient.is_new:
        notes.append(
            f"Patient {patient.label} ({_outcome(sheet, patient.row)}) is left out of the model."
        )
    if consultation.assumed:
        notes.append(f"{counted(len(consultation.assumed), 'value')} taken as typical.")
    if unknown := patient.values.count(None):
        notes.append(f"{counted(unknown, 'value')} unknown.")
    return " ".join(notes)


def caveats(sheet: Sheet) -> list[str]:
    return [
        f"The limits are a {confidence(sheet.outlook.band.alpha)} confidence band, for all times "
        "at once. They are for the share among patients like this one, and do not say what will "
        "happen to one person.",
        "The guided band is survband's own. The evidence that it holds comes from simulation.",
        "The answer holds for patients like those in the data, treated as they were. Nothing here "
        "shows that it holds in another place or time.",
    ]


def table(sheet: Sheet) -> pd.DataFrame:
    """A row for each time."""

    def cells(outlook: Outlook) -> list[str]:
        answers = (survival_at(outlook.band, time) for time in times)
        return [
            f"{percent(x.estimate)} ({percent(x.lower)} to {percent(x.upper)})"
            if x.supported
            else TOO_FEW
            for x in answers
        ]

    times, columns = sheet.outlooks.times, {}
    columns["Patients like this one"] = cells(sheet.outlook)
    if sheet.what_if:
        columns["Pinned"] = cells(sheet.what_if.pinned)
    shares = map(sheet.outlooks.everyone.survival_at, times)
    columns["Whole cohort"] = [TOO_FEW if share is None else percent(share) for share in shares]
    after = pd.Index(sheet.time_names.values(), name=f"{sheet.event.title} after")
    return pd.DataFrame(columns, after)


def against_typical(sheet: Sheet) -> str:
    """What the reasons account for."""
    usual, own = (about(1 - x.estimate) for x in (sheet.typical_answer, sheet.answer))
    return (
        f"By {sheet.when}, {usual} in 100 typical patients {sheet.event.have_had}, and {own} in "
        "100 like this one. The points of risk between them:"
    )


def why_not(sheet: Sheet) -> str:
    """Why there are no reasons to give; nothing if there are."""
    if sheet.outlook.subject.values == sheet.outlooks.typical.subject.values:
        return "This is the typical patient. Change a value to see how far it moves the risk."
    if not (sheet.answer.supported and sheet.typical_answer.supported):
        return f"There are {TOO_FEW} at {sheet.when} to set this one against a typical patient."
    return ""


def rests_on(sheet: Sheet, similar: Similar) -> str:
    share = similar.survival_at(sheet.time)
    fared = (
        f"Too few of them were followed for {sheet.when} to count on their own."
        if share is None
        else f"Of them, {about(share)} in 100 {sheet.event.are_without} after {sheet.when}, "
        "before allowing for how they differ from this patient."
    )
    count = counted(round(similar.in_effect), "similar patient")
    return f"In effect, the answer rests on {count}. {fared}"


def nearest(sheet: Sheet, similar: Similar) -> pd.DataFrame:
    """These are other patients' rows, so they belong on the screen and in no file."""
    cohort, rows = sheet.cohort, {}
    fields = [sheet.outlooks.field(x) for x in sheet.outlooks.order[:_NEAREST_COVARIATES]]
    for row in similar.nearest:
        values, outcome = from_row(cohort, row).values, _outcome(sheet, row)
        rows[cohort.labels[row]] = [*(field.text(values[field.place]) for field in fields), outcome]
    names = [field.name for field in fields]
    outcome_title = "Outcome" if "Outcome" not in names else "What happened"
    found = pd.DataFrame.from_dict(rows, orient="index", columns=[*names, outcome_title])
    return found.rename_axis("Patient")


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
    if not found.supported:
        return f"There are {TOO_FEW} at {sheet.when} to compare with the pinned patient."
    pinned = survival_at(sheet.what_if.pinned.band, sheet.time)
    # The two answers are rounded, and a reader will subtract them.
    gap = (round(100 * sheet.answer.estimate) - round(100 * pinned.estimate)) / 100
    lower, upper = min(found.lower, gap), max(found.upper, gap)
    verdict = "" if found.lower > 0 or found.upper < 0 else ", so there may be none"
    return (
        f"Pinned: {about(pinned.estimate)} in 100. With {changes(sheet)}, the difference is "
        f"{points(gap)} point{'s' * (abs(gap) != 0.01)} (between {points(lower)} and "
        f"{points(upper)}){verdict}."
    )


def _outcome(sheet: Sheet, row: int) -> str:
    event, time = sheet.cohort.y[row]
    what = sheet.event.happened if event else sheet.event.last_seen
    return f"{what} at {about_time(time, sheet.cohort.time_unit)}"
