"""From users' frames to Arrow, and from Arrow to pandas."""

from typing import Any, Protocol, runtime_checkable

import pandas as pd
import pyarrow as pa

from ._core import Table


@runtime_checkable
class ArrowStream(Protocol):
    """A table of pandas, polars, pyarrow, DuckDB or any other library that has Arrow's PyCapsule interface."""

    def __arrow_c_stream__(self, requested_schema: object = None) -> object: ...


def _as_text(values: "pd.Series[Any]") -> pa.Array:
    cells = zip(values.astype(object), values.isna(), strict=True)
    return pa.array([None if is_missing else str(cell) for cell, is_missing in cells], pa.large_string())


def _column(values: "pd.Series[Any]") -> pa.Array:
    try:
        array = pa.array(values, from_pandas=True)
    except (pa.ArrowException, TypeError, OverflowError):
        # Arrow has no type for numbers mixed with text. As text, each cell is read as it would be in a CSV file.
        return _as_text(values)
    dtype = array.type.value_type if pa.types.is_dictionary(array.type) else array.type
    # Arrow holds a period as its count from 1970, so the year 2005 would be read as 35.
    return _as_text(values) if isinstance(dtype, pa.BaseExtensionType) else array


def _name(label: object) -> str:
    """Columns with several levels of names have them all, with spaces between."""
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(str(part) for part in parts).strip()


def _from_pandas(frame: pd.DataFrame) -> pa.Table:
    names = [_name(label) for label in frame.columns]
    arrays = [_column(values) for _, values in frame.items()]
    for level, label in reversed(list(enumerate(frame.index.names))):
        values = frame.index.get_level_values(level)
        if label is None and isinstance(values, pd.DatetimeIndex):
            label = "date"
        # Row labels with no name only number the rows, and a level that is also a column adds nothing.
        if label is not None and _name(label) not in names:
            names.insert(0, _name(label))
            arrays.insert(0, _column(values.to_series()))
    return pa.Table.from_arrays(arrays, names=names)


def to_arrow(frame: ArrowStream) -> ArrowStream:
    """The frame with all its columns, those in a pandas index among them."""
    if isinstance(frame, pd.Series):
        frame = frame.to_frame()
    return _from_pandas(frame) if isinstance(frame, pd.DataFrame) else frame


def to_pandas(table: Table) -> pd.DataFrame:
    """Whole numbers stay whole where some are missing, and the frame owns its memory, so it can be edited."""
    columns = pa.table(table)
    frame: pd.DataFrame = columns.to_pandas().copy()
    for name, column in zip(columns.column_names, columns.columns, strict=True):
        if pa.types.is_integer(column.type) and column.null_count:
            frame[name] = frame[name].astype("Int64")
    return frame
