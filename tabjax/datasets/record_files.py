"""The files of a prepared split. ArrayRecord has no build for Windows, which gets Parquet and reads a split whole."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Iterable

from tensorflow_datasets.core.file_adapters import ParquetFileAdapter

FILE_FORMAT = "parquet" if sys.platform == "win32" else "array_record"


def write_records(path: os.PathLike[str], records: Iterable[bytes]) -> int:
    """Streams them into one file, and returns their number."""
    if FILE_FORMAT == "parquet":
        from pyarrow import parquet

        ParquetFileAdapter.write_examples(os.fspath(path), enumerate(records))
        return parquet.read_metadata(os.fspath(path)).num_rows
    from array_record.python.array_record_module import ArrayRecordWriter

    count = 0
    with contextlib.closing(ArrayRecordWriter(os.fspath(path), "group_size:1,zstd")) as writer:
        for record in records:
            writer.write(record)
            count += 1
    return count
