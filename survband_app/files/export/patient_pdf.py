"""One patient's answer on one page. It holds nothing of any other patient's row."""

import datetime
import io
from collections.abc import Sequence
from functools import partial

from reportlab.lib.pagesizes import A4
from reportlab.lib.units import inch, mm
from reportlab.platypus import Flowable, Image, KeepInFrame, SimpleDocTemplate, Spacer, Table

from survband_app.files.export.drawing import printable
from survband_app.files.export.paper_text import BLUE, GREY, TYPESETTING, paragraph
from survband_app.files.export.patient_figures import (
    CURVE_INCHES,
    curve_image,
    hundred_icons,
    icon_key,
)
from survband_app.study.outlook import Sheet, icon_groups, icon_legend, tables, words
from survband_app.study.wording import NOT_A_DEVICE, NOT_AN_EFFECT, cohort_size, points
from survband_app.version import VERSION
from survband_core.messages import counted

_MARGIN = 14 * mm
_WIDTH = A4[0] - 2 * _MARGIN - 12  # a frame pads each side by 6 points
_LEFT = 0.42 * _WIDTH
_MOST_VALUES, _LONGEST_CELL = 30, 60
_small = partial(paragraph, size=7.5, after=2)


def patient_pdf(sheet: Sheet) -> bytes:
    # These take the time, and need not hold up other visitors' files.
    curve = curve_image(sheet)
    patient, outlooks = sheet.outlook.subject, sheet.outlooks
    similar = words.rests_on(sheet, outlooks.similar(patient, sheet.cause))
    reasons = [] if words.why_not(sheet) else sheet.reasons(outlooks.reasons(patient, sheet.cause))
    why = [[x.title, x.typical, points(x.points / 100)] for x in reasons]
    file = io.BytesIO()
    with TYPESETTING:
        story = [
            *_opening(sheet),
            _beside(
                [Image(io.BytesIO(curve), *(side * inch for side in CURVE_INCHES))],
                _icons(sheet),
                CURVE_INCHES[0] * inch + 10,
            ),
            *_values(sheet),
            _beside(_why(sheet, why), [*_times(sheet), _small(similar)], _LEFT),
            *_small_print(sheet),
        ]
        margins = {f"{side}Margin": _MARGIN for side in ("left", "right", "top", "bottom")}
        document = SimpleDocTemplate(
            file,
            pagesize=A4,
            title="One patient's outlook",
            author="",
            creator="survband",
            **margins,
        )
        # Whatever would run onto a second page makes the first a little smaller instead.
        document.build([KeepInFrame(0, 0, story, mode="shrink")])
    return file.getvalue()


def _opening(sheet: Sheet) -> list[Flowable]:
    cohort, patient = sheet.cohort, sheet.outlook.subject
    title = (
        f"Patient {printable(patient.label)}"
        if patient.label and not patient.is_new
        else "One patient's outlook"
    )
    source = (
        f"From {printable(cohort.name)}: {cohort_size(cohort, 'patient')}. "
        f"Made on {datetime.date.today().isoformat()} with survband {VERSION}."
    )
    compared = [words.what_if(sheet)] if sheet.what_if else []
    return [
        paragraph("", title, size=15, colour=BLUE, after=2),
        _small(source, colour=GREY, after=7),
        paragraph(*words.headline(sheet), size=13, after=3),
        *(paragraph(line, after=3) for line in [words.whole_cohort(sheet), *compared]),
        *(
            paragraph("", line, after=3, colour="#8A4B00")
            for line in [sheet.outlook.warning]
            if line
        ),
        Spacer(0, 4),
    ]


def _icons(sheet: Sheet) -> list[Flowable]:
    if not sheet.is_supported:
        return []
    groups = icon_groups(sheet.shares)
    keys = [
        [icon_key(own), _small("", str(sum(x.count for x in own)), f" {meaning}")]
        for meaning, own in icon_legend(groups).items()
    ]
    style = [("VALIGN", (0, 0), (-1, -1), "MIDDLE"), *_padding(0)]
    legend = Table(keys, [30, _WIDTH - CURVE_INCHES[0] * inch - 50], style=style, hAlign="LEFT")
    return [_small("", words.when(sheet).capitalize()), hundred_icons(groups), Spacer(0, 3), legend]


