"""Mutated layout tables of every native encoding: the core refuses them, or does no harm."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from random import Random
from typing import Any

from tests.fuzz.choices import Choices
from tests.fuzz.formats import formats, readings, streams
from tests.native.mutation import exercise, mutate
from wirebook.native import ObjectSink


class _Spy:
    """A sink that notes what the parser would hand to a scanner, and declines it."""

    full = False

    def __init__(self, table: Any) -> None:
        self.table = table
        self.best: tuple[int, bytes, Any] = (0, b"", ())

    def scan(
        self, data: bytes, start: int, most: int, shape: Any, *places: int
    ) -> tuple[int, int, int]:
        count = ObjectSink(self.table).scan(data, start, most, shape, *places)[1]
        if count > self.best[0]:
            self.best = count, data[start:], shape
        return start, 0, 0

    def put(self, *arguments: object) -> None:
        pass

    gap = put


@cache
def cases() -> list[tuple[Any, bytes, Any]]:
    """A format's hook, bytes that its scanner takes, and their shape."""
    found = []
    for format in formats("binary", "msgpack", "delimited", "tagvalue", "sbe"):
        hook = format.__wirebook__
        for options in readings(format)[:2] if hook.native else ():
            for stream in streams(format, options):
                spy, parser = _Spy(hook.table), hook.parser(**options)
                parser.push(stream)
                with suppress(format.DecodeError):
                    parser.drain(spy)
                if spy.best[0]:
                    found.append((hook, *spy.best[1:]))
    return found


def seeds() -> Iterator[bytes]:
    for number in range(min(len(cases()), 256)):
        yield bytes([number]) + Random(number).randbytes(100)


def run(data: bytes) -> None:
    hook, stream, shape = cases()[sum(data[:1]) % len(cases())]
    layout = mutate(hook.layout, Choices(data[1:]).randrange)
    with suppress(ValueError, TypeError):
        assert 0 <= exercise(layout, hook.resolve, stream, shape) <= len(stream)
