"""All that was asked of a table, to be asked again with floats, of one file, or elsewhere."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Protocol

import pyarrow as pa

from wirebook.feed import Feed, Input, protect_inputs
from wirebook.feed.internal import READING, FormatLike, format_for, names_several, sources_in

from ._compact import Used, note_used, used_fields
from ._faults import Findings
from ._options import Options, Request
from ._shapes import distinct
from ._source import TableSource

NumberedBatches = Generator[tuple[int, pa.RecordBatch], None, None]


class Tables(Protocol):
    """The tables of one feed. `names` and `schemas` have an item for each."""

    names: list[str]
    schemas: list[pa.Schema]

    def read(self, findings: Findings, *, quietly: bool) -> NumberedBatches:
        """Each batch, with the position of its table."""


@dataclass(frozen=True)
class Query:
    plan: Callable[..., Tables]  # it takes a Request, and `arguments`
    arguments: Mapping[str, Any]
    options: Options
    sources: list[TableSource]
    paths: list[str]  # as they were given, if each file is a feed of its own
    is_labelled: bool = False  # with a column for the file
    used: list[Used] | None = None  # the columns to keep of each table
    outputs: list[object] = field(default_factory=list)  # those that are being written

    @property
    def names(self) -> list[str]:
        return self._first.names

    @cached_property
    def schemas(self) -> list[pa.Schema]:
        return [_with_file(each) if self.is_labelled else each for each in self._kept]

    def read(self, findings: Findings) -> NumberedBatches:
        for source in self.sources:
            own = Findings()
            try:
                with closing(self._tables(source).read(own, quietly=False)) as batches:
                    for at, batch in batches:
                        yield at, self._shaped(batch, at, source)
            finally:
                findings.add(own, source.names[0] if self.is_labelled else None)

    @contextmanager
    def writing(self, outputs: Iterable[object]) -> Iterator[None]:
        """Within it, no feed is read that one of the outputs would replace."""
        self.outputs[:] = outputs
        try:
            self._protect(part for source in self.sources for part in source.parts)
            yield
        finally:
            self.outputs.clear()

    def with_floats(self, floats: bool) -> Query:
        if self.options.get("floats", False) == floats:
            return self
        return replace(self, options={**self.options, "floats": floats})

    def of(self, source: TableSource) -> Query:
        return replace(self, sources=[source], paths=[], outputs=[])

    def compacted(self) -> Query:
        """Reads the input, to leave out the columns that it never sets."""
        if not all(source.can_reread for source in self.sources):
            raise ValueError("`compact` reads the input twice; give a path or bytes")
        used: list[Used] = [{} for _ in self.names]
        lenient = self.with_floats(True)  # which no later reading gets further than
        for source in self.sources:
            with suppress(ValueError):  # the real reading raises it again
                for at, batch in lenient._tables(source).read(Findings(), quietly=True):
                    note_used(used[at], batch.schema.names, batch.columns)
        return replace(self, used=used)

    def __reduce__(self) -> tuple[Any, ...]:
        return Query, tuple(getattr(self, each.name) for each in fields(self))

    @cached_property
    def _first(self) -> Tables:
        return self._planned(self.sources[0])

    @cached_property
    def _kept(self) -> list[pa.Schema]:
        if self.used is None:
            return self._first.schemas
        return list(map(pa.schema, map(used_fields, self._first.schemas, self.used)))

    def _tables(self, source: TableSource) -> Tables:
        return self._first if source is self.sources[0] else self._planned(source)

    def _planned(self, source: TableSource) -> Tables:
        return self.plan(Request(source, self.options, self._protect), **self.arguments)

    def _protect(self, inputs: Iterable[object]) -> None:
        protect_inputs([*inputs, *self.sources[0].format.__path__], self.outputs)

    def _shaped(self, batch: pa.RecordBatch, at: int, source: TableSource) -> pa.RecordBatch:
        if self.used is not None:
            batch = batch.select(self._kept[at].names).cast(self._kept[at])
        if not self.is_labelled:
            return batch
        name = os.fsencode(source.names[0]).decode("utf-8", "backslashreplace")
        columns = [pa.repeat(name, batch.num_rows), *batch.columns]
        return pa.RecordBatch.from_arrays(columns, schema=self.schemas[at])


def new_query(
    plan: Callable[..., Tables],
    format: FormatLike | None,
    source: Any,
    options: Options,
    **arguments: Any,
) -> Query:
    """Checks all that can be checked. Only detecting a format reads anything."""
    if unknown := sorted(options.keys() - Options.__annotations__.keys()):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    options = {**options, "instruments": _listed(options.get("instruments"))}
    arguments = {name: _listed(value) for name, value in arguments.items()}
    is_apart = names_several(source) and not options.get("join")
    given = _listed(source) if names_several(source) else source
    sources = _sources(format, given, {name: options.get(name) for name in READING}, is_apart)
    each = given if isinstance(given, list) else [given]
    is_one_each = is_apart or len(sources[0].parts) == 1
    are_paths = is_one_each and all(isinstance(part, str | os.PathLike) for part in each)
    paths = [os.path.expanduser(path) for path in each] if are_paths else []
    query = Query(plan, arguments, options, sources, paths, is_apart)
    _ = query.schemas  # planning checks the options
    return query


def _sources(
    format: FormatLike | None, given: Any, reading: dict[str, Any], is_apart: bool
) -> list[TableSource]:
    """Without a format, the first file's is that of the table, and each later one is checked."""
    found = None if format is None else format_for(format, given)
    feeds: list[tuple[Any, list[str] | None]] = [(given, None)]
    if not (isinstance(given, Feed) or (callable(given) and not hasattr(given, "read"))):
        whole = Input(sources_in(given))
        for path in (part for part in whole.sources if isinstance(part, str)):
            os.stat(path)
        apart = zip(whole.sources, whole.names, strict=True)
        feeds = [([p], [name]) for p, name in apart] if is_apart else [(whole.sources, whole.names)]
    sources: list[TableSource] = []
    for parts, names in feeds:
        shared = sources[0].format if sources else found
        detects = found is None and names is not None  # a Feed brings its own format
        sources.append(TableSource(shared, parts, reading, names=names, detects=detects))
    sources[0].check()
    return sources


def _listed(value: Any) -> Any:
    """An iterator would serve only one reading."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else value


def _with_file(schema: pa.Schema) -> pa.Schema:
    name = distinct("file", {name.casefold() for name in schema.names})
    return schema.insert(0, pa.field(name, pa.string()))