def _values(sheet: Sheet) -> list[Flowable]:
    order, values = sheet.outlooks.order, sheet.outlook.subject.values
    assumed, cells = sheet.consultation.assumed, []
    # What was entered is never crowded out by what was not.
    shown = sorted(sorted(order, key=assumed.__contains__)[:_MOST_VALUES], key=order.index)
    for field in map(sheet.outlooks.field, shown):
        name, value = (
            printable(x, _LONGEST_CELL) for x in (field.name, field.text(values[field.place]))
        )
        cells.append(_small(f"{name}: ", value, "\u00a0*" if field.place in assumed else ""))
    rows = [[*cells[n : n + 3], "", ""][:3] for n in range(0, len(cells), 3)]
    notes = ["* Not entered, and taken as typical."] if assumed else []
    if len(order) > len(shown):
        notes.append(f"Not listed: {counted(len(order) - len(shown), 'more value')}.")
    style = [("VALIGN", (0, 0), (-1, -1), "TOP"), *_padding(1)]
    return [
        *_heading("This patient"),
        Table(rows, [_WIDTH / 3] * 3, style=style, hAlign="LEFT"),
        _small(" ".join(notes), colour=GREY),
    ]


def _why(sheet: Sheet, rows: list[list[str]]) -> list[Flowable]:
    if not rows:
        return [*_heading("Why"), _small(words.why_not(sheet))]
    return [
        *_heading("Why"),
        _small(words.against_typical(sheet)),
        _table([["Value", "Typical", "Points"], *rows], (0.55, 0.26, 0.19), _LEFT),
        _small(words.ASSOCIATION, colour=GREY),
    ]


def _times(sheet: Sheet) -> list[Flowable]:
    found = tables.by_time(sheet)
    word = words.when(sheet).split()[0].capitalize()
    rows = [[word, *found.columns], *([when, *row] for when, row in found.iterrows())]
    lengths = [max(len(row[n]) for row in rows[1:]) + 6 for n in range(len(rows[0]))]
    title = "Over time" if sheet.cause else sheet.state.title
    return [*_heading(title), _table(rows, [x / sum(lengths) for x in lengths], _WIDTH - _LEFT)]


def _small_print(sheet: Sheet) -> list[Flowable]:
    plan, settings, forest = sheet.outlooks.plan, sheet.outlooks.settings, sheet.outlooks.forest
    n_training = len(sheet.cohort.y) - len(plan.held_out)
    method = (
        f"A guided survival forest (a penalised Cox model, corrected by {plan.n_pairs:,} pairs of "
        f"trees) was fitted to {counted(n_training, 'patient')}, with seed {plan.seed}, "
        f"{forest.subsample_size_:,} patients a tree, node size {plan.node_size or 'automatic'}, "
        f"mtry {forest.max_features_:,} and {settings.n_draws:,} simulated curves. "
        f"{'Anyone taken from the data was left out. ' if plan.held_out else ''}"
        "The reasons are Shapley values of the prediction, against the typical patient."
    )
    caveats = [
        *sheet.outlook.cautions[:6],
        *words.caveats(sheet),
        *([NOT_AN_EFFECT] if sheet.what_if else []),
    ]
    return [
        *_heading("Caveats"),
        _small("", NOT_A_DEVICE),
        *map(_small, caveats),
        *_heading("Method"),
        _small(method),
    ]


def _heading(title: str) -> list[Flowable]:
    return [Spacer(0, 7), paragraph("", title, size=10, colour=BLUE, after=3)]


def _table(rows: Sequence[Sequence[str]], shares: Sequence[float], width: float) -> Table:
    heads, *body = ([printable(cell, _LONGEST_CELL) for cell in row] for row in rows)
    cells = [[_small("", x) for x in heads], *([_small(x) for x in row] for row in body)]
    style = [("LINEBELOW", (0, 0), (-1, -1), 0.4, "#D5DBE1"), ("VALIGN", (0, 0), (-1, -1), "TOP")]
    widths = [share * (width - 12) for share in shares]
    return Table(cells, widths, style=[*style, *_padding(2)], hAlign="LEFT", spaceAfter=4)


def _beside(left: list[Flowable], right: list[Flowable], width: float) -> Table:
    style = [("VALIGN", (0, 0), (-1, -1), "TOP"), *_padding(0, right=10)]
    return Table([[left, right or ""]], [width, _WIDTH - width], style=style, hAlign="LEFT")


def _padding(vertical: float, right: float = 3) -> list[tuple]:
    sides = {"LEFT": 0, "RIGHT": right, "TOP": vertical, "BOTTOM": vertical}
    return [(f"{side}PADDING", (0, 0), (-1, -1), size) for side, size in sides.items()]
