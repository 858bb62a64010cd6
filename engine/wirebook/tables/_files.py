"""Writes record batches as Parquet, Arrow or CSV, under a temporary name until the last is in."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Protocol

import pyarrow as pa

from wirebook.feed import atomic_output

_GROUP_ROWS = 1 << 20
_WIDE = 100  # columns
_GROUP_BYTES = 32 << 20


class BatchWriter(Protocol):
    def write(self, batch: pa.RecordBatch, /) -> object: ...

    def close(self) -> object: ...


class _ParquetWriter:
    """Gathers batches, since readers are slow on small row groups."""

    def __init__(self, file: IO[bytes], schema: pa.Schema) -> None:
        from pyarrow import parquet

        self._writer = parquet.ParquetWriter(file, schema, compression="zstd")
        self._batches: list[pa.RecordBatch] = []
        self._rows = self._bytes = 0

    def write(self, batch: pa.RecordBatch) -> None:
        self._batches.append(batch)
        self._rows += batch.num_rows
        self._bytes += batch.get_total_buffer_size()
        if self._rows >= _GROUP_ROWS or self._bytes >= _GROUP_BYTES:
            self._flush()

    def close(self) -> None:
        with closing(self._writer):
            self._flush()

    def _flush(self) -> None:
        batches, self._batches = self._batches, []
        self._rows = self._bytes = 0
        if batches:
            self._writer.write_table(pa.Table.from_batches(batches), row_group_size=2 * _GROUP_ROWS)


def _arrow_writer(
    new: Callable[..., BatchWriter], file: IO[bytes], schema: pa.Schema
) -> BatchWriter:
    """A plain file can be mapped, but a null takes as much room as a value."""
    compression = "zstd" if len(schema) > _WIDE else None
    return new(file, schema, options=pa.ipc.IpcWriteOptions(compression=compression))


def _csv_writer(file: IO[bytes], schema: pa.Schema) -> BatchWriter:
    from ._csv import CsvWriter

    return CsvWriter(file, schema)


_FILE_TYPES = {
    ".parquet": "parquet",
    ".pq": "parquet",
    ".arrow": "arrow",
    ".feather": "arrow",
    ".ipc": "arrow",
    ".arrows": "arrows",
    ".csv": "csv",
}
_WRITERS: dict[str, Callable[[IO[bytes], pa.Schema], BatchWriter]] = {
    "parquet": _ParquetWriter,
    "arrow": partial(_arrow_writer, pa.ipc.new_file),
    "arrows": partial(_arrow_writer, pa.ipc.new_stream),
    "csv": _csv_writer,
}


def file_type(path: str | os.PathLike[str]) -> str | None:
    """What `Stream.write` would put at that path, going by its extension.

    It is "parquet", "arrow", "arrows" (an IPC stream) or "csv", or None for any other extension.
    """
    return _FILE_TYPES.get(Path(path).suffix.lower())


def writer_for(path: str | os.PathLike[str]) -> Callable[[IO[bytes], pa.Schema], BatchWriter]:
    found = file_type(path)
    if found is None:
        raise ValueError(f"{os.fspath(path)} should end in .parquet, .arrow or .csv")
    return _WRITERS[found]


@contextmanager
def table_file(path: str | os.PathLike[str], schema: pa.Schema) -> Iterator[BatchWriter]:
    new_writer = writer_for(path)
    with (
        atomic_output(path) as temporary,
        temporary.open("wb") as file,
        closing(new_writer(file, schema)) as writer,
    ):
        yield writer
