"""Every format at hand, by encoding, and the check that all the data targets share."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from types import ModuleType
from typing import Any

from tests.native import both_paths
from tests.paths import EXAMPLES, ROOT
from wirebook.book import BookError, Books
from wirebook.emit import load_format
from wirebook.sample import sample
from wirebook.spec import builtin_specs

SEED_BYTES = 2000
FIX_OVERLAYS = ("fix-book", "fix-conversation")


@cache
def formats(*kinds: str) -> list[ModuleType]:
    """The built-in ones, those in examples/, and the made-up ones of the tests."""
    found = []
    made_up = [*EXAMPLES.rglob("*.yaml"), *(ROOT / "tests" / "native" / "specs").glob("*.yaml")]
    for source in [*sorted(builtin_specs()), *sorted(map(str, made_up))]:
        found.append(load_format(source))
    for path in sorted(EXAMPLES.glob("fix*.md")):
        found += [load_format(name, references=[path]) for name in FIX_OVERLAYS]
        found.append(load_format(path, encoding="fix-json"))
    return [format for format in found if format.__wirebook__.layout["encoding"]["kind"] in kinds]


def readings(format: ModuleType) -> list[dict[str, Any]]:
    layout = format.__wirebook__.layout
    return [
        {"framing": framing, "direction": direction}
        for framing in [each["name"] for each in layout["framings"]] or [None]
        for direction in layout["directions"] or [None]
    ]


def streams(format: ModuleType, options: dict[str, Any]) -> Iterator[bytes]:
    """Short valid streams: sampled ones, and the start of each example that the format reads."""
    for seed in range(3):
        file = io.BytesIO()
        with suppress(ValueError):  # not every framing can hold every message
            messages = sample(format, 10, seed=seed, direction=options["direction"])
            format.write(file, messages, **options)
        yield file.getvalue()[:SEED_BYTES]
    for path in sorted(path for path in EXAMPLES.iterdir() if path.is_file()):
        start = path.read_bytes()[:SEED_BYTES]
        messages, _ = both_paths.objects(format, [start], pure=False, **options)
        if sum(name != "UnknownMessage" for name, _ in messages) > 3:
            yield start


class DataTarget:
    """An input is four bytes (the format, how to read it, switches, a cut) and then the stream."""

    def __init__(self, *kinds: str) -> None:
        self.kinds = kinds

    def seeds(self) -> Iterator[bytes]:
        for number, format in enumerate(formats(*self.kinds)):
            for reading, options in enumerate(readings(format)):
                for stream in streams(format, options):
                    yield bytes([number, reading, 1, 100]) + stream

    def run(self, data: bytes) -> None:
        number, reading, switches, cut = data[:4].ljust(4, b"\0")
        stream, known = data[4:], formats(*self.kinds)
        format = known[number % len(known)]
        options = readings(format)[reading % len(readings(format))] | {"skip": bool(switches & 1)}
        chunks = both_paths.split(stream, [cut, cut * cut] if switches & 2 else [])

        native = both_paths.objects(format, chunks, pure=False, **options)
        agree(native, both_paths.objects(format, [stream], pure=True, **options))
        if switches & 4:
            with suppress(format.DecodeError):
                for message in format.Decoder(on_error=id, **readings(format)[0]).feed(stream):
                    format.validate(message)
        if format.__wirebook__.layout["book"] is not None:
            self.compare_events(format, chunks, options, batch_size=1 + switches // 8)

    def compare_events(
        self, format: ModuleType, chunks: list[bytes], options: dict[str, Any], batch_size: int
    ) -> None:
        books, batches = Books(format), []
        native = both_paths.events(
            format, chunks, pure=False, batch_size=batch_size, on_batch=batches.append, **options
        )
        whole = [b"".join(chunks)]
        agree(native, both_paths.events(format, whole, pure=True, batch_size=batch_size, **options))
        with suppress(BookError):
            for batch in batches:
                books._market.apply(batch, 0, None)
            books.finish()
        books.to_dict(queues=True, trades=True)


def agree(native: Any, pure: Any) -> None:
    """Raises with the first part in which they differ."""
    if native == pure:
        return
    if isinstance(native, list | tuple) and type(native) is type(pure):
        for one, other in zip(native, pure, strict=False):
            if isinstance(native, list) and one != other:
                raise AssertionError(f"the paths disagree\nnative: {one}\npure:   {other}")
            agree(one, other)
    raise AssertionError(f"the paths disagree\nnative: {native}\npure:   {pure}")
