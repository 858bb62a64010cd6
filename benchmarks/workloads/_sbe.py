"""A synthetic market by price, as unframed messages of version 9 of CME's schema."""

from __future__ import annotations

import random
from pathlib import Path
from struct import Struct

_OPENING = Struct("<4HQB2xHB")  # the header, the block, and the size of the entries
_ENTRY = Struct("<qiiIiBBc5x")
_NO_ORDERS = Struct("<H5xB").pack(24, 0)
_TEMPLATE, _END_OF_EVENT, _DEPTH = 46, 0x80, 10
_NEW, _CHANGE = 0, 1
_START = 1_704_205_800 * 10**9


def write(path: Path, instruments: int, messages: int) -> None:
    rng, numbers = random.Random(9), [0] * instruments

    def entry(instrument: int, action: int, side: bytes, level: int) -> bytes:
        numbers[instrument] += 1
        price = (4000 + instrument + (level if side == b"1" else -level)) * 250_000_000
        size, number = 1 + rng.getrandbits(8), numbers[instrument]
        return _ENTRY.pack(price, size, instrument + 1, number, 1, level, action, side)

    with path.open("wb") as file:
        for count in range(messages):
            if count < instruments:
                rows = [(side, level) for side in (b"0", b"1") for level in range(1, _DEPTH + 1)]
                entries = [entry(count, _NEW, b"J", 0), *(entry(count, _NEW, *r) for r in rows)]
            else:
                instrument, level = rng.randrange(instruments), rng.randint(1, _DEPTH)
                side = rng.choice([b"0", b"1"])
                entries = [entry(instrument, _CHANGE, side, level)]
                if rng.random() < 0.5:
                    entries.append(entry(instrument, _CHANGE, b"1" if side == b"0" else b"0", 1))
            time = _START + count * 1000
            opening = _OPENING.pack(11, _TEMPLATE, 1, 9, time, _END_OF_EVENT, 32, len(entries))
            file.write(b"".join([opening, *entries, _NO_ORDERS]))
