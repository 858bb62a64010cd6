"""`decode --explain`: each message's bytes beside the fields that the spec makes of them."""

from __future__ import annotations

from typing import Any

from wirebook.feed import Feed
from wirebook.runtime.protocols import Parser

from ._output import safe
from ._secrets import HIDDEN, Secrets

_ROW_BYTES = 8
_UNREAD_BYTES = 128  # how much to show of a message whose end is unknown


def print_explained(feed: Feed, limit: int | None) -> None:
    dump = _Dump(feed, limit)
    skip = feed.on_error

    def on_error(error: Any) -> None:
        dump.show(f"{error.message or 'unreadable'}, at fault")
        if skip is None:
            raise error
        skip(error)

    feed.on_error = on_error
    try:
        for _ in feed.drive(dump):
            if dump.full:
                return
    except feed.format.DecodeError as error:
        if dump.parser and dump.parser.failure is error:
            dump.show(f"{error.message or 'unreadable'}, at fault")
        raise


class _Dump:
    """A sink that prints as it goes, while the parser still has the bytes."""

    def __init__(self, feed: Feed, limit: int | None) -> None:
        self.parser: Parser | None = None
        self._feed, self._format = feed, feed.format
        self._left = limit
        self._packet: list[tuple[int, bytes, str]] = []
        self._secrets = Secrets(feed.format)

    @property
    def full(self) -> bool:
        return self._left is not None and self._left <= 0

    def watch(self, parser: Parser) -> None:
        self.parser = parser

    def gap(self, first: int, last: int) -> None:
        if last:  # a loss without numbers has its warning
            print(f"messages {first} to {last} are missing\n")

    def put(self, message: Any, index: int, place: int) -> None:
        self.show(f"{self._format.to_dict(message)['message']}, message {index}")

    def show(self, title: str) -> None:
        parser = self.parser
        assert parser
        packet = getattr(parser, "packet_labels", [])  # an old package has none
        if packet and packet != self._packet:
            self._packet = packet
            print("packet header")
            for at, data, label in packet:
                _print_rows(self._feed.locate(at)[1] or 0, data, label)
            print()
        offset, _ = parser.start
        start = offset - parser.base
        frame = parser.data[start : parser.at if parser.at > start else start + _UNREAD_BYTES]
        file, own_offset, _ = self._feed.locate(offset)
        offset = own_offset or 0
        print(safe(title if file == self._feed.name else f"{title}, in {file}"))
        done = 0
        for first, done, name, value in self._format.__wirebook__.explain(parser, frame):
            data = frame[first:done]
            if self._secrets.is_labelled(name, data):
                data, value = b"*" * len(data), HIDDEN
            elif (masked := self._secrets.without_tagged_values(data)) != data:
                data, value = masked, HIDDEN
            _print_rows(offset + first, data, f"{name} = {value}" if value else name)
        if done < len(frame):
            rest = self._secrets.without_tagged_values(frame[done:])
            _print_rows(offset + done, rest, "(not explained)")
        print()
        if self._left is not None:
            self._left -= 1


def _print_rows(offset: int, data: bytes, label: str) -> None:
    for at in range(0, len(data) or 1, _ROW_BYTES):
        row = data[at : at + _ROW_BYTES]
        text = "".join(chr(byte) if 32 <= byte < 127 else "." for byte in row)
        columns = f"{offset + at:>8}  {row.hex(' '):<{3 * _ROW_BYTES}} {text:<{_ROW_BYTES}}"
        print(f"{columns}  {'' if at else safe(label)}".rstrip())
