"""Whatever names its columns becomes a DataFrame, so that it can be matched by those names."""

import json
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import asdict, is_dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from survband_core.messages import listed, quoted


def as_named(X: Any, expected: Sequence[Hashable] = ()) -> Any:
    """`X` as a DataFrame if it has names, and otherwise as it is. `expected` are training's."""
    if isinstance(X, pd.DataFrame):
        return X
    if isinstance(X, pd.Series):
        return X.to_frame().T
    if isinstance(X, Mapping):
        return pd.DataFrame([X] if all(np.ndim(value) == 0 for value in X.values()) else X)
    if isinstance(X, np.ndarray) and X.dtype.names:
        return pd.DataFrame(X.reshape(-1))
    if hasattr(X, "__arrow_c_stream__") and (hasattr(X, "columns") or hasattr(X, "schema")):
        return _from_arrow(pa.table(X))  # an Arrow or Polars table, among others
    if (row := _named_row(X, expected)) is not None:
        return pd.DataFrame([row])
    if isinstance(X, list | tuple) or (isinstance(X, np.ndarray) and X.dtype == object and X.ndim):
        return _from_rows(X, expected)
    return X


def as_categories(column: pd.Series) -> pd.Series:
    """An Arrow dictionary as the pandas categories that it stands for; any other column as it is.

    Arrow's own conversion fails on a dictionary that holds a gap, or one value twice.
    """
    if not (
        isinstance(column.dtype, pd.ArrowDtype)
        and pa.types.is_dictionary(kind := column.dtype.pyarrow_dtype)
    ):
        return column
    chunks = column.array.__arrow_array__().chunks
    dictionaries = [pd.Index(chunk.dictionary.to_pylist(), dtype=object) for chunk in chunks]
    levels = _joint_levels(column.name, dictionaries, kind.ordered)
    codes = [np.empty(0, int)]
    for chunk, own in zip(chunks, dictionaries, strict=True):
        places = chunk.indices.cast(pa.int64()).fill_null(-1).to_numpy()
        codes.append(np.append(levels.get_indexer(own), -1)[places])
    values = pd.Categorical.from_codes(np.concatenate(codes), levels, kind.ordered)
    return pd.Series(values, column.index, name=column.name)


def _joint_levels(name: Hashable, dictionaries: list[pd.Index], ordered: bool) -> pd.Index:
    """Each chunk of a column has its own dictionary. An order must be given whole by one."""
    lists = [own.dropna().unique() for own in dictionaries]
    if not ordered:
        return pd.Index(dict.fromkeys(level for own in lists for level in own), dtype=object)
    levels = max(lists, key=len, default=pd.Index([], dtype=object))
    if not all(levels[levels.isin(own)].equals(own) for own in lists):
        raise ValueError(
            f'Column "{name}" is ordered, but its chunks do not agree on the order of its levels. '
            "Give them all the same dictionary."
        )
    return levels


def _from_arrow(table: pa.Table) -> pd.DataFrame:
    """Its dictionaries are left for :func:`as_categories`."""
    if origin := table.schema.pandas_metadata:
        # Older pyarrow cannot read the name that it gave to such a column's type.
        for column in origin["columns"]:
            if str(column.get("numpy_type")).startswith("dictionary<"):
                column["numpy_type"] = "object"
        table = table.replace_schema_metadata({"pandas": json.dumps(origin)})
    return table.to_pandas(
        types_mapper=lambda kind: pd.ArrowDtype(kind) if pa.types.is_dictionary(kind) else None
    )


def _from_rows(X: Any, expected: Sequence[Hashable]) -> Any:
    if len(X) and all(isinstance(each, pd.Series) for each in X):
        names = [each.name for each in X]
        numbered = not any(isinstance(name, str) for name in X[0].index)
        titled = all(isinstance(name, str) for name in names)
        if numbered and titled and len(names) == len(expected) and set(names) == set(expected):
            return pd.concat(X, axis=1)  # these are columns, not subjects
        if all(each.index.equals(pd.RangeIndex(len(each))) for each in X):
            return X
    rows = [_named_row(each, expected) for each in X]
    named = [row for row in rows if row is not None]
    if not named:
        return X
    if len(named) < len(rows):
        raise ValueError("Some rows of X have names and some have none. Give them all alike.")
    needed = dict.fromkeys(name for row in named for name in row)
    for number, row in enumerate(named, 1):
        lacking = [name for name in expected or needed if name in needed and name not in row]
        if lacking:
            raise ValueError(
                f"Row {number} of X lacks {listed(map(quoted, lacking), 10)}, which other rows "
                "have. Add each; its value may be empty."
            )
    return pd.DataFrame(named)


def _named_row(row: Any, expected: Sequence[Hashable]) -> dict[Hashable, Any] | None:
    if isinstance(row, pd.Series):
        if not row.index.is_unique:
            repeated = row.index[row.index.duplicated()][0]
            raise ValueError(f'More than one value is named "{repeated}". Drop the others.')
        return dict(row.items())
    if isinstance(row, Mapping):
        return dict(row)
    if isinstance(row, np.void) and row.dtype.names:
        return {name: row[name] for name in row.dtype.names}
    if is_dataclass(row) and not isinstance(row, type):
        return dict(asdict(row).items())
    if isinstance(row, tuple) and hasattr(row, "_fields"):
        return dict(zip(_field_names(row._fields, expected), row, strict=True))
    return None


def _field_names(fields: Sequence[str], expected: Sequence[Hashable]) -> Sequence[Hashable]:
    """A named tuple calls "Cell type" by its position, as in "_1". Position will do for those only
    if every other field is where it was in training."""
    if len(fields) != len(expected):
        return fields
    placed = (field in (expected[at], f"_{at}") for at, field in enumerate(fields))
    return expected if all(placed) else fields
