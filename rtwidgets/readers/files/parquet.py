"""A Parquet file as a table."""

from typing import Any

import numpy as np
import pandas as pd

from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.readers import limits
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.files.frames import from_frame, with_note_on_lists


def is_parquet(data: bytes) -> bool:
    return data.startswith(b"PAR1")


def from_parquet(data: bytes) -> FileTable:
    try:
        import pyarrow as pa
        import pyarrow.parquet as pq
    except ImportError as error:
        raise InputError(
            'Reading Parquet needs pyarrow. Run pip install "rtwidgets[parquet]", or save the '
            "counts as CSV."
        ) from error
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        fields = file.schema_arrow
        flat = [field.name for field in fields if not pa.types.is_nested(field.type)]
        _check_declared_size(file.metadata)
        # As dictionaries, a long text that is repeated in every row is held only once.
        file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=flat)
        frame = file.read(flat).to_pandas(date_as_object=False)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError):
        # The library's own error may quote a cell, so it is neither repeated nor chained.
        raise InputError(
            Note("damaged_file", "The Parquet file is damaged or incomplete. Download it again.")
        ) from None
    limits.check_size(sum(_written_out(series) for _, series in frame.items()), "expands to")
    nested = [field.name for field in fields if pa.types.is_nested(field.type)]
    return with_note_on_lists(from_frame(frame), nested)


def _check_declared_size(about: Any) -> None:
    groups = [about.row_group(at) for at in range(about.num_row_groups)]
    rows = max(about.num_rows, sum(abs(group.num_rows) for group in groups))
    limits.check_shape(rows, about.num_columns)
    # Values of a fixed width are written out in every row, even if they are stored once.
    fixed_width = sum(max(about.schema.column(at).length, 0) for at in range(about.num_columns))
    stored = sum(group.total_byte_size for group in groups)
    limits.check_size(max(stored, rows * fixed_width), "expands to")


def _written_out(series: "pd.Series[Any]") -> int:
    """The characters in a column of text, with every repeat counted."""
    if not isinstance(series.dtype, pd.CategoricalDtype):
        return 0
    lengths = np.array([*(len(str(text)) for text in series.cat.categories), 0])  # -1 is empty
    return int(lengths[series.cat.codes].sum())
