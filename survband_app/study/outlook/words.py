"""A sheet in words. It is all plain text."""

from collections.abc import Sequence

import survband_app.study.outlook.gains as gains
from survband_app.study.outlook.clashes import age_text, clash_text
from survband_app.study.outlook.phrases import (
    about_share,
    between,
    doing,
    of_100,
    so_far,
    well,
    when,
    whom,
)
from survband_app.study.outlook.sheet import Sheet
from survband_app.study.outlook.states import Share, events_of, shares_at
from survband_app.study.outlook.treatment import InData
from survband_app.study.wording import (
    TOO_FEW,
    WHOLE_COHORT,
    about_time,
    as_age,
    capital,
    confidence,
    joined,
    percent,
    points,
    standing_cautions,
)
from survband_core.cohort import measured_again
from survband_core.explanation import Clash, Similar
from survband_core.messages import counted, listed
from survband_core.readouts import difference_at, for_one_time

_MOST_CHANGES, _MOST_IN_A_SENTENCE, _MOST_STOPS = 2, 3, 12

EVERYONE = WHOLE_COHORT
ASSOCIATION = "These are associations in the data, not the effects of changing anything."
ARMS_AT_LANDMARK = (
    "Who got this far, and their values now, may be due to the treatment. So the arms are no "
    "longer alike, and their difference is not the treatment's whole effect."
)


def headline(sheet: Sheet) -> list[str]:
    """The answer, in pieces of which every second one is to be stressed."""
    if sheet.is_stopped:
        count = len({place for clash in sheet.stops for place in clash.places})
        count += sheet.consultation.is_age_beyond(sheet.cohort)
        return ["", "No answer", f": check {'this value' if count == 1 else 'these values'}."]
    if sheet.arms and (said := gains.headline(sheet)):
        return said
    if sheet.is_supported:
        return _answer(sheet, f"Of 100 patients {whom(sheet)}, ", sheet.shares, when(sheet))
    earlier = ""
    for time in sheet.outlooks.times:
        shares = shares_at(sheet.outlook, sheet.states, time)
        if shares[0].found.supported:
            earlier = "".join(_answer(sheet, " Of 100, ", shares, when(sheet, time)))
    lacking = f" {whom(sheet)} remain to answer at {sheet.time_names[sheet.time]}."
    return ["", TOO_FEW.capitalize(), lacking + earlier]


def headline_lines(sheet: Sheet) -> list[list[str]]:
    """The same, with a line for each of three or more arms, or for each of competing events."""
    pieces, lines = headline(sheet), [list[str]()]
    is_list = not sheet.arms and len(pieces) > 3
    for place, piece in enumerate(pieces[:-1]):
        lines[-1].append(piece)
        if place % 2 == 0 and (is_list or piece.endswith(("; ", "; and "))):
            lines.append([""])
    lines[-1].append(pieces[-1])
    return lines


def in_brief(sheet: Sheet) -> list[str]:
    """As :func:`headline`, for where there are only two short lines."""
    if sheet.is_stopped:
        return ["", "No answer.", f" {stops(sheet)[0]}"]
    if sheet.arms and (said := gains.in_brief(sheet)):
        return [*said, " See the warning below." * bool(warnings(sheet))]
    if not sheet.is_supported:
        return ["", TOO_FEW.capitalize(), f" to answer at {sheet.time_names[sheet.time]}."]
    share = sheet.share_of(sheet.outlook)
    opening = "Whole cohort: " if sheet.consultation.is_empty else ""
    mark = " See the warning below." * bool(warnings(sheet))
    limits = f" {when(sheet)} ({between(share.found, brief=True)}).{mark}"
    return [opening, f"{about_share(share).capitalize()} in 100 {share.state.phrase}", limits]


def stops(sheet: Sheet) -> list[str]:
    """Each reason why there is no answer."""
    consultation = sheet.consultation
    found = _clash_texts(sheet, sheet.stops, _MOST_STOPS)
    if consultation.is_age_beyond(sheet.cohort):
        found.insert(0, age_text(sheet.cohort, consultation.start or 0))
    return found


def _clash_texts(sheet: Sheet, clashes: Sequence[Clash], most: int) -> list[str]:
    """A table of genes can have hundreds."""
    texts = [clash_text(x, sheet.form, sheet.consultation.patient) for x in clashes[:most]]
    return texts + [f"And {len(clashes) - most:,} more like these."] * (len(clashes) > most)


