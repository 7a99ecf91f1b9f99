"""A Parquet file as a table."""

from dataclasses import replace

from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.core.words import listing
from rtwidgets.readers import limits
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.files.frames import from_frame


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
        about, fields = file.metadata, file.schema_arrow
        limits.check_shape(about.num_rows, about.num_columns)
        groups = map(about.row_group, range(about.num_row_groups))
        limits.check_size(sum(group.total_byte_size for group in groups), "expands to")
        flat = [field.name for field in fields if not pa.types.is_nested(field.type)]
        # As dictionaries, a long text that is repeated in every row is held only once.
        file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=flat)
        frame = file.read(flat).to_pandas(date_as_object=False)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"The Parquet file is damaged or incomplete ({error}).") from error
    nested = [name for name in fields.names if name not in flat]
    notes = (
        [Note("nested_columns", f"Left out, as they hold lists: {listing(nested)}.")]
        if nested
        else []
    )
    return replace(from_frame(frame), notes=notes)
