"""`wirebook table`."""

import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable
from contextlib import ExitStack, nullcontext
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from wirebook.feed import scratch
from wirebook.jobs import InputFile, Job, is_many

from ._guard import protect
from ._input import ProgressBar, Warnings, open_input
from ._many import (
    ClusterOption,
    FeedOpener,
    FilesArgument,
    ForceOption,
    JobsOption,
    JoinOption,
    job_inputs,
    joined_files,
    new_job,
    run_job,
)
from ._options import InputOptions
from ._output import UsageError, counted, outlasting_reader, require_extra, safe, warn
from ._parameters import Exit, Option
from ._table_settings import Kind, Settings

if TYPE_CHECKING:
    from wirebook.tables import Stream, TablesByType


class FileType(StrEnum):
    PARQUET = "parquet"
    ARROW = "arrow"
    CSV = "csv"


def command(
    files: FilesArgument,
    options: InputOptions,
    kind: Annotated[Kind, Option("--kind", "-k", help="What a row is.")] = Kind.MESSAGES,
    output: Annotated[
        str,
        Option(
            "--output",
            "-o",
            metavar="OUT",
            help="A .parquet, .arrow or .csv file, or a folder. By default, CSV is printed.",
            show_default=False,
        ),
    ] = "-",
    file_type: Annotated[
        FileType | None, Option("--as", help="The type of a folder's files. By default, Parquet.")
    ] = None,
    message: Annotated[
        list[str] | None, Option(metavar="NAME", help="Only this name or type. May be repeated.")
    ] = None,
    field: Annotated[
        list[str] | None, Option(metavar="NAME", help="Only this field. May be repeated.")
    ] = None,
    compact: Annotated[
        bool, Option("--compact", help="Leave out the fields that this file never sets.")
    ] = False,
    instrument: Annotated[
        list[str] | None, Option(metavar="S", help="Only this name or id. May be repeated.")
    ] = None,
    start: Annotated[
        str | None, Option(metavar="TIME", help="From this ISO time, time of day or nanosecond.")
    ] = None,
    end: Annotated[str | None, Option(metavar="TIME", help="Up to just before this.")] = None,
    date: Annotated[
        str | None,
        Option(
            metavar="DAY",
            help="The day of a feed that counts from midnight: 2024-03-01, or a pattern such as "
            "%m%d%Y to find it in each file's name.",
        ),
    ] = None,
    time_zone: Annotated[
        str | None, Option(metavar="ZONE", help="Such as Europe/Paris. By default, the spec's.")
    ] = None,
    levels: Annotated[
        int | None, Option("--levels", "--depth", min=1, metavar="N", help="Per side; default 10.")
    ] = None,
    interval: Annotated[
        str | None,
        Option(metavar="SPAN", help="Such as 100ms or 5m: between snapshots, or of a bar (1m)."),
    ] = None,
    decimals: Annotated[
        int | None, Option(min=0, metavar="N", help="For numbers whose scale the spec leaves open.")
    ] = None,
    floats: Annotated[bool, Option("--floats", help="Write floats in place of decimals.")] = False,
    wire: Annotated[
        bool, Option("--wire", help="Keep fields as `decode` prints them: no scales, no times.")
    ] = False,
    keep_trades: Annotated[
        int | None,
        Option(min=0, metavar="N", help="How many of the latest trades a bust can reach: all."),
    ] = None,
    instruments: Annotated[
        str | None, Option(metavar="FILE", help="Take names from this file's definitions.")
    ] = None,
    jobs: JobsOption = 1,
    cluster: ClusterOption = None,
    force: ForceOption = False,
    join: JoinOption = False,
) -> None:
    """Write a feed as a table. Without --join, many files get a table each, in the folder OUT."""
    require_extra("pyarrow", "tables")
    given: dict[str, Any] = {
        "types": message or None,
        "fields": field or None,
        "compact": compact or None,
        "instruments": instrument or None,
        "start": start,
        "end": end,
        "date": date,
        "time_zone": time_zone,
        "levels": levels,
        "interval": interval,
        "decimals": decimals,
        "floats": floats or None,
        "wire": wire or None,
        "keep_trades": keep_trades,
    }
    if instruments is not None:
        from ._book import instrument_names

        given["names"] = instrument_names(instruments, options)
    settings = Settings(kind, {name: value for name, value in given.items() if value is not None})
    files = joined_files(files, jobs, cluster) if join else files
    many = not join and is_many(files)
    folder = _folder(output, many, file_type)
    suffix = f".{file_type or FileType.PARQUET}"
    job = new_job(folder, suffix, jobs, cluster, force)
    opener = FeedOpener(options)
    settings.check(opener)
    if many or (folder and not join and (cluster or kind is not Kind.MESSAGES)):
        inputs = job_inputs(job, files)
        protect(map(job.output, inputs), [instruments, *(file.path for file in inputs)], options)
        with outlasting_reader():
            _write_many(job, inputs, opener, settings)
    elif cluster:
        raise UsageError("--cluster writes to a folder; give one with -o")
    else:

        def guard(outputs: Iterable[str | Path]) -> None:
            protect(outputs, [*files, instruments], options)

        if folder and kind is not Kind.MESSAGES:
            folder.mkdir(parents=True, exist_ok=True)
            output, folder = str(folder / (Path(files[0]).name + suffix)), None
        guard([output])
        _write_one(files, opener, settings, output, suffix if folder else None, guard)


