"""The answer's HTML, which ``assets/patient.css`` styles. The template escapes every value."""

from collections.abc import Sequence

import pandas as pd

from survband_app.files.export import macros
from survband_app.study.outlook import Reason, Sheet, gains, hundreds, phrases, words

_PARTS = macros("patient.html")


def answer(sheet: Sheet) -> str:
    compared = words.what_if(sheet)
    if sheet.consultation.pinned and not (compared or sheet.is_stopped):
        compared = "Pinned. Change a value to see both curves, and the difference."
    # Several arms' would push the chart out of sight, so they stand with their own charts.
    details = gains.details(sheet) if len(sheet.arms) < 3 else []
    context = [*details, " ".join([words.whole_cohort(sheet), words.whose(sheet)])]
    lines = words.stops(sheet), words.warnings(sheet)
    return _PARTS.answer(words.headline_lines(sheet), context, compared, *lines)


def in_brief(sheet: Sheet) -> str:
    return _PARTS.in_brief(words.in_brief(sheet))


def icons(sheet: Sheet) -> str:
    return _PARTS.icons(hundreds(sheet), phrases.when(sheet))


def table(found: pd.DataFrame, caption: str = "") -> str:
    return _PARTS.table(found, caption)


def reasons(sheet: Sheet, found: Sequence[Reason]) -> str:
    longest = max(10, *(abs(reason.points) for reason in found))
    total = sum(reason.points for reason in found)
    opening, more_is_better = words.from_cohort(sheet), sheet.cause is None
    return _PARTS.reasons(opening, found, longest, total, more_is_better, words.ASSOCIATION)
