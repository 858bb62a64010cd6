"""`wirebook table`."""

import datetime
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any

from typer import Exit, Option

from wirebook.feed import FeedError
from wirebook.jobs._inputs import InputFile, is_many

from ._input import ProgressBar
from ._many import ClusterOption, FilesArgument, ForceOption, JobsOption, Notes, Reading, Run, Task
from ._options import InputOptions, with_input_options
from ._output import UsageError, counted, require_extra, safe, warn


class Kind(StrEnum):
    MESSAGES = "messages"
    EVENTS = "events"
    TRADES = "trades"
    BBO = "bbo"
    DEPTH = "depth"
    BARS = "bars"


class FileType(StrEnum):
    PARQUET = "parquet"
    ARROW = "arrow"
    CSV = "csv"


# The options that only some kinds take, with their flags.
_ONLY_FOR = {
    "types": ("--message", [Kind.MESSAGES]),
    "fields": ("--field", [Kind.MESSAGES]),
    "compact": ("--compact", [Kind.MESSAGES]),
    "wire": ("--wire", [Kind.MESSAGES]),
    "levels": ("--levels", [Kind.DEPTH]),
    "interval": ("--interval", [Kind.BBO, Kind.DEPTH, Kind.BARS]),
    "keep_trades": ("--keep-trades", [Kind.EVENTS, Kind.TRADES]),
}


@with_input_options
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
        list[str] | None, Option(metavar="NAME", help="Only this message type. May be repeated.")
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
) -> None:
    """Write a feed as a table. Many files get a table each, in the folder OUT."""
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

        given["names"] = instrument_names(instruments)
    settings = Settings(kind, {name: value for name, value in given.items() if value is not None})
    many = is_many(files)
    folder = _folder(output, many, file_type)
    suffix = f".{file_type or FileType.PARQUET}"
    run = Run(jobs, cluster, force, folder, suffix)
    reading = Reading.of(options)
    settings.check(reading)
    if many or (folder and (cluster or kind is not Kind.MESSAGES)):
        _write_many(run, files, reading, settings)
    elif cluster:
        raise UsageError("--cluster writes to a folder; give one with -o")
    else:
        _write_one(files[0], reading, settings, output, suffix if folder else None)


@dataclass(frozen=True)
class Settings:
    kind: Kind
    arguments: dict[str, Any]  # of the function in `wirebook.tables`

    def check(self, reading: Reading) -> None:
        """Finds wrong usage before the first file, as far as that can be done."""
        from wirebook.tables._clock import Clock, parse_bound, parse_interval

        for name, (flag, kinds) in _ONLY_FOR.items():
            if name in self.arguments and self.kind not in kinds:
                raise UsageError(f"{flag} goes with --kind {' or '.join(kinds)}")
        arguments = dict(self.arguments)
        if "%" in arguments.get("date", ""):
            arguments["date"] = "2000-01-01"
        with _usage():
            Clock(arguments.get("date"), arguments.get("time_zone"))
            parse_bound(arguments.get("start"))
            parse_bound(arguments.get("end"))
            parse_interval(arguments.get("interval", 1))
        if reading.parcel and arguments == self.arguments:
            self.stream(reading.parcel.open(), b"", "")

    def for_file(self, name: str) -> dict[str, Any]:
        if "%" not in (pattern := self.arguments.get("date", "")):
            return dict(self.arguments)
        return {**self.arguments, "date": _date_in(name, pattern)}

    def stream(self, format: ModuleType, source: object, name: str) -> Any:
        from wirebook import tables

        with _usage():
            return getattr(tables, self.kind)(format, source, **self.for_file(name))

    @property
    def reads_twice(self) -> bool:
        filters = {"instruments", "start", "end", "compact"} & self.arguments.keys()
        return self.kind is Kind.MESSAGES and bool(filters)


@contextmanager
def _usage() -> Iterator[None]:
    try:
        yield
    except FeedError:
        raise
    except ValueError as error:
        raise UsageError(str(error)) from None


def _date_in(file: str, pattern: str) -> datetime.date:
    shape = re.sub("%[ymd]", r"\\d\\d", re.escape(pattern).replace("%Y", r"\d{4}"))
    if "%" in shape or not all(re.search(part, pattern) for part in ("%[Yy]", "%m", "%d")):
        raise ValueError("a pattern for --date has %Y or %y, %m and %d, such as %Y%m%d")
    for found in re.finditer(rf"(?<!\d){shape}(?!\d)", os.path.basename(file)):
        try:
            return datetime.datetime.strptime(found[0], pattern).date()
        except ValueError:
            continue
    raise FeedError(f"{file}: its name holds no date like {pattern}")


