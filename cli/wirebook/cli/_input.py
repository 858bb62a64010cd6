"""Opens a command's input: finds its format, and shows progress and warnings."""

from __future__ import annotations

import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from wirebook.emit import FormatError, load_format
from wirebook.feed import Feed, FeedError, Input
from wirebook.runtime.protocols import Format, as_format

from ._options import InputOptions, OnError
from ._output import UsageError, counted, safe, warn

MAX_SHOWN = 10  # warnings or findings of one rule
_QUIET_SECONDS = 0.5


@contextmanager
def as_usage() -> Iterator[None]:
    """Within it, a ValueError that is not about the data means wrong usage."""
    try:
        yield
    except FeedError:
        raise
    except ValueError as error:
        raise UsageError(str(error)) from None


def open_input(*files: str) -> Input:
    if files.count("-") > 1:
        raise UsageError("standard input can be read only once")
    for file, count in Counter(files).items():
        if count > 1:
            warn(f"{file} is given {count} times, and is read each time")
    return Input(
        [sys.stdin.buffer if file == "-" else file for file in files],
        name=["<stdin>" if file == "-" else file for file in files],
    )


def chosen_format(options: InputOptions) -> Format:
    """The format that -f names, with its framing and direction checked."""
    if options.format is None:
        raise UsageError("name the format with -f")
    try:
        package = load_format(
            options.format, references=options.reference or (), encoding=options.encoding
        )
    except FormatError as error:
        raise UsageError(str(error)) from None
    format = as_format(package)
    with as_usage():
        format.__wirebook__.parser(framing=options.framing, direction=options.direction)
    return format


def detected(source: Input, options: InputOptions) -> tuple[Format, InputOptions]:
    """The input's format, and the options with the framing that fits."""
    from wirebook.feed import detect

    with as_usage():
        format, framing = detect(
            source, framing=options.framing, direction=options.direction, port=options.port
        )
    return format, replace(options, framing=framing)


def new_feed(
    format: Format,
    source: Input,
    options: InputOptions,
    warnings: Warnings,
    on_progress: Callable[[int, int | None], object] | None,
) -> Feed:
    feed = Feed(
        format,
        source,
        framing=options.framing,
        direction=options.direction,
        on_error=warnings.skipped if options.on_error is OnError.SKIP else None,
        on_notice=lambda n: warnings.add(n.rule, f"{feed.where(n.place)}: {n.text}"),
        on_progress=on_progress,
        port=options.port,
    )
    return feed


@contextmanager
def open_feed(
    files: Sequence[str], options: InputOptions, *, progress: bool = True
) -> Iterator[Feed]:
    source = open_input(*files)
    if options.names_format:
        format = chosen_format(options)
    else:
        format, options = detected(source, options)
    with Warnings() as warnings, ProgressBar(source.name, progress) as bar:
        yield new_feed(format, source, options, warnings, bar.update)


class Warnings:
    """Shows the first few of each kind, and at the end how many there were in the `file`."""

    def __init__(self, show: Callable[[str], object] = warn, file: str | None = None) -> None:
        self._show = show
        self._prefix = "" if file is None else f"{file}: "
        self._counts: Counter[str | None] = Counter()

    def add(self, rule: str | None, text: str) -> None:
        self._counts[rule] += 1
        if self._counts[rule] <= MAX_SHOWN:
            self._show(text)

    def skipped(self, error: ValueError) -> None:
        self.add(None, f"skipped {error}")

    def __enter__(self) -> Warnings:
        return self

    def __exit__(self, *_: object) -> None:
        for rule, count in self._counts.items():
            if rule is None:
                self._show(f"{self._prefix}skipped {counted(count, 'bad record')}")
            elif count > MAX_SHOWN:
                self._show(f"{self._prefix}{count - MAX_SHOWN:,} more like that [{rule}]")


class ProgressBar:
    """Appears on a terminal, once a run has proved long."""

    def __init__(self, name: str, wanted: bool = True) -> None:
        self._name = name
        self._due = time.monotonic() + _QUIET_SECONDS if wanted and sys.stderr.isatty() else None
        self._bar: Any = None

    def update(self, done: int, total: int | None) -> None:
        if self._bar is None and self._due is not None and time.monotonic() > self._due:
            self._start(total)
        if self._bar is not None:
            self._bar.update(self._bar.task_ids[0], completed=done)
            if done == total:  # results come next
                self.__exit__()

    def _start(self, total: int | None) -> None:
        from rich import console, progress

        self._bar = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.DownloadColumn(),
            progress.TimeRemainingColumn(),
            console=console.Console(stderr=True),
            transient=True,
            redirect_stdout=sys.stdout.isatty(),
        )
        self._bar.add_task(safe(self._name), total=total)
        self._bar.start()

    def __enter__(self) -> ProgressBar:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.stop()
        self._bar = self._due = None
