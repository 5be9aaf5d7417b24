"""A treatment's arms side by side: in numbers that agree with each other, and in plain text."""

import math
from dataclasses import dataclass

from survband_app.study.outlook.evidence import Findings
from survband_app.study.outlook.outlooks import Arm
from survband_app.study.outlook.phrases import about_share, doing, of_100, when, whom
from survband_app.study.outlook.sheet import Sheet
from survband_app.study.outlook.states import Share, shares_at
from survband_app.study.outlook.treatment import InData, Published
from survband_app.study.wording import (
    PER_YEAR,
    TOO_FEW,
    Terms,
    capital,
    confidence,
    joined,
    number,
    points,
)
from survband_core.readouts import (
    benefit_at,
    for_one_time,
    number_needed_to_treat,
    time_gained,
)

_MOST_TO_TREAT = 1000

NOT_RANDOMISED = (
    "Treatment was not randomised, so this is an association: what was not measured can explain it."
)


@dataclass(frozen=True)
class Gain:
    """In whole points of the sheet's state, at one time. ``points`` is the difference between the
    two counts as they are shown, since a reader will subtract them."""

    points: int
    lower: int
    upper: int
    is_shown: bool  # whether the limits exclude no difference


def share(sheet: Sheet, arm: Arm, time: float | None = None) -> Share | None:
    """None unless it is supported."""
    own = sheet.share_of(arm.outlook, time)
    return own if own.found.supported and not arm.lack else None


def gain(sheet: Sheet, arm: Arm, time: float | None = None) -> Gain | None:
    first, own = (share(sheet, each, time) for each in (sheet.arms[0], arm))
    if not (first and own and arm.benefit):
        return None
    found = benefit_at(for_one_time(arm.benefit), time or sheet.time)
    if not found.supported:
        return None
    gap, sign = own.count - first.count, -1 if sheet.cause else 1
    lower, upper = sorted(round(100 * sign * limit) for limit in (found.lower, found.upper))
    return Gain(gap, min(lower, gap), max(upper, gap), found.lower > 0 or found.upper < 0)


def headline(sheet: Sheet) -> list[str]:
    """As ``words.headline``; nothing if no arm can be answered for at this time."""
    given = [(arm, own) for arm in sheet.arms if (own := share(sheet, arm))]
    if not given:
        return ["", "No answer", " for any arm."] if all(x.lack for x in sheet.arms) else []
    (first, own), *others = given
    opening = f"Of 100 patients {whom(sheet)}, "
    pieces = [opening, doing(about_share(own), own.state.phrase), f" {when(sheet)} {first.name}"]
    for arm, own in others:
        pieces[-1] += ", and " if len(others) == 1 else "; and " if arm is others[-1][0] else "; "
        name = short_name(sheet.arms[0].name, arm.name)
        pieces += [of_100(own.found.estimate, own.count), f" {name}"]
        if found := gain(sheet, arm):
            pieces[-1] += ": " if sheet.is_causal else ": they "
            pieces += [_size(sheet, found), f" ({_limits(sheet, found)})"]
    if not others:
        pieces[-1] += f" ({of_100(own.found.lower)} to {of_100(own.found.upper)})"
    pieces[-1] += "."
    return pieces


def in_brief(sheet: Sheet) -> list[str]:
    given = [(arm, own) for arm in sheet.arms if (own := share(sheet, arm))]
    counts = [f"{of_100(own.found.estimate, own.count)} {arm.name}" for arm, own in given]
    return [f"{sheet.state.title} {when(sheet)}, in 100: ", ", ".join(counts)] if given else []


def warnings(sheet: Sheet) -> list[str]:
    """Why an arm has no number, and what the others rest on."""
    treatment, lines = sheet.consultation.treatment, []
    for arm in sheet.arms:
        if arm.lack:
            lines.append(f"No number {arm.name}. {arm.lack}")
        elif not share(sheet, arm) and any(share(sheet, other) for other in sheet.arms):
            lines.append(f"No number {arm.name}: {TOO_FEW} remain {when(sheet)}.")
    if isinstance(treatment, Published):
        lines.append(rests_on(sheet, treatment))
    elif not sheet.is_causal and any(gain(sheet, arm) for arm in sheet.arms):
        lines.append(NOT_RANDOMISED)
    if isinstance(sheet.findings, Findings) and any(gain(sheet, arm) for arm in sheet.arms):
        lines += [line.text for line in sheet.findings.lines if line.warns]
    return lines


def evidence(sheet: Sheet) -> list[str]:
    """What the whole cohort shows, but for what is among the warnings."""
    if not isinstance(sheet.findings, Findings):
        return [sheet.findings] if sheet.findings else []
    return [line.text for line in sheet.findings.lines if not line.warns]


def details(sheet: Sheet) -> list[str]:
    """For each arm: whether it differs, the number needed to treat, and the time gained."""
    lines = []
    for arm in sheet.arms:
        if not (arm.benefit and (found := gain(sheet, arm))):
            continue
        name = f"{capital(arm.name)}: " if len(sheet.arms) > 2 else ""
        doubt = "" if found.is_shown else "There may be no difference. "
        supposing = "" if sheet.is_causal else "If the difference were the treatment's doing: "
        said = f"{supposing}{_needed(sheet, arm)}, and {_time_gained(sheet, arm)}."
        lines.append(name + doubt + capital(said))
    if sheet.cause and lines:
        well = ((x, shares_at(x.outlook, sheet.states, sheet.time)[0]) for x in sheet.arms)
        counts = [f"{about_share(own)} {x.name}" for x, own in well if share(sheet, x)]
        lines.append(f"Counting every event, these {sheet.states[0].phrase}: {joined(counts)}.")
    return lines


