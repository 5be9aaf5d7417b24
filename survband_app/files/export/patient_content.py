"""What one patient's handout says, in order. It holds nothing of any other patient's row."""

import datetime
from functools import partial
from itertools import chain, zip_longest

from survband_app.files.export import patient_figures as figures
from survband_app.files.export.drawing import GREY
from survband_app.files.export.patient_blocks import (
    INK,
    Beside,
    Block,
    Handout,
    Items,
    Later,
    Table,
    Text,
    lines,
)
from survband_app.study.outlook import (
    Sheet,
    curves,
    gains,
    hundreds,
    phrases,
    record,
    tables,
    words,
)
from survband_app.study.wording import (
    NOT_A_DEVICE,
    NOT_AN_EFFECT,
    at_landmark,
    capital,
    cohort_size,
    points,
    time_title,
)
from survband_app.version import VERSION

_TITLE = "One patient's outlook"
_DISCLAIMER = Text(["", NOT_A_DEVICE])
# Columns of numbers that fit beside the reasons, and across the page.
_BESIDE, _IN_WHOLE = 3, 5
_INCHES_A_LAYER = 0.15
_BESIDE_ARMS, _ABOVE_ARMS = (3.3, 1.9), (7.0, 1.6)  # the curves' inches


def handout(sheet: Sheet) -> Handout:
    if sheet.is_stopped:
        return Handout(_TITLE, [*_opening(sheet), *_values(sheet), _DISCLAIMER], _names(sheet))
    pictures, values = _pictures(sheet), _values(sheet)
    blocks = [
        *_opening(sheet),
        # The first page must say whom it is about, however much room the pictures take.
        *([*values, *pictures] if _has_many_states(sheet) else [*pictures, *values]),
        Later(partial(_background, sheet)),
        *_small_print(sheet),
    ]
    return Handout(_TITLE, blocks, _names(sheet))


def _names(sheet: Sheet) -> frozenset[str]:
    cohort, subjects = sheet.cohort, [sheet.outlook.subject]
    subjects += [sheet.what_if.pinned.subject] if sheet.what_if else []
    names = [cohort.name, cohort.event_name, cohort.time_unit, *cohort.causes]
    names += [column for doubt in cohort.doubts for column in doubt.columns]
    names += [arm.name.partition(" ")[2] for arm in sheet.arms]
    names += [subject.label for subject in subjects[:1] if not subject.is_new]
    for field in map(sheet.form.field, chain(*record.places(sheet))):
        values = [*field.levels, *(subject.values[field.place] for subject in subjects)]
        names += [field.name, field.naming.unit(field.key), *map(field.text, values)]
    return frozenset(filter(None, names))


def _opening(sheet: Sheet) -> list[Block]:
    cohort, patient = sheet.cohort, sheet.outlook.subject
    source = (
        f"From {cohort.name}{at_landmark(cohort)}: {cohort_size(cohort, 'patient')}. "
        f"Made on {datetime.date.today().isoformat()} with survband {VERSION}."
    )
    context = f"{words.whole_cohort(sheet)} {words.whose(sheet)}"
    style = "body" if _has_many_states(sheet) and not sheet.is_stopped else "headline"
    return [
        *lines(
            "title", f"Patient {patient.label}" if patient.label and not patient.is_new else _TITLE
        ),
        *lines("note", source),
        *(Text(line, style) for line in words.headline_lines(sheet)),
        *lines("warning", *words.stops(sheet)),
        *lines("body", *gains.details(sheet), context, words.what_if(sheet)),
        *lines("warning", *words.warnings(sheet)),
    ]


def _has_many_states(sheet: Sheet) -> bool:
    return not sheet.arms and len(sheet.shares) > figures.MOST_UNNUMBERED


def _pictures(sheet: Sheet) -> list[Block]:
    columns = []
    for hundred in hundreds(sheet):
        title = ", ".join(filter(None, [hundred.title, phrases.when(sheet)]))
        icons = [*lines("caption", capital(title)), figures.hundred_icons(hundred.groups)]
        texts = [Text(["", n, f" {text}"] if n else [text]) for _, n, text in hundred.legend]
        marks = [figures.icon_key(own) for own, _, _ in hundred.legend]
        if _has_many_states(sheet):
            return [*_curve(sheet), Beside(icons, [Items(texts, 2, marks)], 0.26)]
        columns.append([*icons, Items(texts, 1, marks)])
    if len(columns) < 2:
        return [Beside(_curve(sheet), columns[0] if columns else [], 0.66)]
    if len(columns) == 2:
        return [Beside(_curve(sheet, _BESIDE_ARMS), [Beside(columns[0], columns[1])], 0.48)]
    rows = zip_longest(columns[::3], columns[1::3], columns[2::3])
    return [
        *_curve(sheet, _ABOVE_ARMS),
        *(Beside(left, [Beside(middle or [], right or [])], 1 / 3) for left, middle, right in rows),
    ]


