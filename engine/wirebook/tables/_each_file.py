"""A table's files as tasks of their own: an output for each, or a partition for each."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Any

import pyarrow as pa

from wirebook.jobs import InputFile, Job

from ._faults import Findings, TableError
from ._files import file_type, table_file
from ._frames import library, pandas_frame
from ._query import Query
from ._source import portable

_MAX_LISTED = 10


def write_each(query: Query, job: Job, findings: Findings) -> list[Path]:
    if file_type(f"name{job.suffix}") is None:
        raise ValueError(f"the suffix should be .parquet, .arrow or .csv, not {job.suffix!r}")
    if not query.paths:
        raise ValueError("write_each needs paths that are not joined; write() makes one file")
    files = job.inputs(query.paths)
    facts = (
        [each.version for each in metadata.distributions(name="wirebook")][:1],
        portable(query.sources[0].format).digest,
        (query.plan.__name__, query.arguments, query.options, query.is_labelled, query.used),
    )
    errors = []
    work = partial(_write_one, query.of(query.sources[0]))
    for result in job.run(work, files, depends_on=facts):
        findings.add(Findings(result.value.get("anomalies", {}), result.warnings))
        if result.error is not None:
            errors.append(result.error)
    findings.log()
    if errors:
        summary = f"{len(errors):,} of {len(files):,} files failed, and the others are written:"
        more = [f"and {len(errors) - _MAX_LISTED:,} more"] if errors[_MAX_LISTED:] else []
        raise TableError("\n  ".join([summary, *errors[:_MAX_LISTED], *more]))
    return [job.output(file) for file in files]


def _write_one(
    model: Query, file: InputFile, output: Path | None, warn: Callable[[str], object]
) -> dict[str, Any]:
    assert output
    query, findings = model.of(model.sources[0].beside(file.path, file.shown)), Findings()
    with table_file(output, query.schemas[0]) as writer, closing(query.read(findings)) as batches:
        for _, batch in batches:
            writer.write(batch)
    for text in findings.warnings:
        warn(text)
    return {"anomalies": findings.anomalies}


def dask_frame(query: Query) -> Any:
    empty = pandas_frame(query.schemas[0].empty_table(), exact=False)
    dask = library("dask.dataframe")
    for source in query.sources:
        source.need_portable()
    parts = [partial(_partition, query.of(source)) for source in query.sources]
    return dask.from_map(_call, parts, meta=empty, label="wirebook")


def _call(task: Callable[[], Any]) -> Any:
    """Dask would look inside a dataclass that it is given as an argument."""
    return task()


def _partition(query: Query) -> Any:
    findings = Findings()
    table = pa.Table.from_batches((batch for _, batch in query.read(findings)), query.schemas[0])
    findings.log(query.sources[0].names[0])
    return pandas_frame(table, exact=False)
