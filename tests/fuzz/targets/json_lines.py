"""Recorded JSON, mutated as bytes or value by value: both paths must agree."""

from collections.abc import Iterator
from functools import cache
from types import ModuleType

from tests.fuzz.choices import Choices
from tests.fuzz.formats import agree
from tests.json_lines.lines import ORDINARY, both_ways, spoilt
from tests.paths import ROOT
from wirebook.emit import load_format


@cache
def _venue() -> ModuleType:
    return load_format(ROOT / "tests" / "json_lines" / "venue.yaml")


def seeds() -> Iterator[bytes]:
    for number, line in enumerate(ORDINARY):
        yield line.encode()
        yield bytes([0, number, 2, 1, 2, 3, 4, 5, 6, 7, 8])


def run(data: bytes) -> None:
    """After a zero, the bytes are choices. Otherwise they are the lines themselves."""
    if data[:1] == b"\0":
        data = spoilt(Choices(data[1:]).randrange).encode()
    agree(*both_ways(_venue(), data + b"\n"))
