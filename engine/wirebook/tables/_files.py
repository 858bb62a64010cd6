"""Writes record batches as Parquet, Arrow or CSV, under a temporary name until the last is in."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Protocol

import pyarrow as pa

from wirebook.feed import atomic_output

from ._from_messages import MessageTables
from ._stream import Report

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


WRITERS: dict[str, Callable[[IO[bytes], pa.Schema], BatchWriter]] = {
    ".parquet": _ParquetWriter,
    ".pq": _ParquetWriter,
    ".arrow": partial(_arrow_writer, pa.ipc.new_file),
    ".feather": partial(_arrow_writer, pa.ipc.new_file),
    ".ipc": partial(_arrow_writer, pa.ipc.new_file),
    ".arrows": partial(_arrow_writer, pa.ipc.new_stream),
    ".csv": _csv_writer,
}


def table_file(
    path: str | os.PathLike[str], schema: pa.Schema
) -> AbstractContextManager[BatchWriter]:
    writer = WRITERS.get(Path(path).suffix.lower())
    if writer is None:
        raise ValueError(f"{os.fspath(path)} should end in .parquet, .arrow or .csv")

    @contextmanager
    def opened() -> Iterator[BatchWriter]:
        with (
            atomic_output(path) as temporary,
            temporary.open("wb") as file,
            closing(writer(file, schema)) as batches,
        ):
            yield batches

    return opened()


def write_apart(
    tables: MessageTables, folder: Path, suffix: str, report: Report
) -> dict[Path, int]:
    """A file for each type that occurs. None appears unless all are written. Returns their rows."""
    paths = [folder / f"{name}{suffix}" for name in _file_names(tables.names)]
    rows: dict[Path, int] = {}
    files: dict[int, BatchWriter] = {}
    with ExitStack() as renames, ExitStack() as open_files:
        for at, batch in open_files.enter_context(closing(tables.read(report))):
            if at not in files:
                temporary = renames.enter_context(atomic_output(paths[at]))
                file = open_files.enter_context(temporary.open("wb"))
                writer = WRITERS[suffix](file, tables.schemas[at])
                files[at] = open_files.enter_context(closing(writer))
            files[at].write(batch)
            rows[paths[at]] = rows.get(paths[at], 0) + batch.num_rows
    for path in paths:
        if path not in rows and path.exists():
            report.warnings.append(f"{path} is from an earlier run: this input has no such message")
    return rows


def _file_names(names: list[str]) -> Iterator[str]:
    """A spec's names may hold anything, and some file systems ignore case."""
    from ._shapes import distinct

    taken: set[str] = set()
    for name in names:
        yield distinct("".join(c if c.isalnum() else "_" for c in name)[:100], taken)
