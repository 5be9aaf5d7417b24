"""Parquet files, through Arrow."""

import pyarrow as pa
import pyarrow.parquet as pq

from survband_core.messages import listed, quoted
from survband_core.reading.formats import file_sizes
from survband_core.reading.formats.detect import PARQUET
from survband_core.reading.formats.raw import Heading, RawTable, as_text


def read_parquet(data: bytes) -> RawTable:
    file = pq.ParquetFile(pa.BufferReader(data))
    meta = file.metadata
    file_sizes.check_shape(meta.num_rows, meta.num_columns)
    file_sizes.check_unpacked_size(
        sum(meta.row_group(group).total_byte_size for group in range(meta.num_row_groups))
    )
    table = file.read(use_threads=False).unify_dictionaries()

    cells, headings, skipped = [], [], []
    for name, column in zip(table.column_names, table.columns, strict=True):
        values, order = column.combine_chunks(), {}
        if pa.types.is_dictionary(values.type):
            if values.type.ordered:
                order = {level: level for level in as_text(values.dictionary).to_pylist()}
            values = values.dictionary_decode()
        try:
            cells.append(as_text(values))
        except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
            skipped.append(name)
            continue
        unit = "days" if pa.types.is_duration(values.type) else ""
        headings.append(Heading(name, unit, order, ordered=bool(order)))
    notes = [f"Columns that hold lists or raw bytes were skipped: {listed(map(quoted, skipped))}."]
    return RawTable(PARQUET, cells, headings, notes=notes if skipped else [])
