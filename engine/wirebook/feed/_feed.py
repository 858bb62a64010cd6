"""One input in one format. Books, tables and commands all read through it."""

from __future__ import annotations

import re
import warnings
from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from wirebook.runtime.protocols import Parser, layout_of
from wirebook.source import Input, Source, Sources
from wirebook.source.internal import MAGIC_BYTES, FileStart, starts_capture

from ._file_names import mapped_parts
from ._packages import FormatLike, find_format
from ._seams import Seams, drain

if TYPE_CHECKING:
    from wirebook.capture.internal import Capture

    from ._side_by_side import SideBySide


class Feed:
    """Reads a path, bytes or a binary file once, in bounded memory; or a list of them, in order.

    `format` is a generated package, or the name of a built-in one.
    With several files, a place counts through all of them, and `locate` finds its file.

    `on_error` gets each bad message that can be stepped over, `on_notice` each warning, and
    `on_progress` the stored bytes read so far and their total, if that is known.
    A pcap or pcapng capture gives the messages of all its flows, or of those on `port`.
    """

    def __init__(
        self,
        format: FormatLike,
        source: Sources | Input,
        *,
        framing: str | None = None,
        direction: str | None = None,
        on_error: Callable[[Any], object] | None = None,
        on_notice: Callable[[Any], object] | None = None,
        on_progress: Callable[[int, int | None], object] | None = None,
        port: int | None = None,
    ) -> None:
        if port is not None and not 0 <= port <= 65535:
            raise ValueError(f"a port is from 0 to 65535, not {port}")
        self.format = find_format(format)
        self.on_error = on_error
        self.on_notice = on_notice
        self._on_progress = on_progress
        self._framing, self._direction, self._port = framing, direction, port
        self._capture: Capture | None = None
        self._input = source if isinstance(source, Input) else Input(source)
        self.name = self._input.name
        self.parser = self._new_parser()
        self._side_by_side: SideBySide | None = None

    @property
    def sources(self) -> list[Source]:
        """The paths, bytes and binary files that it reads."""
        return self._input.sources

    @property
    def names(self) -> list[str]:
        """The name of each source."""
        return self._input.names

    @property
    def framing(self) -> str | None:
        """The name of the framing that was chosen. None means the format's first."""
        return self._framing

    @property
    def size(self) -> int | None:
        """The bytes as stored, once reading has begun. None for a pipe."""
        return self._input.size

    @property
    def count(self) -> int:
        """The messages that have been read so far, bad ones included."""
        return self._capture.count if self._capture else self.parser.index

    @property
    def places(self) -> str:
        """Whether a message is located by its `offset` or its `line`, once reading has begun."""
        return "offset" if self._capture else layout_of(self.format).encoding.places

    def where(self, place: int, *, briefly: bool = False) -> str:
        """A message's place, for an error's text. `briefly` leaves out an only file's name."""
        if briefly and len(self.sources) == 1 and self._file_at(place, None).name == self.name:
            return f"{self.places} {place}"
        if self.places == "line":
            file, _, line = self.locate(None, place)
            return f"{file}: line {line}"
        start = self._file_at(place, None)
        text = self._capture.where(place) if self._capture else f"offset {place}"
        text = text.replace(f"offset {place}", f"offset {place - start.offset}", 1)
        return f"{start.name}: {_own_packet(text, start)}"

    def locate(
        self, offset: int | None, line: int | None = None
    ) -> tuple[str, int | None, int | None]:
        """The file that holds an offset or a line of the feed, and both as that file counts."""
        start = self._file_at(offset, line)
        return (
            start.name,
            None if offset is None else offset - start.offset,
            None if line is None else max(line - start.line, 0) + 1,
        )

    def drive(self, sink: Any, *, locate_errors: bool = True) -> Iterator[None]:
        """Fills a sink, and yields whenever it should be emptied: before a fault is raised too.

        Without `locate_errors`, an error's offset and line count through all the files.
        """
        located = None

        def locate(error: Any) -> Any:
            nonlocal located
            if error is not located and error.offset is not None:
                located, start = error, self._file_at(error.offset, None)
                if locate_errors:
                    error.file, error.offset, error.line = self.locate(error.offset, error.line)
                if self._capture and start.packets_before:
                    faults = (replace(f, text=_own_packet(f.text, start)) for f in error.faults)
                    error.args = error.faults = tuple(faults)
            return error

        skip = self.on_error
        on_error = None if skip is None else lambda error: skip(locate(error))
        read = self._read_capture if is_capture(self._input) else self._read_stream
        try:
            yield from read(sink, on_error)
        except self.format.DecodeError as error:
            locate(error)
            raise

    def _read_capture(self, sink: Any, on_error: Callable[[Any], object] | None) -> Iterator[None]:
        from wirebook.capture.internal import Capture

        self._capture = Capture(
            self.format,
            self._input,
            sink,
            framing=self._framing,
            direction=self._direction,
            port=self._port,
            on_error=on_error,
            on_notice=self.on_notice,
        )
        for _ in self._capture.drive(self._report_progress):
            self._pass_on_warnings(sink)
            yield

    def _read_stream(self, sink: Any, on_error: Callable[[Any], object] | None) -> Iterator[None]:
        def skip(error: Any) -> None:
            assert on_error
            on_error(error)
            if note := getattr(sink, "skip", None):
                note(self.parser.start[self.parser.counts_lines], error.index)

        layout = layout_of(self.format)
        self.parser.on_error = skip if on_error else None
        self.parser.on_notice = self._notice if self.on_notice else None
        if layout.encoding.json.get("side_by_side") and not self._input.starts:
            from ._side_by_side import SideBySide

            self._side_by_side = SideBySide(layout, self.names)
            self._input.rearrange(self._side_by_side.join)
        seams = Seams(self.format, self._new_parser, self._input)
        for start, chunks in self._input.files():
            self.parser, skipped = yield from seams.cross(self.parser, sink)
            self._tell_mapping_of(start.name, sink)
            self._pass_on_warnings(sink)
            for chunk in chunks:
                self.parser.push(chunk[skipped:])
                skipped = max(0, skipped - len(chunk))
                yield from drain(self.parser, sink)
                seams.note(chunk)
                self._report_progress()
        seams.leave(self.parser)
        self._pass_on_warnings(sink)
        self.parser.end()
        yield from drain(self.parser, sink)

    def _tell_mapping_of(self, file: str, sink: Any) -> None:
        """Gives a sink that maps messages to events the parts of the file's name that it reads."""
        if not hasattr(sink, "set_outside"):
            return
        if self._side_by_side:
            if lacking := self._side_by_side.lacking(file):
                text = (
                    f"its rows go on in {' and '.join(lacking)}; for whole books, give that too, "
                    "with --join if the command has it (join=True for a table in Python)"
                )
                self._input.warnings.append(("partial-rows", text))
            file = self._side_by_side.parts[file][0]
        if wanted := [name for name in getattr(sink, "outside", ()) if name.startswith("file.")]:
            parts = mapped_parts(self.format, file)
            for name in wanted:
                sink.set_outside(name, parts.get(name))
            if not parts:
                unknown = ", ".join(name.removeprefix("file.") for name in wanted)
                pattern = layout_of(self.format).encoding.file_name
                text = f"its name is not like {pattern}, so the books lack its {unknown}"
                self._input.warnings.append(("file-name", text))

    def _new_parser(self) -> Parser:
        return self.format.__wirebook__.parser(
            framing=self._framing, direction=self._direction, name=self.name
        )

    def _notice(self, notice: Any) -> None:
        assert self.on_notice
        before = self._file_at(self.parser.start[0], None).line - 1
        if before and (named := re.match(r"line (\d+)", notice.text)):
            notice = replace(
                notice, text=f"line {int(named[1]) - before}{notice.text[named.end() :]}"
            )
        self.on_notice(notice)

    def _pass_on_warnings(self, sink: Any) -> None:
        """Those about whole files. Their place is where the latest file starts.

        With no handler they are Python's warnings, since a file may be missing from the result.
        """
        while self._input.warnings and self._input.starts:
            rule, text = self._input.warnings.pop(0)
            start = self._input.starts[-1]
            self.parser.start = (start.offset, start.line)
            if self.on_notice:
                if watch := getattr(sink, "watch", None):
                    watch(self.parser)
                place = (
                    start.line + start.starts_mid_line if self.places == "line" else start.offset
                )
                self.on_notice(self.format.Notice(rule, text, place))
            else:
                warnings.warn(f"{text} [{rule}]", stacklevel=2)

    def _file_at(self, offset: int | None, line: int | None) -> FileStart:
        starts = self._input.starts
        if not starts or (offset is None and line is None):
            return FileStart(self.name)
        if offset is not None:
            found = bisect_right(starts, offset, key=lambda start: start.offset)
        else:
            found = bisect_right(starts, line or 0, key=lambda s: s.line + s.starts_mid_line)
        return starts[max(found - 1, 0)]

    def messages(self) -> Iterator[Any]:
        """Every message, as the format's classes."""
        sink = self.format.__wirebook__.collector()
        for _ in self.drive(sink):
            yield from sink.take()

    def _report_progress(self) -> None:
        if self._on_progress:
            self._on_progress(self._input.consumed, self._input.size)


def is_capture(source: Input) -> bool:
    head = source.peek(4)
    return starts_capture(source.peek(MAGIC_BYTES) if head.isspace() else head)


def _own_packet(text: str, start: FileStart) -> str:
    """A capture numbers its packets through all the files, and Wireshark within each."""
    return re.sub(r"(?<=\(packet )\d+", lambda n: str(int(n[0]) - start.packets_before), text)
