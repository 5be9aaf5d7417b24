"""SPSS, Stata and SAS files, through ReadStat."""

import io
from typing import Any

import pyarrow as pa
import pyreadstat

from survband_core.messages import Refusal
from survband_core.reading.formats import detect, file_sizes
from survband_core.reading.formats.raw import Heading, RawTable, as_text

_READERS: dict[str, Any] = {
    detect.SPSS: pyreadstat.read_sav,
    detect.SPSS_PORTABLE: pyreadstat.read_por,
    detect.STATA: pyreadstat.read_dta,
    detect.SAS: pyreadstat.read_sas7bdat,
    detect.SAS_TRANSPORT: pyreadstat.read_xport,
}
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

    headings = [
        Heading(
            name or "",
            meta.column_names_to_labels.get(name) or "",
            _value_labels(meta.variable_value_labels.get(name, {})),
            ordered=meta.variable_measure.get(name) == "ordinal",
        )
        for name in columns
    ]
    cells = [as_text(pa.array(values, from_pandas=True)) for values in columns.values()]
    return RawTable(kind, cells, headings, notes=notes)


def _read(data: bytes, kind: str, encoding: str | None) -> tuple[dict[str, Any], Any]:
    read = _READERS[kind]
    options: dict[str, Any] = {"output_format": "dict"}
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


def _value_labels(labels: dict[Any, str]) -> dict[str, str]:
    # Stata's labels may mix numbers with the letters of its missing values.
    codes = sorted(labels, key=lambda code: (isinstance(code, str), code))
    return {as_text(pa.array([code]))[0].as_py(): labels[code] or "" for code in codes}
