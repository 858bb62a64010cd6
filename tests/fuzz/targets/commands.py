"""Mutated streams and lines: `validate`, `decode` and `encode` must give the same on both paths."""

from __future__ import annotations

from collections.abc import Iterator

from tests.fuzz.formats import agree, formats, readings, streams
from tests.native import bulk_paths

KINDS = ("binary", "msgpack", "delimited", "jsonl", "tagvalue", "fix-json", "sbe")
_IS_LINES = 1


def seeds() -> Iterator[bytes]:
    """Three bytes (the format, how to read it, switches), and then a stream or its JSON Lines."""
    for number, format in enumerate(formats(*KINDS)):
        for reading, options in enumerate(readings(format)[:2]):
            for stream in streams(format, options):
                yield bytes([number, reading, 0]) + stream
            lines, _ = bulk_paths.decoded(format, stream, pure=False, **options)
            # Some come again, so that the core has a sound line's stencil for a changed one.
            yield bytes([number, reading, _IS_LINES]) + "\n".join(lines[:8] + lines[3:8]).encode()


def run(data: bytes) -> None:
    """It all comes twice, since the core takes some messages only once Python has seen the like."""
    number, reading, switches = data[:3].ljust(3, b"\0")
    known = formats(*KINDS)
    format = known[number % len(known)]
    options = readings(format)[reading % len(readings(format))]
    if switches & _IS_LINES:
        lines, skip = b"\n".join([data[3:]] * 2), not switches & 2
        agree(*(bulk_paths.encoded(format, lines, pure=p, skip=skip, **options) for p in (0, 1)))
    else:
        for native, pure in bulk_paths.comparisons(format, data[3:] * 2, **options):
            agree(native, pure)
