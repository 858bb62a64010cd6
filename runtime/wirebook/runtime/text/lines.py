"""Text as people save it: with a byte-order mark, in UTF-16, with any line ending."""

from __future__ import annotations

import codecs
import re
from typing import Any

from ..core.errors import unreadable
from ..core.layout import Layout
from ..core.limits import MAX_MESSAGE_BYTES
from ..core.parser import Parser

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FIRST_ENDING = re.compile(rb"\n|\r+[^\r]", re.DOTALL)


def _wide_charset(head: bytes) -> str | None:
    for mark, charset in _MARKS.items():
        if head.startswith(mark):
            return charset
    zeros = [byte == 0 for byte in head[:4]]
    if zeros == [False, True, False, True]:
        return "utf-16-le"
    return "utf-16-be" if zeros == [True, False, True, False] else None


class LineParser(Parser):
    """Keeps `data` as UTF-8 with lines that end in LF or CRLF."""

    counts_lines = True

    def __init__(self, layout: Layout, **options: Any) -> None:
        super().__init__(layout, **options)
        self._head: bytes | None = (
            b""  # the first bytes, until there are enough to judge
        )
        self._wide: codecs.IncrementalDecoder | None = None
        self._bare_returns: bool | None = None

    def push(self, chunk: bytes | bytearray | memoryview) -> None:
        if self._head is not None:
            self._head += chunk
            if len(self._head) < 4 and not self.ended and b"\n" not in self._head[2:]:
                return
            chunk, self._head = self._head, None
            if charset := _wide_charset(chunk):
                self._wide = codecs.getincrementaldecoder(charset)("replace")
            elif chunk.startswith(codecs.BOM_UTF8):
                chunk = chunk[3:]
                self.base += 3
        if self._wide:
            # A byte that no UTF-8 has stands for each broken character, so its line is refused.
            text = self._wide.decode(bytes(chunk), self.ended)
            chunk = text.encode().replace("\ufffd".encode(), b"\xff")
        super().push(chunk)
        if self._bare_returns is None and (ending := _FIRST_ENDING.search(self.data)):
            self._bare_returns = not ending[0].endswith(b"\n")
        if self._bare_returns:
            self.data = self.data.replace(b"\r", b"\n")

    def end(self) -> None:
        super().end()
        self.push(b"")

    def next_line(self) -> bytes | None:
        """Takes a whole line, without its ending; None if there is none yet."""
        end = self.data.find(b"\n", self.at, self.at + MAX_MESSAGE_BYTES + 1)
        if end < 0:
            end = len(self.data)
            if end - self.at > MAX_MESSAGE_BYTES:
                raise unreadable(
                    "limit",
                    f"the line is longer than the limit of {MAX_MESSAGE_BYTES} bytes",
                )
            if not self.ended or end == self.at:
                return None
        line = self.data[self.at : end]
        self.at = min(end + 1, len(self.data))
        self.line += 1
        return line.rstrip(b"\r")


def text_of(line: bytes) -> str:
    try:
        # Files that were joined together have a mark at each seam.
        return line.decode().removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        text = f"byte {error.start + 1} of the line, 0x{line[error.start]:02X}, is not UTF-8"
        raise unreadable("bad-text", f"{text}; save the file as UTF-8") from None
