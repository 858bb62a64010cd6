"""One feed of a table, which is opened for each reading."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from wirebook.feed import Feed, Input
from wirebook.feed.internal import open_feed
from wirebook.runtime.protocols import Format, layout_of

from ._faults import TableError

if TYPE_CHECKING:
    from wirebook.jobs import PortableFormat

_PORTABLE: dict[Format, PortableFormat] = {}


class TableSource:
    """`given` is an `Input`'s sources, a `Feed`, or a function that returns a new `Feed`.

    With `detects`, the first opening finds the format and the framing. A `format` that is given as
    well is the one that it must find.
    """

    def __init__(
        self,
        format: Format | None,
        given: Any,
        reading: dict[str, Any],
        *,
        names: list[str] | None = None,
        detects: bool = False,
    ) -> None:
        self._format, self._given, self._reading = format, given, reading
        self._detects = detects
        self._found: dict[str, Any] | None = None  # the options, with the detected framing
        self._unread: Feed | None = None
        self._was_read = False
        has_options = any(value is not None for value in reading.values())
        # A function is not called needlessly, since it may open a pipe.
        self._is_checked = callable(given) and format is not None and not has_options
        self.can_reread = callable(given) or (
            isinstance(given, list) and all(map(_can_reread, given))
        )
        # A function's are known once it has been called.
        self.parts: list[Any] = given if isinstance(given, list) else getattr(given, "sources", [])
        self.names: list[str] = names or getattr(given, "names", [])

    @property
    def format(self) -> Format:
        if self._format is None:
            self.check()
        assert self._format
        return self._format

    def check(self) -> None:
        """Checks the options against the format, and detects that if it must."""
        if self._is_checked:
            return
        self._is_checked = True
        feed = self._new_feed()
        if not self.can_reread:  # its first bytes may have been taken
            self._unread = feed

    def beside(self, path: str, name: str) -> TableSource:
        """Another file, to be read in the same way."""
        return TableSource(self.format, [path], self._reading, names=[name], detects=self._detects)

    def open(self) -> Feed:
        if self._was_read and not self.can_reread:
            raise TableError(
                "this source can be read only once; give a path, "
                "or keep the result of read_all() or to_pandas()"
            )
        feed = open_feed(None, self._unread) if self._unread else self._new_feed()
        self._was_read, self._unread = True, None
        return feed

    def _new_feed(self) -> Feed:
        source = self._given() if callable(self._given) else self._given
        if isinstance(source, list):
            source = Input(source, name=self.names)
        is_known = self._found is not None or not self._detects
        feed = open_feed(self._format if is_known else None, source, **self._found or self._reading)
        self._format = self._format or feed.format
        if feed.format is not self._format:
            theirs, ours = layout_of(feed.format).name, layout_of(self._format).name
            raise TableError(
                f"{feed.name} is {theirs}, and the first file is {ours}; a table has one format"
            )
        if not is_known:
            self._found = {**self._reading, "framing": feed.framing}
        self.parts, self.names = feed.sources, feed.names
        return feed

    def need_portable(self) -> None:
        if not self.can_reread or callable(self._given):
            raise TypeError("only a table of paths or bytes can go to another process")

    def __reduce__(self) -> tuple[Any, ...]:
        self.need_portable()
        # A worker has another working folder.
        parts = [os.path.abspath(part) if isinstance(part, str) else part for part in self.parts]
        return _restored, (portable(self.format), parts, self._reading, self.names, self._detects)


def portable(format: Format) -> PortableFormat:
    """Packing a format is slow, and each file of a table takes it along."""
    from wirebook.jobs import PortableFormat

    if format not in _PORTABLE:
        _PORTABLE[format] = PortableFormat(format)
    return _PORTABLE[format]


def _restored(
    format: PortableFormat,
    parts: list[Any],
    reading: dict[str, Any],
    names: list[str],
    detects: bool,
) -> TableSource:
    return TableSource(format.load(), parts, reading, names=names, detects=detects)


def _can_reread(source: object) -> bool:
    if isinstance(source, str):
        return os.path.isfile(source)
    return isinstance(source, bytes | bytearray | memoryview)
