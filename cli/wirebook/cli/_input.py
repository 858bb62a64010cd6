"""Opens a command's input: finds its format, and shows progress and warnings."""

from __future__ import annotations

import sys
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any

from wirebook.emit import FormatError, load_format
from wirebook.feed import Feed, Input, detect
from wirebook.feed import FormatError as AmbiguousFormatError

from ._options import InputOptions, OnError
from ._output import UsageError, counted, safe, warn

_MOST_SHOWN = 10
_QUIET_SECONDS = 0.5


def open_input(file: str) -> Input:
    return Input(sys.stdin.buffer, name="<stdin>") if file == "-" else Input(file)


def chosen_format(options: InputOptions) -> ModuleType:
    """The format that -f names, with its framing and direction checked."""
    if options.format is None:
        raise UsageError("name the format with -f")
    try:
        format = load_format(
            options.format, references=options.reference or (), encoding=options.encoding
        )
    except FormatError as error:
        raise UsageError(str(error)) from None
    try:
        format.__wirebook__.parser(framing=options.framing, direction=options.direction)
    except ValueError as error:
        raise UsageError(str(error)) from None
    return format


def detected(source: Input, options: InputOptions) -> tuple[Any, str | None]:
    try:
        return detect(
            source, framing=options.framing, direction=options.direction, port=options.port
        )
    except AmbiguousFormatError as error:
        raise UsageError(str(error)) from None


@contextmanager
def open_feed(file: str, options: InputOptions, *, progress: bool = True) -> Iterator[Feed]:
    source = open_input(file)
    framing = options.framing
    if options.format is None and not (options.reference or options.encoding):
        format, framing = detected(source, options)
    else:
        format = chosen_format(options)
    with Warnings() as warnings, ProgressBar(source.name, progress) as bar:
        feed = Feed(
            format,
            source,
            framing=framing,
            direction=options.direction,
            on_error=warnings.skipped if options.on_error is OnError.SKIP else None,
            on_notice=lambda n: warnings.add(n.rule, f"{feed.where(n.place)}: {n.text}"),
            on_progress=bar.update,
            port=options.port,
        )
        yield feed


class Warnings:
    """Shows the first few of each kind, and at the end how many there were."""

    def __init__(self) -> None:
        self._counts: Counter[str | None] = Counter()

    def add(self, rule: str | None, text: str) -> None:
        self._counts[rule] += 1
        if self._counts[rule] <= _MOST_SHOWN:
            warn(text)

    def skipped(self, error: ValueError) -> None:
        self.add(None, f"skipped {error}")

    def __enter__(self) -> Warnings:
        return self

    def __exit__(self, *_: object) -> None:
        for rule, count in self._counts.items():
            if rule is None:
                warn(f"skipped {counted(count, 'bad record')}")
            elif count > _MOST_SHOWN:
                warn(f"{count - _MOST_SHOWN:,} more like that [{rule}]")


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
