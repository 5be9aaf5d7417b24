"""In words, what the page shows by its form and settings, for a reader who has only paper."""

import survband_app.study.outlook.gains as gains
from survband_app.study.outlook.sheet import Sheet
from survband_app.study.wording import at_time
from survband_core.cohort import measured_again
from survband_core.messages import counted

_MOST_NOT_KNOWN = 30


def places(sheet: Sheet) -> tuple[list[int], list[int]]:
    """Every covariate that this patient or the pinned one has, and the first of the others."""
    subjects = [sheet.outlook.subject, *([sheet.what_if.pinned.subject] if sheet.what_if else [])]
    known, order = {x for subject in subjects for x in sheet.form.known(subject)}, sheet.form.order
    return [x for x in order if x in known], [x for x in order if x not in known][:_MOST_NOT_KNOWN]


def as_of(sheet: Sheet, name: str) -> str:
    """At a landmark, when a covariate's value is from."""
    if not (again := measured_again(sheet.cohort)):
        return ""
    if name in again:
        return "now"
    return "at start" if name in sheet.cohort.whole.X else "since start"


def values(sheet: Sheet) -> list[list[str]]:
    """Each in three pieces: its name, the value, and any note of where it came from."""
    consultation, patient, cohort = sheet.consultation, sheet.outlook.subject, sheet.cohort
    pinned = sheet.what_if.pinned.subject if sheet.what_if else patient
    found = []
    if cohort.by_age and consultation.start is not None:
        found.append(["Age now: ", at_time(consultation.start, cohort.time_unit), ""])
    for field in map(sheet.form.field, places(sheet)[0]):
        value, was = field.value_of(patient), field.value_of(pinned)
        notes = ["assumed"] * (field.place in consultation.assumed)
        if field.place in consultation.filled:
            notes.append(f"filled in {sheet.filled_from(field.place)}")
        notes += filter(None, [as_of(sheet, field.key)])
        if was != value:
            notes.append(f"pinned: {was}")
        found.append([f"{field.name}: ", value, f" ({'; '.join(notes)})" * bool(notes)])
    return found


def not_known(sheet: Sheet) -> str:
    """With the form's hints, which take a moment to find."""
    known, lacking = places(sheet)
    if not lacking or sheet.is_stopped:
        return ""
    advice = sheet.form.advice(sheet.outlook.subject, sheet.cause)
    named = [
        ", ".join(filter(None, [sheet.form.field(place).name, advice.hints.get(place)]))
        for place in lacking
    ]
    if more := len(sheet.form.order) - len(known) - len(lacking):
        named.append(f"and {more:,} more")
    line = f"Not known, and averaged over: {'; '.join(named)}."
    if advice.next and advice.next.place in [*known, *lacking]:
        line += f" This would change the answer most: {advice.next.name}."
    return line


def method(sheet: Sheet) -> str:
    if sheet.outlook.subject.is_unasked and not sheet.what_if:
        return ""
    plan, settings, forest = sheet.outlooks.plan, sheet.outlooks.settings, sheet.outlooks.forest
    n_training = len(sheet.cohort.y) - len(plan.held_out)
    return (
        f"A guided survival forest (a penalised Cox model, corrected by {plan.n_pairs:,} pairs of "
        f"trees) was fitted to {counted(n_training, 'patient')}, with "
        f"{forest.subsample_size_:,} patients a tree, node size {plan.node_size or 'automatic'}, "
        f"mtry {forest.max_features_:,}, {settings.n_draws:,} simulated curves and "
        f"seed {plan.seed}. "
        f"{'Anyone taken from the data was left out. ' if sheet.consultation.held_out else ''}"
        f"{gains.method(sheet)}"
        "The reasons are Shapley values of the prediction, from the whole cohort's."
    )
