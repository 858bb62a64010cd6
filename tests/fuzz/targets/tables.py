"""Mutated streams into Arrow tables, which must be sound, and the same on both paths."""

from collections.abc import Iterator
from types import ModuleType

from tests.fuzz.formats import agree, formats, readings, streams
from tests.native.both_paths import pure_python
from wirebook import tables
from wirebook.feed import FeedError

ENCODINGS = ("binary", "msgpack", "delimited", "jsonl", "tagvalue", "sbe")
KINDS = (tables.messages, tables.events, tables.trades, tables.bbo, tables.depth, tables.bars)


def seeds() -> Iterator[bytes]:
    for number, format in enumerate(formats(*ENCODINGS)):
        for turn, stream in enumerate(streams(format, readings(format)[0])):
            yield bytes([number, turn * 3 % 4]) + stream


def _table(format: ModuleType, kind: int, stream: bytes, pure: bool) -> object:
    with pure_python(pure):
        try:
            table = KINDS[kind % len(KINDS)](format, stream, on_error=id).read_all()
        except (FeedError, format.DecodeError) as error:
            return str(error)
    table.validate(full=True)
    return table


def run(data: bytes) -> None:
    number, kind = data[:2].ljust(2, b"\0")
    format = formats(*ENCODINGS)[number % len(formats(*ENCODINGS))]
    agree(_table(format, kind, data[2:], pure=False), _table(format, kind, data[2:], pure=True))
