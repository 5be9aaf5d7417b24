"""R's .rds and .rda files, through rdata, which parses them and runs no R code."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa
import rdata
from rdata.parser import RObjectType

from survband_core.messages import Refusal, listed, quoted
from survband_core.reading.formats import file_sizes
from survband_core.reading.formats.detect import R
from survband_core.reading.formats.raw import Heading, RawTable, as_text, choose_sheet

Attributes = Mapping[str, Any]


@dataclass
class _Vector:
    """A column of a class that R gives a meaning to."""

    cells: pa.Array
    heading: Heading = field(default_factory=lambda: Heading(""))


@dataclass
class _Frame:
    columns: dict[str, Any]


def _array(values: Any) -> pa.Array:
    if np.ma.isMaskedArray(values):
        return pa.array(values.data, mask=np.ma.getmaskarray(values))
    return pa.array(np.asarray(values), from_pandas=True)


def _first(attributes: Attributes, name: str) -> str:
    return str(attributes[name][0]) if name in attributes else ""


def _factor(codes: Any, attributes: Attributes) -> _Vector:
    levels = _array(attributes["levels"]).cast(pa.string())
    ordered = "ordered" in attributes["class"]
    order = {level: level for level in levels.drop_null().to_pylist()} if ordered else {}
    return _Vector(
        as_text(levels.take(_array(np.ma.masked_less(codes - 1, 0)))),
        Heading("", _first(attributes, "label"), order, ordered),
    )


def _instants(seconds: Any) -> _Vector:
    seconds = np.ma.filled(np.ma.asarray(seconds, dtype=float), np.nan)
    missing = ~np.isfinite(seconds)
    whole = np.where(missing, 0, seconds).astype(np.int64)
    return _Vector(as_text(pa.array(whole, pa.timestamp("s"), mask=missing)))


def _labelled(values: Any, attributes: Attributes) -> _Vector:
    """A column that the haven package brought from SPSS, Stata or SAS."""
    labels = {}
    named: Any = attributes.get("labels")
    if hasattr(named, "coords"):
        names = next(iter(named.coords.values())).values
        labels = dict(zip(as_text(_array(named.values)).to_pylist(), map(str, names), strict=True))
    return _Vector(as_text(_array(values)), Heading("", _first(attributes, "label"), labels))


def _frame(columns: Any, attributes: Attributes) -> _Frame:
    if len(columns) != len(attributes["names"]):
        raise Refusal("Two columns of the R data frame have the same name. Rename one of them.")
    return _Frame({str(name): values for name, values in columns.items()})


_CLASSES: Any = {
    "data.frame": _frame,
    "factor": _factor,
    "Date": lambda days, _: _instants(days * 86_400.0),
    "POSIXct": lambda seconds, _: _instants(seconds),
    "difftime": lambda values, attributes: _Vector(
        as_text(_array(values)), Heading("", _first(attributes, "units"))
    ),
    "haven_labelled": _labelled,
}


def _frames(saved: Any, convert: Callable[[Any], Any]) -> dict[str, _Frame]:
    """The data frames of a workspace, of a saved list, or the one that was saved alone."""
    if saved.info.type != RObjectType.LIST:
        content = convert(saved) if saved.info.type == RObjectType.VEC else None
        objects = content if isinstance(content, dict) else {"data": content}
    else:
        # A workspace also holds functions and models, not all of which can be converted.
        objects = {}
        while saved.info.type == RObjectType.LIST:
            name, (value, saved) = convert(saved.tag), saved.value
            if "data.frame" in _classes(value, convert):
                objects[name] = convert(value)
    return {str(name): value for name, value in objects.items() if isinstance(value, _Frame)}


def _classes(value: Any, convert: Callable[[Any], Any]) -> list[str]:
    attribute = value.attributes
    while attribute is not None and attribute.info.type == RObjectType.LIST:
        if convert(attribute.tag) == "class":
            return list(convert(attribute.value[0]))
        attribute = attribute.value[1]
    return []


def read_r(data: bytes, wanted: str | None, encoding: str | None) -> RawTable:
    parsed = rdata.parser.parse_data(data)
    converter = rdata.conversion.SimpleConverter(
        _CLASSES, default_encoding=encoding or parsed.extra.encoding or "utf-8"
    )
    frames = _frames(parsed.object, converter.convert)
    if not frames:
        raise Refusal("The R file holds no data frame. Save one with saveRDS() or write.csv().")
    sheet = choose_sheet(wanted, list(frames), list(frames))

    cells, headings, skipped = [], [], []
    for name, values in frames[sheet].columns.items():
        if not isinstance(values, _Vector):
            if getattr(values, "ndim", 0) != 1 or values.dtype.kind == "c":
                skipped.append(name)
                continue
            values = _Vector(as_text(_array(values)))
        file_sizes.check_shape(len(values.cells), len(frames[sheet].columns))
        cells.append(values.cells)
        headings.append(replace(values.heading, name=name))
    notes = [f"Columns that hold lists or matrices were skipped: {listed(map(quoted, skipped))}."]
    return RawTable(R, cells, headings, sheet, list(frames), notes if skipped else [])
