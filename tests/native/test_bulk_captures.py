"""Captures give the same findings and lines on both paths, however their packets reach the core."""

import random

import pytest

from tests.fuzz.formats import agree
from tests.native import bulk_paths
from tests.paths import EXAMPLES, ROOT
from wirebook.formats import itch50, poe

CAPTURES = [EXAMPLES / "day.pcap", *sorted((ROOT / "tests/capture/faults").glob("*.pcap"))]


@pytest.mark.parametrize("path", CAPTURES, ids=lambda path: path.name)
def test_sound_and_damaged_captures(path):
    data, rng = path.read_bytes(), random.Random(path.name)
    unlisted_sides = data.replace(b"B\0\0", b"?\0\0").replace(b"S\0\0", b"?\0\0")
    flipped = bytearray(data)
    for _ in range(5):
        flipped[rng.randrange(len(data) // 2, len(data))] ^= 1
    for format in (itch50, poe):
        for capture in (data, unlisted_sides, bytes(flipped)):
            for native, pure in bulk_paths.comparisons(format, capture):
                agree(native, pure)
