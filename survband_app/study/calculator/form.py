"""The calculator's form: the Patient page's, with nothing that rests on fewer than ten patients."""

from dataclasses import replace
from typing import Any

from survband_app.study.outlook import NOT_RECORDED, Field, Sheet
from survband_app.study.wording import number
from survband_core import Formula
from survband_core.cohort import measured_again
from survband_core.explanation import (
    Condition,
    Hint,
    Pooled,
    pool,
    pooled_bounds,
    pooled_hints,
    pooled_rules,
    usual_hint,
)
from survband_core.formula import Variable, parts_of

_OTHER = -1


def form_part(sheet: Sheet, formula: Formula) -> dict[str, Any]:
    form, variables = sheet.form, parts_of(formula).covariates
    pooled = {j: x for j, x in pool(sheet.cohort.X, variables).items() if j not in form.hidden}
    order, fields = [place for place in form.order if place in pooled], []
    for place in order:
        field, variable, own = form.field(place), variables[place], pooled[place]
        hints = [
            {"when": _plain(condition), "text": _probably(field, variable, hint)}
            | ({"code": hint.level} if own.codes else {})
            for condition, hint in pooled_hints(form.ties, pooled, place)
        ]
        heading = field.heading + ", now" * (field.key in measured_again(sheet.cohort))
        fields.append(_field(field, variable, own) | {"heading": heading, "hints": hints})
    return {
        "fields": fields,
        "rules": [
            rule._asdict() | {"when": [_plain(condition) for condition in rule.when]}
            for rule in pooled_rules(form.ties, pooled)
        ],
        "groups": [*form.ties.groups(order), *([place] for place in form.hidden)],
    }


def _field(field: Field, variable: Variable, pooled: Pooled) -> dict[str, Any]:
    """Of the Patient page's field only the names are used, as the rest is made of rows."""
    codes = {_value(variable, code): code for code in pooled.codes}
    named = [level for level in field.levels if level in codes]
    levels = [
        {"code": codes[x], "text": field.text(x), "with_unit": field.naming.with_unit(field.key, x)}
        for x in named
    ]
    if levels and variable.other is not None:
        levels.append({"code": _OTHER, "text": "(a rarer one)", "with_unit": "(a rarer one)"})
    is_taken = any(field.text(level).lower() == NOT_RECORDED for level in named)
    is_partial = len(named) < len(field.levels) and bool(named) and variable.other is None
    unit = field.naming.unit(field.key)
    description = variable.description
    return {
        "place": field.place,
        "name": field.name,
        "unit": unit if unit in ("", "%") else f" {unit}",
        "about": "" if description in (field.name, field.heading, unit) else description,
        "usual": "leave empty for any other" if is_partial else _usual(field, pooled),
        "gap": "" if variable.gap is None else "(left blank)" if is_taken else NOT_RECORDED,
        "levels": levels,
        "has_buttons": replace(field, levels=tuple(named)).has_buttons,
        "range": None if levels else _range(field, variable),
    }


def _range(field: Field, variable: Variable) -> dict[str, Any]:
    bounds = {name: float(value) for name, value in vars(pooled_bounds(variable)).items()}
    return bounds | {"texts": [_rough(field, bounds[end]) for end in ("least", "most")]}


def _usual(field: Field, pooled: Pooled) -> str:
    if pooled.codes or not (hint := usual_hint(pooled)):
        return ""
    return f"usually {_span(field, hint)}"


def _rough(field: Field, value: float) -> str:
    """A date has no day, which would look like someone's own."""
    return field.text(value)[:-3] if field.is_date else number(value)


def _span(field: Field, hint: Hint) -> str:
    return " to ".join(dict.fromkeys(_rough(field, end) for end in (hint.low, hint.high)))


def _probably(field: Field, variable: Variable, hint: Hint) -> str:
    if hint.level is None:
        return f"probably {_span(field, hint)}"
    text = field.probably(replace(hint, level=_value(variable, hint.level)))
    return " (about ".join(text.rsplit(" (", 1))


def _value(variable: Variable, code: float) -> str | float:
    return str(variable.levels[int(code)]) if variable.levels else code


def _plain(condition: Condition) -> dict[str, Any]:
    return {name: value for name, value in condition._asdict().items() if value is not None}