def _curve(sheet: Sheet, inches: tuple[float, float] = figures.CURVE_INCHES) -> list[Block]:
    layers = curves.layers(sheet)
    keys = [(name, figures.line_key(colour)) for name, _, colour in curves.bands(sheet)]
    if curves.everyone(sheet):
        keys.append((words.EVERYONE, figures.line_key(GREY, (4, 2))))
    if layers:
        keys = [(x.state.title, figures.layer_key(x.state.colour)) for x in layers]
        if _has_many_states(sheet):
            keys = [(f"{n}. {title}", mark) for n, (title, mark) in enumerate(keys, 1)]
        keys.append((f"Limits: {layers[0].state.title}", figures.line_key(INK, (1, 2))))
    if layers and _has_many_states(sheet):
        inches = 7.0, max(inches[1], 0.4 + _INCHES_A_LAYER * len(layers))
    axis = time_title(curves.clock(sheet).unit, sheet.cohort.by_age)
    return [
        *lines("caption", "Of such patients" if layers else sheet.state.title),
        Later(lambda: [figures.curve_chart(sheet, inches)]),
        *lines("axis", axis),
        Items(
            [Text([name]) for name, _ in keys],
            2 if sheet.what_if or inches == _BESIDE_ARMS else 3,
            [mark for _, mark in keys],
        ),
        *lines("note", words.about_limits(sheet) * sheet.is_supported),
    ]


def _values(sheet: Sheet) -> list[Block]:
    texts = [Text(pieces) for pieces in record.values(sheet)]
    return [
        *lines("heading", "This patient"),
        *([Items(texts, 3)] if texts else []),
        Later(lambda: lines("note", record.not_known(sheet))),
    ]


def _background(sheet: Sheet) -> list[Block]:
    found = tables.by_time(sheet)
    similar = sheet.outlooks.similar(sheet.outlook.subject, sheet.cause)
    corner = phrases.when(sheet).split()[0].capitalize()
    is_narrow = len(found.columns) <= _BESIDE
    if len(found.columns) > _IN_WHOLE:
        found = found.T
    parts = (found.iloc[:, n : n + _IN_WHOLE] for n in range(0, found.shape[1], _IN_WHOLE))
    times = [
        *lines(
            "heading",
            "Over time" if sheet.cause and not (sheet.arms or sheet.what_if) else sheet.state.title,
        ),
        *(Table([[corner, *x.columns], *x.itertuples(name=None)]) for x in parts),
        *lines("small", words.rests_on(sheet, similar)),
    ]
    share = 0.5 if len(found.columns) < _BESIDE else 0.42
    if is_narrow:
        return [Beside(_why(sheet), times, share)]
    # A column is never parted by the end of a page.
    return [*times, Beside(_why(sheet), [], 0.66)]


def _why(sheet: Sheet) -> list[Block]:
    if excuse := words.why_not(sheet):
        return [*lines("heading", "Why"), *lines("small", excuse)]
    reasons = sheet.reasons(sheet.outlooks.reasons(sheet.outlook.subject, sheet.cause))
    rows = [[x.title, points(x.points / 100)] for x in reasons]
    rows.append(["Together", points(sum(x.points for x in reasons) / 100)])
    return [
        *lines("heading", "Why"),
        *lines("small", words.from_cohort(sheet)),
        Table([["Value", "In\u00a0100"], *rows]),
        *lines("note", words.ASSOCIATION),
    ]


def _small_print(sheet: Sheet) -> list[Block]:
    cautions = [line for line in sheet.outlook.cautions if line != sheet.outlook.warning]
    method = record.method(sheet)
    return [
        *lines("heading", "Where the treatment's effect comes from" * bool(sheet.findings)),
        *lines("small", " ".join(gains.evidence(sheet))),
        *lines("heading", "Caveats"),
        _DISCLAIMER,
        *lines("small", " ".join(cautions), " ".join(words.caveats(sheet))),
        *lines("small", NOT_AN_EFFECT if sheet.what_if else ""),
        *([Text(["", "Method. ", method])] if method else []),
    ]