def _folder(output: str, many: bool, file_type: FileType | None) -> Path | None:
    from wirebook.tables._files import WRITERS

    path = Path(output)
    suffix = ".csv" if output == "-" else path.suffix.lower()
    if output != "-" and (path.is_dir() or output.endswith(("/", os.sep))):
        return path
    if suffix not in WRITERS:
        if suffix and not many:
            raise UsageError(
                f"{output} should end in .parquet, .arrow or .csv, or in / for a folder"
            )
        return path
    if many:
        raise UsageError("many files get a table each; give a folder with -o, and a type with --as")
    if file_type and WRITERS[f".{file_type}"] is not WRITERS[suffix]:
        raise UsageError(f"--as {file_type} is for a folder; a file's extension gives its type")
    return None


def _write_one(
    name: str, reading: Reading, settings: Settings, output: str, suffix: str | None
) -> None:
    """With a `suffix`, the output is a folder, with a file for each type of message."""
    from wirebook.tables._options import Reopener

    file = InputFile("<stdin>" if name == "-" else name, name, name)
    notes = Notes(warn)
    with ExitStack() as stack:
        if settings.reads_twice and not os.path.isfile(name):
            copy = stack.enter_context(tempfile.TemporaryDirectory()) + "/input"
            pipe = sys.stdin.buffer if name == "-" else stack.enter_context(open(name, "rb"))
            with open(copy, "wb") as target:
                shutil.copyfileobj(pipe, target)
            file = file._replace(path=copy)
        if os.path.isfile(output) and os.path.isfile(name) and os.path.samefile(output, name):
            raise UsageError(f"{output} is the input; write to another file")
        stack.callback(notes.sum_up, file.shown)
        bar = stack.enter_context(ProgressBar(file.shown, output != "-" or not sys.stdout.isatty()))
        format, open_feed = reading.opener(file, notes, bar.update)
        if suffix:
            result = _write_apart(format, Reopener(open_feed), settings, file, Path(output), suffix)
        else:
            result = stream = settings.stream(format, Reopener(open_feed), file.shown)
            if output == "-":
                _print(stream)
            else:
                stream.write(output)
    _tell(result, file, warn)


def _write_apart(
    format: ModuleType,
    source: object,
    settings: Settings,
    file: InputFile,
    folder: Path,
    suffix: str,
) -> object:
    from wirebook.tables._files import write_apart
    from wirebook.tables._from_messages import MessageTables
    from wirebook.tables._options import Request
    from wirebook.tables._stream import Report

    with _usage():
        arguments: Any = settings.for_file(file.shown)
        own = {name: arguments.pop(name) for name in _ONLY_FOR if name in arguments}
        tables = MessageTables(Request(format, source, arguments), apart=True, **own)
    folder.mkdir(parents=True, exist_ok=True)
    report = Report()
    for path, rows in write_apart(tables, folder, suffix, report).items():
        print(f"{safe(path)}: {counted(rows, 'row')}")
    return report


class _Terminal:
    """Text from data never becomes a control code."""

    def write(self, data: bytes) -> None:
        sys.stdout.write("\n".join(map(safe, bytes(data).decode().split("\n"))))


def _print(stream: Any) -> None:
    from wirebook.tables._csv import CsvWriter

    file: Any = _Terminal() if sys.stdout.isatty() else sys.stdout.buffer
    writer = CsvWriter(file, stream.schema)
    for batch in stream:
        writer.write(batch)


def _tell(report: Any, file: InputFile, show: Callable[[str], object]) -> None:
    for text in report.warnings:
        show(f"{file.shown}: {text}")
    if report.anomalies:
        counts = ", ".join(f"{count:,} {kind}" for kind, count in report.anomalies.items())
        show(f"{file.shown}: anomalies: {counts}; `wirebook book` says where")


def _write_many(run: Run, arguments: list[str], reading: Reading, settings: Settings) -> None:
    files = run.inputs(arguments)
    for file, result, _ in run.results(_tabulate, files, reading, settings):
        if result:
            print(f"{safe(file.shown)}: {counted(result['rows'], 'row')}", flush=True)
    done, skipped, failed = (run.counts[each] for each in ("done", "skipped", "failed"))
    print(
        f"{counted(len(files), 'file')}: {done:,} written, {skipped:,} skipped, {failed:,} failed"
    )
    if failed:
        raise Exit(1)


def _tabulate(task: Task, show: Callable[[str], object]) -> dict[str, int]:
    from wirebook.tables._options import Reopener

    assert task.receipt
    notes = Notes(show)
    format, open_feed = task.reading.opener(task.file, notes)
    stream = task.settings.stream(format, Reopener(open_feed), task.file.shown)
    rows = stream.write(task.receipt.output)
    notes.sum_up(task.file.shown)
    _tell(stream, task.file, show)
    return {"rows": rows}
