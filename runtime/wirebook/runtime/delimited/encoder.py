"""Messages as a file's lines."""

from __future__ import annotations

from ..core import streams
from ..core.codec import M
from .dialect import dialect_of
from .held_rows import HeldRows


class Encoder(streams.Encoder[M]):
    """Turns messages into lines. It does no I/O.

    The format's opening lines come first, unless the messages bring their own. Where
    there is a header, rows are held back at first. If a later one needs a new column,
    another header goes before it.
    """

    def __init__(
        self, *, framing: str | None = None, direction: str | None = None
    ) -> None:
        super().__init__(framing=framing, direction=direction)
        self._dialect = dialect_of(self.codec.layout)
        self._remarks: list[bytes] | None = []  # those before the first row
        self._rows = HeldRows(self.codec.layout) if self._dialect.has_header else None

    @property
    def columns(self) -> tuple[str, ...] | None:
        """The names in the header that was last written. None while rows are held back."""
        return self._rows.columns if self._rows else None

    def feed(self, message: M) -> bytes:
        """The lines that can be written so far."""
        codec, rows = self.codec, self._rows
        record = codec.record_of(message)
        is_remark = record is not None and "starts" in record.json
        if rows and not is_remark:
            is_unknown = isinstance(message, codec.unknown_message)
            rows.add(message, None if is_unknown else codec.writable_record(message))
            return self._start() + (rows.take() if rows.is_due else b"")
        line = codec.encode(message) + b"\n"
        if is_remark and self._remarks is not None:
            self._remarks.append(line)
            return b""
        return self.close() + line

    def close(self) -> bytes:
        """Whatever is left to write."""
        return self._start() + (self._rows.take() if self._rows else b"")

    def _start(self) -> bytes:
        remarks, self._remarks = self._remarks, None
        if remarks is None:
            return b""
        opening = [line.encode() + b"\n" for line in self._dialect.opening]
        if opening and opening[0] in remarks:
            return b"".join(remarks)
        return b"".join(opening + [line for line in remarks if line not in opening])
