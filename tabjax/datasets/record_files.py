"""The files of a prepared split. ArrayRecord has no build for Windows, which gets Parquet and reads a split whole."""

from __future__ import annotations

import contextlib
import itertools
import os
import sys
from collections.abc import Iterable, Iterator

FILE_FORMAT = "parquet" if sys.platform == "win32" else "array_record"
_ROW_GROUP = 100


def write_records(path: os.PathLike[str], records: Iterable[bytes]) -> int:
    """Streams them into one file, and returns their number."""
    if FILE_FORMAT == "parquet":
        return _write_parquet(path, iter(records))
    from array_record.python.array_record_module import ArrayRecordWriter

    count = 0
    with contextlib.closing(ArrayRecordWriter(os.fspath(path), "group_size:1,zstd")) as writer:
        for record in records:
            writer.write(record)
            count += 1
    return count


def _write_parquet(path: os.PathLike[str], records: Iterator[bytes]) -> int:
    """In the form that TFDS reads. Its own writer loses the records after the last full hundred."""
    import pyarrow
    from pyarrow import parquet

    count, schema = 0, pyarrow.schema([("data", pyarrow.binary())])
    with parquet.ParquetWriter(os.fspath(path), schema, compression="zstd") as writer:
        while group := list(itertools.islice(records, _ROW_GROUP)):
            writer.write_table(pyarrow.table([group], schema=schema))
            count += len(group)
    return count