def warnings(sheet: Sheet) -> list[str]:
    """The lines that must stand beside the answer, wherever it goes."""
    if sheet.is_stopped:
        return []
    unusual = _clash_texts(sheet, sheet.clashes, _MOST_IN_A_SENTENCE)
    lines = [f"Unusual: {' '.join(unusual)}"] if unusual else []
    if assumed := sheet.consultation.assumed:
        were = "was" if len(assumed) == 1 else "were"
        lines.append(
            f"{counted(len(assumed), 'value')} {were} never entered, but taken as typical when "
            "this study was saved. The answer is for a patient with these values."
        )
    if sheet.cohort.landmark and isinstance(sheet.consultation.treatment, InData):
        lines.append(ARMS_AT_LANDMARK)
    flagged = [sheet.outlook.warning, *(arm.outlook.warning for arm in sheet.arms if not arm.lack)]
    flagged = [line for line in flagged if line][:1]
    return [*gains.warnings(sheet), *lines, *flagged, *standing_cautions(sheet.cohort)]


def _answer(sheet: Sheet, opening: str, shares: Sequence[Share], at: str) -> list[str]:
    none, *events = shares
    if len(events) == 1:
        return [
            opening,
            doing(about_share(none), none.state.phrase),
            f" {at} ({between(none.found)}).",
        ]
    pieces, rest = [f"{opening}{at} "], ""
    if len(events) > _MOST_IN_A_SENTENCE:
        events = [share for share in events if share.state == sheet.state]
        rest = " The table has the other events."
    joins = [*[", "] * (len(events) - 1), " and ", f".{rest}"]
    for share, join in zip([*events, none], joins, strict=True):
        count = (
            about_share(share) if len(pieces) == 1 else of_100(share.found.estimate, share.count)
        )
        pieces += [doing(count, share.state.phrase), f" ({between(share.found, brief=True)}){join}"]
    return pieces


def whole_cohort(sheet: Sheet) -> str:
    """Nothing, if that is the answer itself, or there are arms to compare it with."""
    if sheet.consultation.is_empty or sheet.is_stopped or sheet.arms:
        return ""
    none, *events = shares_at(sheet.outlooks.everyone, sheet.states, sheet.time)
    if not none.found.supported:
        return f"In the whole cohort: {TOO_FEW}."
    if len(events) > _MOST_IN_A_SENTENCE:
        share = sheet.share_of(sheet.outlooks.everyone)
        return f"In the whole cohort, {about_share(share)} in 100 {share.state.phrase}."
    first, *others = [*events, none] if sheet.cause else [none]
    counts = [about_share(first), *(of_100(x.found.estimate, x.count) for x in others)]
    return f"In the whole cohort: {joined(counts)} in 100."


def whose(sheet: Sheet) -> str:
    """Whom the answer is for, unless every value was entered."""
    consultation, patient = sheet.consultation, sheet.outlook.subject
    if sheet.is_stopped:
        return "Correct a value, or clear it if it is not known."
    if not patient.values:
        return "These data have no covariates, so the answer is the same for everyone."
    if (away := consultation.patient.away) and consultation.is_empty:
        return f"Patient {away} was not followed this far, so the form is empty."
    if consultation.is_empty:
        has_age = sheet.cohort.by_age and consultation.start is not None
        return f"Nothing {'else ' * has_age}has been entered yet. Each value sharpens the answer."
    notes = []
    if patient.row is not None and not patient.is_new:
        fate = outcome(sheet, patient.row)
        notes.append(f"Patient {patient.label} ({fate}) is left out of the model.")
    n_known = len(sheet.form.known(patient))
    if unknown := sheet.form.n_unknown(patient):
        rest = "the other is" if unknown == 1 else f"the other {unknown:,} are"
        notes.append(
            f"From {counted(n_known, 'value')}; {rest} averaged over, among such patients."
        )
    return " ".join(notes)


def as_of_now(sheet: Sheet) -> str:
    """At a landmark, what to enter and whom the answer is learnt from."""
    cohort = sheet.cohort
    if not measured_again(cohort):
        return ""
    return (
        "Enter the values marked “now” as they are now, and any others as they were at the start. "
        f"The answer comes from the {counted(len(cohort.y), 'patient')} who were {so_far(sheet)}, "
        "with the latest values that they had by then."
    )


def about_limits(sheet: Sheet) -> str:
    """Why the sentence and the chart differ."""
    return (
        f"The limits in the sentence are for {sheet.time_names[sheet.time]} alone. The curve's "
        "band is wider, because it holds at all times at once."
    )


