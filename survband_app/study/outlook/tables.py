"""A sheet's tables. Their cells are plain text."""

import pandas as pd

from survband_app.study.outlook import gains, words
from survband_app.study.outlook.outlooks import Outlook
from survband_app.study.outlook.phrases import when
from survband_app.study.outlook.sheet import Sheet
from survband_app.study.outlook.states import shares_at
from survband_app.study.subjects import from_row
from survband_app.study.wording import capital
from survband_core.explanation import Similar

_NEAREST_COVARIATES = 4


def by_time(sheet: Sheet) -> pd.DataFrame:
    """A row for each time, with the limits for that time alone. Competing events have a column
    each, in place of the cohort's, unless two patients are compared."""
    times = sheet.outlooks.times

    def cells(outlook: Outlook, cause: int | None) -> list[str]:
        every = (share for time in times for share in shares_at(outlook, sheet.states, time))
        return [words.cell(share) for share in every if share.state.cause == cause]

    names = words.curve_names(sheet)
    columns = [(names[0], cells(sheet.outlook, sheet.cause))]
    if sheet.arms:
        columns = []
    for arm in (arm for arm in sheet.arms if not arm.lack):
        columns.append((capital(arm.name), cells(arm.outlook, sheet.cause)))
        if arm.benefit:
            columns.append(("Difference", [gains.cell(sheet, arm, time) for time in times]))
    if sheet.what_if:
        name = f"Pinned: {names[1]}" if sheet.arms else names[1]
        columns.append((name, cells(sheet.what_if.pinned, sheet.cause)))
    elif sheet.cause and not sheet.arms:
        none, *events = (share.state for share in sheet.shares)
        columns = [(state.title, cells(sheet.outlook, state.cause)) for state in [*events, none]]
    if not (sheet.cause or sheet.arms or words.EVERYONE in names) or not columns:
        columns.append((words.EVERYONE, cells(sheet.outlooks.everyone, sheet.cause)))
    word = when(sheet).split()[0]
    heading = (
        word.capitalize()
        if sheet.cause and not (sheet.what_if or sheet.arms)
        else f"{sheet.state.title} {word}"
    )
    titles, values = zip(*columns, strict=True)
    return pd.DataFrame(values, titles, pd.Index(sheet.time_names.values(), name=heading)).T


def nearest(sheet: Sheet, similar: Similar) -> pd.DataFrame:
    """These are other patients' rows, so they belong on the screen and in no file."""
    cohort, rows = sheet.cohort, {}
    fields = [sheet.form.field(x) for x in sheet.form.known(sheet.outlook.subject)]
    fields = fields[:_NEAREST_COVARIATES]
    for row in similar.nearest:
        values = from_row(cohort, row).values
        cells = [field.text(values[field.place]) for field in fields]
        rows[cohort.labels[row]] = [words.outcome(sheet, row), *cells]
    titles = ["Outcome", *(field.heading for field in fields)]
    return pd.DataFrame.from_dict(rows, orient="index", columns=titles).rename_axis("Patient")
