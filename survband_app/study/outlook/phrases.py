"""The pieces that a sheet's sentences are made of. It is all plain text."""

from survband_app.study.outlook.sheet import Sheet
from survband_app.study.outlook.states import Share
from survband_app.study.wording import Terms, as_age, at_time
from survband_core.readouts import Readout

_SINGULAR = {"are": "is", "have": "has"}


def of_100(share: float, count: int | None = None) -> str:
    """Such as "72". It is 0 or 100 only if it is exactly so."""
    count = round(100 * share) if count is None else count
    if count == 0 and share > 0:
        return "fewer than 1"
    return "more than 99" if count == 100 and share < 1 else str(count)


def about(share: float, count: int | None = None) -> str:
    text = of_100(share, count)
    return f"about {text}" if text.isdecimal() else text


def about_share(share: Share) -> str:
    return about(share.found.estimate, share.count)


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


def well(sheet: Sheet) -> str:
    return Terms.of(sheet.cohort).event().last_seen


def doing(count: str, phrase: str) -> str:
    """Such as "about 3 are alive", or "about 1 is alive"."""
    if count.split()[-1] == "1":
        verb, rest = phrase.split(" ", 1)
        phrase = f"{_SINGULAR.get(verb, verb)} {rest}"
    return f"{count} {phrase}"


def whom(sheet: Sheet) -> str:
    """It follows "patients"."""
    found = "in the whole cohort" if sheet.consultation.is_empty else "like this one"
    return f"{found} who are {so_far(sheet)}" if so_far(sheet) else found
