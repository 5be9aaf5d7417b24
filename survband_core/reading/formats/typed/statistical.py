"""SPSS, Stata and SAS files, through ReadStat."""

import io
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyreadstat

from survband_core.messages import Refusal
from survband_core.reading.formats import detect, file_sizes
from survband_core.reading.formats.raw import Heading, RawTable
from survband_core.reading.formats.typed.times import displayed

_READERS: dict[str, Any] = {
    detect.SPSS: pyreadstat.read_sav,
    detect.SPSS_PORTABLE: pyreadstat.read_por,
    detect.STATA: pyreadstat.read_dta,
    detect.SAS: pyreadstat.read_sas7bdat,
    detect.SAS_TRANSPORT: pyreadstat.read_xport,
}
_MOST_NOMINAL = 24  # SPSS itself takes this many values for a scale
_CARD = 80  # a transport file is made of whole records of this many bytes


def read_statistical(data: bytes, kind: str, encoding: str | None) -> RawTable:
    if kind == detect.SAS_TRANSPORT:
        # ReadStat would read the first as fewer rows, and the second's headers as more rows.
        if len(data) % _CARD:
            raise detect.damaged(kind)
        if data.count(b"HEADER RECORD*******MEMB") > 1:
            raise Refusal(
                "This SAS transport file holds several data sets. Export the one with your "
                "subjects to a file of its own."
            )
    notes = []
    try:
        columns, meta = _read(data, kind, encoding)
    except (UnicodeDecodeError, pyreadstat.ReadstatError) as error:
        if encoding or not (isinstance(error, UnicodeError) or "encoding" in str(error)):
            raise
        columns, meta = _read(data, kind, "cp1252")
        notes.append(
            "The file's letters are not encoded as it says; it was read as cp1252 (Western "
            "European). If names look wrong, choose another text encoding."
        )

    typed = {name: pa.array(values, from_pandas=True) for name, values in columns.items()}
    nominal = _nominal(typed, meta.variable_measure)
    headings, cells = [], []
    for name, values in typed.items():
        display = meta.original_variable_types.get(name) or ""
        if meta.readstat_variable_types.get(name) == "float":
            values = _as_entered(values)
        text, unit = displayed(values, kind, display)
        labels = meta.variable_value_labels.get(name, {})
        heading = Heading(
            name or "",
            meta.column_names_to_labels.get(name) or "",
            _value_labels(labels, kind, display),
            ordered=meta.variable_measure.get(name) == "ordinal",
            unit=unit,
            declared="category" if name in nominal and not unit else None,
            missing=_missing(values, text, meta.missing_ranges.get(name, [])),
        )
        headings.append(heading)
        cells.append(text)
    return RawTable(kind, cells, headings, notes=notes)


def _as_entered(values: pa.Array) -> pa.Array:
    """Undo the widening of Stata's 32-bit numbers, which turns 0.1 into 0.10000000149."""
    short = values.cast(pa.float32()).cast(pa.string()).cast(pa.float64())
    wide = values.cast(pa.float64())
    return pc.if_else(pc.equal(wide, pc.floor(wide)), wide, short)


def _nominal(columns: dict[str, pa.Array], measures: dict[str, str]) -> set[str]:
    """The numeric columns whose measure says that they are categories, where it can be believed.

    SPSS makes a new variable nominal unless told otherwise, so many a measurement is marked so.
    """
    numeric = {name for name, values in columns.items() if pa.types.is_floating(values.type)}
    marked = {name for name in numeric if measures.get(name) == "nominal"}
    codes = {name: columns[name].drop_null().unique().to_numpy() for name in marked}
    likely = {
        name
        for name, found in codes.items()
        if len(found) < _MOST_NOMINAL and (found == found.round()).all()
    }
    if marked == numeric and likely != marked:
        return set()
    # A yes or no is the same to the forest whichever it is, and reads better as 0 and 1.
    return {name for name in likely if not set(codes[name]) <= {0, 1}}


def _missing(values: pa.Array, text: pa.Array, ranges: list[dict[str, Any]]) -> list[str]:
    """The cells that SPSS's missing values cover. A single code is a range of one."""
    found = []
    for ends in ranges if values.null_count < len(values) else []:
        # LOWEST and HIGHEST may come as NaN, beside which every comparison is false.
        outside = pc.or_(pc.less(values, ends["lo"]), pc.greater(values, ends["hi"]))
        found += text.filter(pc.invert(outside)).unique().to_pylist()
    return found


def _read(data: bytes, kind: str, encoding: str | None) -> tuple[dict[str, Any], Any]:
    read = _READERS[kind]
    options: dict[str, Any] = {"output_format": "dict", "disable_datetime_conversion": True}
    if kind == detect.SPSS:
        options["user_missing"] = True
    if encoding and kind != detect.SPSS_PORTABLE:
        options["encoding"] = encoding
    _, declared = read(io.BytesIO(data), metadataonly=True, **options)
    file_sizes.check_shape(declared.number_rows or 0, declared.number_columns)
    if not declared.number_rows:
        # Not every file declares its rows; one more than is allowed is enough to refuse it.
        most = file_sizes.MAX_CELLS // max(declared.number_columns, 1)
        options["row_limit"] = min(file_sizes.MAX_ROWS, most) + 1
    columns, meta = read(io.BytesIO(data), **options)
    rows = len(next(iter(columns.values()), []))
    file_sizes.check_shape(rows, len(columns))
    if rows < (declared.number_rows or 0):
        raise detect.damaged(kind)
    return columns, meta


def _value_labels(labels: dict[Any, str], kind: str, display: str) -> dict[str, str]:
    # Stata's labels may mix numbers with the letters of its missing values.
    codes = sorted(labels, key=lambda code: (isinstance(code, str), code))
    spelled = (displayed(pa.array([code]), kind, display)[0][0].as_py() for code in codes)
    return {text: labels[code] or "" for text, code in zip(spelled, codes, strict=True)}