def _folder(output: str, many: bool, file_type: FileType | None) -> Path | None:
    from wirebook import tables

    path = Path(output)
    named_type = FileType.CSV if output == "-" else tables.file_type(path)
    if output != "-" and (path.is_dir() or output.endswith(("/", os.sep))):
        return path
    if named_type is None:
        if path.suffix and not many:
            raise UsageError(
                f"{output} should end in .parquet, .arrow or .csv, or in / for a folder"
            )
        return path
    if many:
        raise UsageError(
            "many files get a table each; give a folder with -o, and a type with --as; "
            "--join makes one table of them all"
        )
    if file_type and file_type != named_type:
        raise UsageError(f"--as {file_type} is for a folder; a file's extension gives its type")
    return None


def _write_one(
    names: list[str],
    opener: FeedOpener,
    settings: Settings,
    output: str,
    suffix: str | None,
    guard: Callable[[list[Path]], object],
) -> None:
    """With a `suffix`, the output is a folder, with a file for each type of message."""
    shown = open_input(*names).name
    with ExitStack() as stack:
        files = [
            InputFile("<stdin>" if name == "-" else name, name, name)
            if os.path.isfile(name) or not settings.reads_twice
            else _copy_of_pipe(name, stack)
            for name in names
        ]
        warnings = stack.enter_context(Warnings(warn, shown))
        bar = stack.enter_context(ProgressBar(shown, output != "-" or not sys.stdout.isatty()))
        opened = settings.open(opener, files, warnings, bar.update)
        table: Stream | TablesByType
        if suffix:
            table = settings.by_type(*opened)
            guard(table.paths(output, suffix))
            stack.enter_context(outlasting_reader())
            for path, rows in table.write(output, suffix).items():
                print(f"{safe(path)}: {counted(rows, 'row')}")
        else:
            table = settings.stream(*opened)
            if output == "-":
                out: Any = _Terminal() if sys.stdout.isatty() else sys.stdout.buffer
                table.write_csv(out)
            else:
                table.write(output)
    _show_warnings(table, shown, warn)


def _copy_of_pipe(name: str, stack: ExitStack) -> InputFile:
    copy = stack.enter_context(scratch(Path(tempfile.mkdtemp(prefix="wirebook-")))) / "input"
    with (
        nullcontext(sys.stdin.buffer) if name == "-" else open(name, "rb") as pipe,
        open(copy, "wb") as target,
    ):
        shutil.copyfileobj(pipe, target)
    return InputFile("<stdin>" if name == "-" else name, str(copy), name)


class _Terminal:
    """Text from data never becomes a control code."""

    def write(self, data: bytes) -> None:
        sys.stdout.write("\n".join(map(safe, bytes(data).decode().split("\n"))))


def _show_warnings(
    table: "Stream | TablesByType", name: str, show: Callable[[str], object]
) -> None:
    for text in table.warnings:
        show(f"{name}: {text}")
    if table.anomalies:
        counts = ", ".join(f"{count:,} {kind}" for kind, count in table.anomalies.items())
        show(f"{name}: anomalies: {counts}; `wirebook book` says where")


def _write_many(job: Job, inputs: list[InputFile], opener: FeedOpener, settings: Settings) -> None:
    written = skipped = failed = 0
    for result in run_job(job, inputs, _tabulate, opener, settings):
        if result.error is not None:
            failed += 1
        elif result.skipped:
            skipped += 1
        else:
            written += 1
            print(f"{safe(result.file.shown)}: {counted(result.value['rows'], 'row')}", flush=True)
    files = counted(written + skipped + failed, "file")
    print(f"{files}: {written:,} written, {skipped:,} skipped, {failed:,} failed")
    if failed:
        raise Exit(1)


def _tabulate(
    opener: FeedOpener,
    settings: Settings,
    file: InputFile,
    output: Path,
    show: Callable[[str], object],
) -> dict[str, int]:
    with Warnings(show, file.shown) as warnings:
        stream = settings.stream(*settings.open(opener, [file], warnings))
        rows = stream.write(output)
    _show_warnings(stream, file.shown, show)
    return {"rows": rows}
