"""The part of `wirebook serve` that records clients, and reports on them as `validate` does."""

import os
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from wirebook.audit import Tally
from wirebook.feed import Feed
from wirebook.session import Server, Transcript

from ._guard import protect_from_reports
from ._options import JsonOption
from ._output import UsageError, complain, counted, safe, warn
from ._parameters import Exit, Option
from ._validate import (
    AllOption,
    IgnoreOption,
    JunitOption,
    UnusedOption,
    chosen_style,
    conclude,
    tell_unenforced,
)


@dataclass(frozen=True)
class CertifyOptions:
    record: Annotated[
        Path | None,
        Option(metavar="OUT", help="Keep what the client sends. Later ones get numbered names."),
    ] = None
    validate: Annotated[
        bool,
        Option("--validate", help="Report on each client as it leaves. The next five imply it."),
    ] = False
    as_json: JsonOption = False
    everything: AllOption = False
    unused: UnusedOption = False
    ignore: IgnoreOption = None
    junit: JunitOption = None

    @property
    def reports(self) -> bool:
        asked = self.validate, self.as_json, self.everything, self.unused, self.ignore, self.junit
        return any(asked)

    @property
    def records(self) -> bool:
        return self.reports or self.record is not None


class Certifier:
    """Reports on a thread, so that a long report holds up no other client's heartbeats."""

    def __init__(self, options: CertifyOptions, stack: ExitStack) -> None:
        self._options, self.path = options, options.record
        self._style = chosen_style(
            options.as_json, options.everything, options.unused, options.ignore, client=True
        )
        protect_from_reports([options.junit])
        if self.path:
            _check_names(self.path, options.junit)
        elif options.reports:
            self.path = Path(stack.enter_context(tempfile.TemporaryDirectory()), "client")
        self._thread = stack.enter_context(ThreadPoolExecutor(1))
        self._server: Server | None = None
        self._reports: list[Future[Tally]] = []

    async def follow(self, server: Server, *, once: bool) -> None:
        self._server = server
        while not (once and self._reports):
            self._take(await server.next_transcript())

    @contextmanager
    def reporting(self, served: Feed) -> Iterator[None]:
        """Ctrl-C is the usual way to stop, so the exit status is still that of the reports."""
        if self._options.reports:
            tell_unenforced(served, warn)
        try:
            yield
        except KeyboardInterrupt:
            if not self._options.reports:
                raise
        finally:
            finished = self._server.transcripts if self._server else []
            for transcript in finished[len(self._reports) :]:  # those that stopping has ended
                self._take(transcript)
        tallies = [report.result() for report in self._reports]
        if self._options.reports and not tallies:
            complain("no client sent anything")
            raise Exit(1)
        conclude(tallies, self._options.junit)

    def _take(self, transcript: Transcript) -> None:
        self._reports.append(self._thread.submit(self._report, transcript))

    def _report(self, transcript: Transcript) -> Tally:
        name = transcript.peer
        if self._options.record:
            name = os.fspath(transcript.path)
            size = counted(transcript.size, "byte")
            print(f"recorded {size} from {transcript.peer} in {safe(name)}", file=sys.stderr)
        tally = Tally(name)
        if self._options.reports:
            for line in self._style.report(transcript.feed(name), tally, transcript):
                print(line)
            sys.stdout.flush()
        return tally


def _check_names(record: Path, junit: Path | None) -> None:
    if os.fspath(record) == "-" or record.is_dir():
        raise UsageError("--record needs a file's name")
    if junit and junit.resolve() == record.resolve():
        raise UsageError("--record and --junit name the same file")
