"""A table for each type of message, from one reading."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path

import pyarrow as pa

from wirebook.feed import atomic_output

from ._files import BatchWriter, writer_for
from ._from_messages import MessageTables
from ._shapes import distinct
from ._stream import Findings


class TablesByType(Iterator[tuple[str, pa.RecordBatch]]):
    """What `messages_by_type` returns: an iterator over each batch, with its type's name."""

    def __init__(self, tables: MessageTables) -> None:
        self._tables = tables
        self._findings = Findings()
        self._batches = tables.read(self._findings)

    @property
    def anomalies(self) -> dict[str, int]:
        """As `Stream.anomalies`."""
        return self._findings.anomalies

    @property
    def warnings(self) -> list[str]:
        """As `Stream.warnings`. `write` adds the files that an earlier run has left behind."""
        return self._findings.warnings

    def __next__(self) -> tuple[str, pa.RecordBatch]:
        at, batch = next(self._batches)
        return self._tables.names[at], batch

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
        with self._tables.request.writing(paths), ExitStack() as renames, ExitStack() as open_files:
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
