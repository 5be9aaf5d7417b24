"""The answer's HTML, which ``assets/patient.css`` styles. The template escapes every value."""

from collections.abc import Sequence

import pandas as pd

from survband_app.files.export import macros
from survband_app.study.outlook import Reason, Sheet, icon_groups, icon_legend, words

_PARTS = macros("patient.html")


def answer(sheet: Sheet) -> str:
    compared = words.what_if(sheet) if sheet.what_if else ""
    if sheet.consultation.pinned and not compared:
        compared = "Pinned. Change a value to see both curves, and the difference."
    lines = [words.whole_cohort(sheet), words.whose(sheet)]
    return _PARTS.answer(words.headline(sheet), " ".join(lines), compared, sheet.outlook.warning)


def icons(sheet: Sheet) -> str:
    groups = icon_groups(sheet.shares) if sheet.is_supported else []
    return _PARTS.icons(groups, icon_legend(groups), words.when(sheet))


def table(found: pd.DataFrame, caption: str = "") -> str:
    return _PARTS.table(found, caption)


def reasons(sheet: Sheet, found: Sequence[Reason]) -> str:
    longest = max(10, *(abs(reason.points) for reason in found))
    total = sum(reason.points for reason in found)
    return _PARTS.reasons(words.against_typical(sheet), found, longest, total, words.ASSOCIATION)
