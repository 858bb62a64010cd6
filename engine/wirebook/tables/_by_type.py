"""A table for each type of message, from one reading."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import pyarrow as pa

from wirebook.feed import atomic_output

from ._faults import Findings
from ._files import BatchWriter, writer_for
from ._frames import NOT_AN_ARRAY, library, pandas_frame, polars_frame
from ._query import Query
from ._shapes import distinct

if TYPE_CHECKING:
    import pandas  # type: ignore[import-untyped]
    import polars


class TablesByType(Iterator[tuple[str, pa.RecordBatch]]):
    """What `messages_by_type` returns: an iterator over each batch, with its type's name."""

    def __init__(self, tables: Query) -> None:
        self._tables = tables
        self._findings = Findings()
        self._batches = tables.read(self._findings)

    @property
    def anomalies(self) -> dict[str, int]:
        """How many anomalies of each kind the reading found."""
        return self._findings.anomalies

    @property
    def warnings(self) -> list[str]:
        """What the reading left out or did not find, and any stale file that `write` came upon."""
        return self._findings.warnings

    def __next__(self) -> tuple[str, pa.RecordBatch]:
        at, batch = next(self._batches)
        return self._tables.names[at], batch

    def to_pandas(self, *, exact: bool = False) -> dict[str, pandas.DataFrame]:
        """Reads from the start, into a frame for each type that occurs. See `Stream.to_pandas`."""
        library("pandas")
        return {name: pandas_frame(table, exact=exact) for name, table in self._whole(exact)}

    def to_polars(self, *, exact: bool = False) -> dict[str, polars.DataFrame]:
        """Reads from the start, into a frame for each type that occurs. See `Stream.to_polars`."""
        library("polars")
        return {name: polars_frame(table) for name, table in self._whole(exact)}

    def _whole(self, exact: bool) -> list[tuple[str, pa.Table]]:
        tables = self._tables.with_floats(not exact)
        batches: dict[int, list[pa.RecordBatch]] = {}
        self._findings = Findings()
        for at, batch in tables.read(self._findings):
            batches.setdefault(at, []).append(batch)
        self._findings.log()
        return [(tables.names[at], pa.Table.from_batches(batches[at])) for at in sorted(batches)]

    def __array__(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError(NOT_AN_ARRAY)

    def close(self) -> None:
        """Stops reading."""
        self._batches.close()

    def paths(self, folder: str | os.PathLike[str], suffix: str = ".parquet") -> list[Path]:
        """The files that `write` may write: one for each type, whether it occurs or not."""
        return [Path(folder, name + suffix) for name in _file_names(self._tables.names)]

    def write(self, folder: str | os.PathLike[str], suffix: str = ".parquet") -> dict[Path, int]:
        """Writes the remaining batches, in a file for each type that occurs, such as `Add.parquet`.

        It makes the folder. No file appears unless all are written. Returns each one's rows.
        """
        new_writer = writer_for(f"*{suffix}")
        Path(folder).mkdir(parents=True, exist_ok=True)
        paths = self.paths(folder, suffix)
        rows: dict[Path, int] = {}
        writers: dict[int, BatchWriter] = {}
        with self._tables.writing(paths), ExitStack() as renames, ExitStack() as open_files:
            for at, batch in open_files.enter_context(closing(self._batches)):
                if at not in writers:
                    temporary = renames.enter_context(atomic_output(paths[at]))
                    file = open_files.enter_context(temporary.open("wb"))
                    writer = new_writer(file, self._tables.schemas[at])
                    writers[at] = open_files.enter_context(closing(writer))
                writers[at].write(batch)
                rows[paths[at]] = rows.get(paths[at], 0) + batch.num_rows
        for path in paths:
            if path not in rows and path.exists():
                self.warnings.append(
                    f"{path} is from an earlier run: this input has no such message"
                )
        return rows


def _file_names(names: list[str]) -> Iterator[str]:
    """A spec's names may hold anything, and some file systems ignore case."""
    taken: set[str] = set()
    for name in names:
        yield distinct("".join(c if c.isalnum() else "_" for c in name)[:100], taken)
