"""What R's classes and attributes say of a column."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from survband_core.reading.formats import detect
from survband_core.reading.formats.raw import DAY, SECONDS_IN, Declared, Heading, as_text
from survband_core.reading.formats.typed.r_objects import RValue
from survband_core.reading.formats.typed.times import displayed, floats, instants

Columns = list[tuple[Heading, pa.Array]]

_UNITS = {"secs": "seconds", "mins": "minutes", "hours": "hours", "days": "days", "weeks": "weeks"}
_DISPLAYS = {"format.stata": detect.STATA, "format.spss": detect.SPSS, "format.sas": detect.SAS}
_SURV_PARTS: dict[str, tuple[Declared, ...]] = {
    "right": ("time", "event"),
    "counting": ("entry", "time", "event"),
}


def read_column(name: str, column: RValue) -> Columns:
    """One column, the several that a survival object holds, or none if it is not of values."""
    classes, values = column.texts("class"), column.vector
    if "POSIXlt" in classes:
        values = _clock_times(dict(column.items))
    if values is None:
        return []
    if "Surv" in classes:
        return _survival(name, column, values)
    # A matrix of one column, as scale() returns, will do.
    if any(size != "1" for size in column.texts("dim")[1:]):
        return []

    heading = describe(Heading(name), column.attributes, values)
    if "factor" in classes:
        levels = column.texts("levels")
        ordered = "ordered" in classes
        order = {level: level for level in levels if ordered and level}
        codes = pc.subtract(pc.if_else(pc.greater(values, 0), values, None), 1)
        heading = Heading(name, heading.description, order, ordered, declared="category")
        return [(heading, as_text(pa.array(levels, pa.string()).take(codes)))]
    cells, unit = _spelled(column, classes, values)
    return [(replace(heading, unit=unit), cells)]


def describe(heading: Heading, attributes: Mapping[str, RValue], values: pa.Array) -> Heading:
    """Add the labels and missing codes that haven, labelled, Hmisc or foreign attach."""

    def vector(name: str) -> pa.Array:
        found = attributes[name].vector if name in attributes else None
        return pa.array([], pa.string()) if found is None else found

    def first(name: str) -> str:
        return next(iter(as_text(vector(name)).to_pylist()), "")

    description = first("label") or heading.description
    # Hmisc's units are words for people; those of a difftime are its stored unit.
    if first("units") and "difftime" not in as_text(vector("class")).to_pylist():
        description = f"{description} ({first('units')})".strip()
    labels = dict(heading.value_labels)
    for name in ("labels", "value.labels"):
        if name in attributes:
            labels |= value_labels(attributes[name])
    missing = as_text(vector("na_values")).to_pylist()
    if len(vector("na_range")) == 2:
        low, high = vector("na_range")
        within = pc.and_(pc.greater_equal(values, low), pc.less_equal(values, high))
        missing += as_text(values.filter(within).unique()).to_pylist()
    return replace(heading, description=description, value_labels=labels, missing=missing)


def value_labels(named: RValue) -> dict[str, str]:
    """R keeps the labels as the names of their codes."""
    codes = [] if named.vector is None else as_text(named.vector).to_pylist()
    return {code: label for code, label in zip(codes, named.texts("names"), strict=False) if code}


def _numbers(value: RValue) -> np.ndarray:
    return floats(value.parsed.value)


def _spelled(column: RValue, classes: list[str], values: pa.Array) -> tuple[pa.Array, str | None]:
    if pa.types.is_string(values.type) or "POSIXlt" in classes:
        return as_text(values), None
    if "Date" in classes:
        return instants(_numbers(column) * DAY), None
    if "POSIXct" in classes:
        return instants(_numbers(column), column.text("tzone")), None
    if "difftime" in classes:
        return as_text(values), _UNITS.get(column.text("units"))
    if "Period" in classes:
        return _period(column)
    if {"Duration", "Interval", "ITime"}.intersection(classes):
        return as_text(values), "seconds"
    for attribute, program in _DISPLAYS.items():
        if attribute in column.attributes:
            return displayed(values, program, column.text(attribute))
    return as_text(values), None


def _period(column: RValue) -> tuple[pa.Array, str]:
    """lubridate keeps a period's seconds as the values, and its longer parts as attributes."""
    parts = {
        f"{name}s": _numbers(column.attributes[name])
        for name in ("minute", "hour", "day", "month", "year")
    }
    parts["seconds"] = _numbers(column)
    used = [unit for unit, counts in parts.items() if np.nan_to_num(counts).any()]
    unit = min(used or ["days"], key=SECONDS_IN.__getitem__)
    total = sum(counts * (SECONDS_IN[part] / SECONDS_IN[unit]) for part, counts in parts.items())
    return as_text(pa.array(total, from_pandas=True)), unit


def _clock_times(parts: dict[str, RValue]) -> pa.Array:
    """What strptime() returns: a list of years since 1900, months from 0, and so on."""
    year, month, day, hour, minute, second = (
        _numbers(parts[name]) for name in ("year", "mon", "mday", "hour", "min", "sec")
    )
    months = (year - 70) * 12 + month
    first = np.nan_to_num(months).astype("M8[M]").astype("M8[s]").astype(float)
    seconds = first + (day - 1) * DAY + hour * 3600 + minute * 60 + second
    return instants(np.where(np.isnan(months), np.nan, seconds))


def _survival(name: str, column: RValue, values: pa.Array) -> Columns:
    """Surv() makes a matrix, with a status of 0 for censored whatever codes it was given."""
    parts = _SURV_PARTS.get(column.text("type").removeprefix("m"), ())
    columns: Columns = []
    for index, part in enumerate(parts):
        rows = len(values) // len(parts)
        heading = Heading(f"{name} {'status' if part == 'event' else part}", declared=part)
        if part != "event":
            heading = replace(heading, description=column.text("label") or column.text("units"))
        elif states := column.texts("states"):
            labels = {str(code): state for code, state in enumerate(["censored", *states])}
            heading = replace(heading, value_labels=labels)
        columns.append((heading, as_text(values[index * rows : (index + 1) * rows])))
    return columns
