"""Writes the synthetic recordings for docs/guides/add-a-venue.md with `struct`, not wirebook."""

import struct
import zlib
from collections import Counter
from pathlib import Path

OPEN = 1_704_205_800 * 10**9  # 09:30 in New York on 2 January 2024
SYMBOL = b"WIDGET"
CHECKED_LEVELS = 5


class Venue:
    """Keeps the true book, and gives the message for each change to it."""

    def __init__(self, version: int) -> None:
        self.version = version
        self.orders: dict[int, tuple[bytes, int, int]] = {}  # side, size, price in cents
        self.time = OPEN

    def head(self, type: bytes) -> bytes:
        self.time += 10**8
        return struct.pack("<cQ", type, self.time)

    def add(self, id: int, side: bytes, size: int, cents: int) -> bytes:
        self.orders[id] = side, size, cents
        firm = b"FIRM" if self.version == 2 else b""
        return self.head(b"A") + struct.pack("<Q6scIq", id, SYMBOL, side, size, cents) + firm

    def cancel(self, id: int) -> bytes:
        del self.orders[id]
        return self.head(b"C") + struct.pack("<Q", id)

    def take(self, type: bytes, id: int, size: int) -> bytes:
        side, left, cents = self.orders[id]
        self.orders[id] = side, left - size, cents
        return self.head(type) + struct.pack("<QI", id, size)

    def snapshot(self) -> bytes:
        entries = [struct.pack("<QcIq", id, *order) for id, order in self.orders.items()]
        return self.head(b"S") + struct.pack("<6sH", SYMBOL, len(entries)) + b"".join(entries)

    def checksum(self) -> bytes:
        rows = []
        for wanted in (b"B", b"S"):
            sizes: Counter[int] = Counter()
            for side, size, cents in self.orders.values():
                if side == wanted:
                    sizes[cents] += size
            best = sorted(sizes, reverse=wanted == b"B")[:CHECKED_LEVELS]
            rows += [f"{cents // 100}.{cents % 100:02}:{sizes[cents]}" for cents in best]
        return self.head(b"K") + struct.pack("<6sI", SYMBOL, zlib.crc32(":".join(rows).encode()))


def packets(version: int) -> list[bytes]:
    venue = Venue(version)
    runs = [
        [venue.add(1, b"B", 300, 15000), venue.add(2, b"S", 200, 15020), venue.checksum()],
        [venue.add(3, b"B", 100, 15010), venue.add(4, b"S", 500, 15035)],
        [venue.take(b"F", 2, 50), venue.checksum()],
        [venue.snapshot()],
        [venue.cancel(4), *([venue.take(b"R", 1, 100)] if version == 2 else []), venue.checksum()],
    ]
    result, number = [], 1
    for run in runs:
        frames = b"".join(struct.pack("<H", len(body)) + body for body in run)
        result.append(struct.pack("<HBI", 7 + len(frames), len(run), number) + frames)
        number += len(run)
    return result


FILES = {
    "feed.bin": b"".join(packets(1)),
    "lossy.bin": b"".join(packets(1)[:1] + packets(1)[2:]),
    "feed-v2.bin": b"".join(packets(2)),
}

if __name__ == "__main__":
    for name, content in FILES.items():
        Path(__file__).with_name(name).write_bytes(content)