def caveats(sheet: Sheet) -> list[str]:
    values = (
        f"The values of {listed(now)} are the patient's now, and any others those of the start."
        if (now := [sheet.form.naming.title(name) for name in measured_again(sheet.cohort)])
        else "The values to enter are those at the time when the data recorded them, not today's."
    )
    later = (
        f"The answer is for those who are {so_far(sheet)}, and says nothing of the time before. "
        f"{values}"
    )
    partly = (
        "The answer is the average for patients who have the values entered. Its limits are for "
        "that average: with more values, the answer may well move beyond them."
    )
    patient = sheet.outlook.subject
    return [
        f"The limits are {confidence(sheet.outlook.band.alpha)} confidence limits: for one time in "
        "a sentence or a table, and for all times at once in the curve's band. They are for the "
        "share among patients like this one, and do not say what will happen to one person.",
        *([partly] if sheet.form.n_unknown(patient) else []),
        *(["Each patient counts once, under the event that came first."] if sheet.cause else []),
        *gains.caveats(sheet),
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


def from_cohort(sheet: Sheet) -> str:
    """What the reasons account for."""
    usual, own = (sheet.share_of(x) for x in (sheet.outlooks.everyone, sheet.outlook))
    arm = f" {sheet.arms[0].name}" if sheet.arms else ""
    return (
        f"In the whole cohort, {about_share(usual)} in 100 {own.state.phrase} {when(sheet)}, and "
        f"{about_share(own)} of those like this one{arm}. Each value's part in the difference:"
    )


def why_not(sheet: Sheet) -> str:
    """Why there are no reasons to give; nothing if there are."""
    if sheet.is_stopped:
        return "There is no answer to explain."
    if not sheet.outlook.subject.values:
        return "With no covariates, nothing sets one patient apart from another."
    if not sheet.form.known(sheet.outlook.subject):
        return "Enter a value to see how it moves the answer from the whole cohort's."
    if not (sheet.is_supported and sheet.share_of(sheet.outlooks.everyone).found.supported):
        time = sheet.time_names[sheet.time]
        return f"There are {TOO_FEW} at {time} to set this one against the whole cohort."
    return ""


def rests_on(sheet: Sheet, similar: Similar) -> str:
    count = round(similar.in_effect)
    if sheet.outlook.subject.is_unasked:
        return f"The answer is the whole cohort's own curve, from {counted(count, 'patient')}."
    return (
        f"In effect, the answer rests on {counted(count, 'similar patient')}. The model allows "
        "for the ways in which they differ from this one."
    )


def curve_names(sheet: Sheet) -> list[str]:
    """This patient's, and any pinned one's. Two are named by the values in which they differ."""
    patient = sheet.outlook.subject
    if not sheet.what_if:
        return [EVERYONE if patient.is_unasked else "This patient"]
    pair = patient, sheet.what_if.pinned.subject
    differing = sheet.form.differing(*pair)
    # What follows from another value need not be named.
    differing = [x for x in differing if x not in sheet.consultation.filled] or differing
    fields = [sheet.form.field(x) for x in differing[:_MOST_CHANGES]]
    more = [f"{len(differing) - len(fields):,} more"] * (len(differing) > len(fields))
    names = [joined([*(field.named(subject) for field in fields), *more]) for subject in pair]
    return [EVERYONE if x.is_unasked else name for x, name in zip(pair, names, strict=True)]


def what_if(sheet: Sheet) -> str:
    """Nothing, unless a patient is pinned and differs."""
    if sheet.lack:
        return f"No comparison with the pinned patient. {sheet.lack}"
    if not sheet.what_if:
        return ""
    both = f" Both are {sheet.arms[0].name}." if sheet.arms else ""
    found = difference_at(for_one_time(sheet.what_if.difference), sheet.time)
    own, pinned = (sheet.share_of(x) for x in (sheet.outlook, sheet.what_if.pinned))
    if not all(each.supported for each in (found, own.found, pinned.found)):
        time = sheet.time_names[sheet.time]
        return f"There are {TOO_FEW} at {time} to compare with the pinned patient."
    # The two answers are rounded, and a reader will subtract them.
    gap = own.count - pinned.count
    lower, upper = min(found.lower, gap / 100), max(found.upper, gap / 100)
    verdict = "" if found.lower > 0 or found.upper < 0 else ", so there may be none"
    now, was = (
        "in the whole cohort" if name == EVERYONE else f"with {name}" for name in curve_names(sheet)
    )
    return (
        f"Pinned, {was}: {about_share(pinned)} in 100 {pinned.state.phrase}. {capital(now)} "
        f"the difference is {points(gap / 100)} (between {points(lower)} and {points(upper)})"
        f"{verdict}.{both} This is an association, not the effect of a change."
    )


def outcome(sheet: Sheet, row: int) -> str:
    code, time = sheet.cohort.y[row]
    what = events_of(sheet.cohort)[int(code) - 1].happened if code else well(sheet)
    return f"{what} at {as_age(about_time(time, sheet.cohort.time_unit), sheet.cohort.by_age)}"
