"""A table as a stream of record batches."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterator
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import dataclass, field
from typing import IO, TypeAlias

import pyarrow as pa

from ._files import BatchWriter, table_file


@dataclass
class Findings:
    """What a reading found beside its rows."""

    anomalies: dict[str, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


Batches: TypeAlias = Generator[pa.RecordBatch, None, None]
# Given the outputs, it keeps them from replacing the input.
Writing: TypeAlias = Callable[[list[object]], AbstractContextManager[object]]


class Stream:
    """Record batches of one `schema`. Polars, pandas, DuckDB and pyarrow take it as it is.

    The input is read when the batches are, and a path or bytes anew each time. A fault in the
    input raises once the rows before it have been given.
    """

    def __init__(
        self, schema: pa.Schema, read: Callable[[Findings], Batches], writing: Writing = nullcontext
    ) -> None:
        self._writing = writing
        self.schema = schema
        self._read = read
        self._findings = Findings()

    @property
    def anomalies(self) -> dict[str, int]:
        """As `Books.anomalies`, for the latest reading."""
        return self._findings.anomalies

    @property
    def warnings(self) -> list[str]:
        """What the latest reading had to leave out, or did not find."""
        return self._findings.warnings

    def read_all(self) -> pa.Table:
        return pa.Table.from_batches(self, self.schema)

    def write(self, path: str | os.PathLike[str]) -> int:
        """Writes Parquet, Arrow or CSV, by extension, whole or not at all. Returns the rows."""
        with self._writing([path]), table_file(path, self.schema) as writer:
            return self._copy_to(writer)

    def write_csv(self, file: IO[bytes]) -> int:
        """Writes CSV to an open binary file, such as `sys.stdout.buffer`. Returns the rows.

        Rows are written as they are read, so those before a fault stay. The file is left open.
        """
        from ._csv import CsvWriter

        with self._writing([file]):
            return self._copy_to(CsvWriter(file, self.schema))

    def _copy_to(self, writer: BatchWriter) -> int:
        rows = 0
        with closing(self._batches()) as batches:
            for batch in batches:
                writer.write(batch)
                rows += batch.num_rows
        return rows

    def _batches(self) -> Batches:
        self._findings = Findings()
        yield from self._read(self._findings)

    def __iter__(self) -> Iterator[pa.RecordBatch]:
        return self._batches()

    def __arrow_c_schema__(self) -> object:
        return self.schema.__arrow_c_schema__()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        def batches() -> Batches:
            try:
                yield from self._batches()
            except ValueError as error:  # the reader gets the whole traceback as its error's text
                raise error.with_traceback(None) from None

        reader = pa.RecordBatchReader.from_batches(self.schema, batches())
        return reader.__arrow_c_stream__(requested_schema)

    def __repr__(self) -> str:
        return f"<Stream of {', '.join(self.schema.names)}>"
