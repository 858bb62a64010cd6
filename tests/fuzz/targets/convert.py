"""Made-up markets and mutated streams: `convert` must give the same on both paths."""

from __future__ import annotations

from collections.abc import Iterator
from random import Random

from tests.convert.both_paths import SOURCES, TARGETS, converted, market, package
from tests.fuzz.choices import Choices
from tests.fuzz.formats import agree, readings, streams

_STREAMS = ("itch50", "ore", "databento-dbn", "poe")
_SOURCES = (*SOURCES, *_STREAMS)
_BYTES_PER_EVENT = 30


def seeds() -> Iterator[bytes]:
    """Two bytes (the source and the target), and then a market's choices or a stream."""
    for source, name in enumerate(_SOURCES):
        for target in range(len(TARGETS)):
            if name in SOURCES:
                yield bytes([source, target]) + Random(target).randbytes(3000)
            else:
                for stream in streams(package(name), readings(package(name))[0]):
                    yield bytes([source, target]) + stream


def run(data: bytes) -> None:
    """A stream comes twice, since the shortcut takes only the like of what Python has seen."""
    source, target = data[:2].ljust(2, b"\0")
    name = _SOURCES[source % len(_SOURCES)]
    format, to = package(name), package(TARGETS[target % len(TARGETS)])
    if name in SOURCES:
        feed = market(format, Choices(data[2:]), len(data) // _BYTES_PER_EVENT)
    else:
        feed = data[2:] * 2
    agree(*(converted(format, feed, to, pure=pure) for pure in (False, True)))
