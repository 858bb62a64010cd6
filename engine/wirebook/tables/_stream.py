"""A table as a stream of record batches."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterator
from contextlib import AbstractContextManager, closing, nullcontext
from functools import partial
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, NoReturn, TypeAlias

import pyarrow as pa

from wirebook.book.internal import carrying

from ._faults import Findings
from ._files import BatchWriter, table_file
from ._frames import NOT_AN_ARRAY, library, pandas_frame, polars_frame
from ._query import Query

if TYPE_CHECKING:
    import dask.dataframe
    import pandas  # type: ignore[import-untyped]
    import polars

Batches: TypeAlias = Generator[pa.RecordBatch, None, None]
# Given the outputs, it keeps them from replacing the input.
Writing: TypeAlias = Callable[[list[object]], AbstractContextManager[object]]


class Stream:
    """A table that has not been read yet. The functions of `wirebook.tables` return one.

    `to_pandas` and `to_polars` read it into a DataFrame, and `write` into a file. Iterating over
    it gives Arrow record batches of one `schema`, in bounded memory. DuckDB, Polars and pyarrow
    take it as it is.

    Paths and bytes are read anew each time, and such a stream can be pickled. A pipe, an open file
    or a `Feed` can be read once. A fault in the input is raised after the rows before it.
    """

    def __init__(
        self, schema: pa.Schema, read: Callable[[Findings], Batches], writing: Writing = nullcontext
    ) -> None:
        self._writing = writing
        self.schema = schema
        """The `pyarrow.Schema` of the batches."""
        self._read = read
        self._findings = Findings()
        self._query: Query | None = None

    @property
    def anomalies(self) -> dict[str, int]:
        """How many anomalies of each kind the latest reading found."""
        return self._findings.anomalies

    @property
    def warnings(self) -> list[str]:
        """What the latest reading had to leave out, or did not find."""
        return self._findings.warnings

    def to_pandas(self, *, exact: bool = False) -> pandas.DataFrame:
        """Reads the whole table into a pandas DataFrame.

        Integers have pandas' nullable dtypes, so an id keeps every digit. Times keep their
        nanoseconds. The reading's `warnings` and `anomalies` also go to the logger `wirebook`.
        A fault in the input raises an error, which has the rows before the fault as its `frame`.

        Args:
            exact: Give prices and other decimals as `Decimal` objects. By default, each is the
                float that is nearest to its exact value.
        """
        library("pandas")
        frame: pandas.DataFrame = self._frame(exact, partial(pandas_frame, exact=exact))
        return frame

    def to_polars(self, *, exact: bool = False) -> polars.DataFrame:
        """Reads the whole table into a Polars DataFrame, as `to_pandas` does for pandas.

        Args:
            exact: Give prices and other decimals Polars' `Decimal` type, in place of floats.
        """
        library("polars")
        frame: polars.DataFrame = self._frame(exact, polars_frame)
        return frame

    def to_dask(self) -> dask.dataframe.DataFrame:
        """A lazy Dask DataFrame, with a partition for each file and the dtypes of `to_pandas`.

        A worker needs wirebook, and must see the files at the same paths. It needs no spec.
        """
        from ._each_file import dask_frame

        frame: dask.dataframe.DataFrame = dask_frame(self._asked.with_floats(True))
        return frame

    def read_all(self) -> pa.Table:
        """Reads the whole table into a `pyarrow.Table`."""
        return pa.Table.from_batches(self, self.schema)

    def write(self, path: str | os.PathLike[str]) -> int:
        """Writes Parquet, Arrow or CSV, by extension, whole or not at all. Returns the rows."""
        with self._writing([path]), table_file(path, self.schema) as writer:
            return self._copy_to(writer)

    def write_each(
        self,
        folder: str | os.PathLike[str],
        suffix: str = ".parquet",
        *,
        processes: int = 1,
        cluster: str | None = None,
        force: bool = False,
    ) -> list[Path]:
        """Writes a file in the folder for each input file, and returns their paths.

        An output that is already up to date is skipped. A bad file does not stop the others:
        once they are written, a `TableError` lists the files that failed.

        Args:
            suffix: What is added to each input's name: `.parquet`, `.arrow` or `.csv`.
            processes: How many files to work on at a time, or 0 for one on each core. A script
                that asks for more than one needs an `if __name__ == "__main__":` guard.
            cluster: The address of a Dask scheduler, to run on its workers instead.
            force: Write the outputs that are up to date too.
        """
        from wirebook.jobs import Job

        from ._each_file import write_each

        job = Job(
            folder=Path(folder), suffix=suffix, processes=processes, cluster=cluster, force=force
        )
        self._findings = Findings()
        return write_each(self._asked, job, self._findings)

    def write_csv(self, file: IO[bytes]) -> int:
        """Writes CSV to an open binary file, such as `sys.stdout.buffer`. Returns the rows.

        Rows are written as they are read, so those before a fault stay. The file is left open.
        """
        from ._csv import CsvWriter

        with self._writing([file]):
            return self._copy_to(CsvWriter(file, self.schema))

    @property
    def _asked(self) -> Query:
        if self._query is None:
            raise TypeError("this needs a stream that a function of wirebook.tables returned")
        return self._query

    def _frame(self, exact: bool, convert: Callable[[pa.Table], Any]) -> Any:
        """Floats are made from the feed's own numbers, since Arrow's cast may miss the nearest."""
        stream = stream_of(self._asked.with_floats(not exact))
        batches: list[pa.RecordBatch] = []
        try:
            batches += stream  # which keeps those before a fault
        except ValueError as error:
            if rows := sum(batch.num_rows for batch in batches):
                error.add_note(f"This error's `frame` has the rows before the fault: {rows:,}")
            carrying(error, frame=convert(pa.Table.from_batches(batches, stream.schema)))
            raise
        finally:
            self._findings = stream._findings
            self._findings.log()
        return convert(pa.Table.from_batches(batches, stream.schema))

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

    def __array__(self, *_: Any, **__: Any) -> NoReturn:
        """Without this, `pandas.DataFrame(stream)` would put each batch in a cell."""
        raise TypeError(NOT_AN_ARRAY)

    def __reduce__(self) -> tuple[Any, ...]:
        return stream_of, (self._asked,)

    def __repr__(self) -> str:
        return f"<Stream of {', '.join(self.schema.names)}>"


def stream_of(query: Query) -> Stream:
    def read(findings: Findings) -> Batches:
        with closing(query.read(findings)) as batches:
            for _, batch in batches:
                yield batch

    stream = Stream(query.schemas[0], read, query.writing)
    stream._query = query
    return stream
