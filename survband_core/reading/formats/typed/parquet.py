"""Parquet files, through Arrow, with what pandas, Spark and R write beside the columns."""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.parquet as pq

from survband_core.messages import listed, quoted
from survband_core.reading.formats import file_sizes
from survband_core.reading.formats.detect import PARQUET
from survband_core.reading.formats.raw import Heading, RawTable, as_text
from survband_core.reading.formats.typed.times import instants

if TYPE_CHECKING:
    from survband_core.reading.formats.typed.r_objects import RValue

_TICKS = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}
# Parquet has no place for labels. These are the keys that people use: in a field's metadata,
# and in a pandas frame's attrs, named as pandas' and pyreadstat's own arguments are.
_FIELD_LABELS = ("label", "variable_label", "description", "comment")
_FRAME_LABELS = ("variable_labels", "column_labels", "column_names_to_labels", "labels")
_FRAME_VALUE_LABELS = ("value_labels", "variable_value_labels")


def read_parquet(data: bytes) -> RawTable:
    file = pq.ParquetFile(pa.BufferReader(data))
    meta = file.metadata
    file_sizes.check_shape(meta.num_rows, meta.num_columns)
    file_sizes.check_unpacked_size(
        sum(meta.row_group(group).total_byte_size for group in range(meta.num_row_groups))
    )
    table = file.read(use_threads=False).unify_dictionaries()
    beside = {**(meta.metadata or {}), **(table.schema.metadata or {})}
    declared = _from_python(beside)
    notes: list[str] = []
    r_columns = _from_r(beside.get(b"r", b""), notes)

    cells, headings, skipped = [], [], []
    for field, column in zip(table.schema, table.columns, strict=True):
        own = field.metadata or {}
        heading = declared.get(field.name, Heading(field.name))
        if label := next((own[key.encode()] for key in _FIELD_LABELS if key.encode() in own), b""):
            heading = replace(heading, description=label.decode(errors="replace"))
        try:
            heading, values = _plain(heading, column.combine_chunks())
            text = as_text(values)
        except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
            skipped.append(field.name)
            continue
        attributes = dict(r_columns.get(field.name, {}))
        if own.get(b"ARROW:extension:name") == b"arrow.r.vctrs":
            attributes |= _parse_r(own[b"ARROW:extension:metadata"]).attributes
        if attributes:
            from survband_core.reading.formats.typed.r_columns import describe

            heading = describe(heading, attributes, values)
        cells.append(text)
        headings.append(heading)
    if skipped:
        notes.append(
            f"Columns that hold lists or raw bytes were skipped: {listed(map(quoted, skipped))}."
        )
    return RawTable(PARQUET, cells, headings, notes=notes)


def _plain(heading: Heading, values: pa.Array) -> tuple[Heading, pa.Array]:
    """Move what a column's type says into its heading."""
    if pa.types.is_dictionary(values.type):
        levels = as_text(values.dictionary).to_pylist() if values.type.ordered else []
        labels = {level: level for level in levels} or heading.value_labels
        heading = replace(heading, value_labels=labels, ordered=bool(levels), declared="category")
        values = values.dictionary_decode()
    kind = values.type
    if pa.types.is_duration(kind) or (pa.types.is_timestamp(kind) and kind.tz):
        seconds = values.cast(pa.int64()).to_numpy(False) / _TICKS[kind.unit]
        if pa.types.is_timestamp(kind):
            return heading, instants(seconds, kind.tz)
        return replace(heading, unit="seconds"), pa.array(seconds, from_pandas=True)
    return heading, values


def _at(tree: Any, key: str, kind: type) -> Any:
    """A part of some JSON, which is empty unless it has the expected shape."""
    found = tree.get(key) if isinstance(tree, dict) else None
    return found if isinstance(found, kind) else kind()


def _from_python(beside: Mapping[bytes, bytes]) -> dict[str, Heading]:
    def loaded(key: bytes) -> Any:
        try:
            return json.loads(beside.get(key, b"{}"))
        except ValueError:
            return {}

    headings: dict[str, Heading] = {}

    def add(name: str, **facts: Any) -> None:
        headings[name] = replace(headings.get(name, Heading(name)), **facts)

    # Arrow brings categories of text back as such, but those of numbers as plain numbers.
    for column in _at(loaded(b"pandas"), "columns", list):
        if _at(column, "pandas_type", str) == "categorical":
            ordered = _at(_at(column, "metadata", dict), "ordered", bool)
            add(_at(column, "field_name", str), declared="category", ordered=ordered)
    for column in _at(loaded(b"org.apache.spark.sql.parquet.row.metadata"), "fields", list):
        add(
            _at(column, "name", str), description=_at(_at(column, "metadata", dict), "comment", str)
        )
    attrs = loaded(b"PANDAS_ATTRS") or _at(loaded(b"pandas"), "attributes", dict)
    for key in _FRAME_LABELS:
        for name in (labels := _at(attrs, key, dict)):
            add(name, description=_at(labels, name, str))
    for key in _FRAME_VALUE_LABELS:
        for name in (labels := _at(attrs, key, dict)):
            pairs = _at(labels, name, dict).items()
            add(name, value_labels={code.removesuffix(".0"): str(text) for code, text in pairs})
    return headings


def _parse_r(serialised: bytes) -> "RValue":
    # rdata takes a second to import, and few Parquet files need it.
    from survband_core.reading.formats.typed.r_objects import parse

    return parse(serialised)


def _from_r(serialised: bytes, notes: list[str]) -> dict[str, dict[str, "RValue"]]:
    """The attributes of each column, which R's arrow package keeps as a serialised list."""
    if not serialised:
        return {}
    try:
        columns = dict(_parse_r(serialised).items).get("columns")
    except Exception:  # over 100 kB, the list is packed in a way that rdata cannot parse
        notes.append("The labels that R saved in this file could not be read. Check the codes.")
        return {}
    return {
        name: dict(attributes.items)
        for name, column in (columns.items if columns else [])
        if (attributes := dict(column.items).get("attributes"))
    }