def caveats(sheet: Sheet) -> list[str]:
    return treatment_caveats(sheet) if sheet.arms else []


def treatment_caveats(sheet: Sheet) -> list[str]:
    if (treatment := sheet.consultation.treatment) is None:
        return []
    if not isinstance(treatment, InData):
        return [
            "The published hazard ratio is taken to hold for this patient, and at every time from "
            "the curve's start. The limits allow for its interval and for the curve's, but not for "
            "a difference between its trial's patients and these."
        ]
    named = [sheet.form.naming.title(name) for name in treatment.modifiers]
    also = f", and with their {joined(named)}" if named else ""
    return [
        f"The difference between the arms is that among patients at this one's level of risk"
        f"{also}. If the treatment works only for some, by a value that was not named as a "
        "modifier, it is too high for some such patients and too low for others."
    ]


def method(sheet: Sheet) -> str:
    """A sentence and a space, if the treatment is in the data."""
    return bool(sheet.outlooks.plan.treatment) * (
        "The treatment's effect is not shrunk, and may vary with risk, with time and with any "
        "named modifier; all arms share one set of similar patients. "
    )


def cell(sheet: Sheet, arm: Arm, time: float) -> str:
    """Its difference from the reference, for a table."""
    found = gain(sheet, arm, time)
    if found is None:
        return "no number"
    estimate, lower, upper = (points(x / 100) for x in (found.points, found.lower, found.upper))
    return f"{estimate} ({lower} to {upper})"


def short_name(first: str, name: str) -> str:
    """For an arm that is named after the first."""
    return "with it" if first.replace("without", "with", 1) == name != first else name


def changes(is_causal: bool, cause: int | None) -> tuple[str, str]:
    """For a rise in the state's count, and for a fall."""
    if is_causal:
        return "more", "fewer"
    return ("worse", "better") if cause else ("better", "worse")


def _size(sheet: Sheet, found: Gain) -> str:
    if not found.points:
        return "no difference" if sheet.is_causal else "did as well"
    size, word = abs(found.points), changes(sheet.is_causal, sheet.cause)[found.points < 0]
    return f"{size} {word}" if sheet.is_causal else f"did {word} by {size}"


def _limits(sheet: Sheet, found: Gain) -> str:
    more, fewer = changes(sheet.is_causal, sheet.cause)
    if found.points and found.lower * found.upper >= 0:
        least, most = sorted([abs(found.lower), abs(found.upper)])
        return f"between {least} and {most}"
    return f"between {-found.lower} {fewer} and {found.upper} {more}"


def _needed(sheet: Sheet, arm: Arm) -> str:
    assert arm.benefit
    found = number_needed_to_treat(for_one_time(arm.benefit), sheet.time)
    helps = found.estimate > 0
    fewest, most = (found.to_help if helps else found.to_harm) or (math.inf, math.inf)
    if abs(found.estimate) > _MOST_TO_TREAT:
        return f"under one in {_MOST_TO_TREAT:,} treated is helped or harmed"
    limits = f"{fewest:,.0f} to {most:,.0f}"
    if most > _MOST_TO_TREAT:
        limits = f"{fewest:,.0f} at {'best' if helps else 'worst'}, and perhaps nobody"
    outcome = "helped" if helps else "harmed"
    return f"one in every {abs(found.estimate):,.0f} treated is {outcome} ({limits})"


def _time_gained(sheet: Sheet, arm: Arm) -> str:
    assert arm.benefit
    found, unit = time_gained(for_one_time(arm.benefit), sheet.time), sheet.cohort.time_unit
    figures, length = [found.estimate, found.lower, found.upper], 1.0
    if unit in PER_YEAR and sheet.time - sheet.outlooks.start >= PER_YEAR[unit]:
        unit, length = "months", PER_YEAR[unit] / 12
    word = "longer" if found.estimate >= 0 else "shorter"
    figures = figures if found.estimate >= 0 else [-found.estimate, -found.upper, -found.lower]
    reach = max(map(abs, figures)) / length
    places = max(0, 1 - math.floor(math.log10(reach))) if reach else 0
    size, lower, upper = (f"{x / length:z,.{places}f}".replace("-", "−") for x in figures)
    unit = (unit or "units").removesuffix("s" * (size == "1"))
    state = Terms.of(sheet.cohort).event(sheet.cause).last_seen
    return (
        f"the time {state} up to {sheet.time_names[sheet.time]} is {size} {unit} {word} "
        f"on average ({lower} to {upper})"
    )


def rests_on(sheet: Sheet, treatment: Published) -> str:
    if not treatment.untreated:
        return (
            f"No number with {treatment.name}: some of these patients had it, so its published "
            "effect would count twice. If a column says who had it, name that as the treatment."
        )
    ratio = treatment.ratio
    event = f" for {sheet.cohort.causes[treatment.cause - 1]}" if treatment.cause else ""
    return (
        f"This rests on a published hazard ratio of {number(ratio.estimate)}{event} "
        f"({confidence(1 - ratio.level)} interval {number(ratio.lower)} to {number(ratio.upper)}), "
        "not on these data."
    )
