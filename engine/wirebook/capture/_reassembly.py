"""One direction of a TCP connection, put back in order.

Sequence numbers are turned into positions that do not wrap. Where segments overlap, the bytes that
were delivered first stand.
"""

from __future__ import annotations

from heapq import heappop, heappush

_WRAP, _HALF = 1 << 32, 1 << 31
_PIECE_WEIGHT = 128  # what holding a piece costs beside its bytes


def distance(sequence: int, origin: int) -> int:
    """How far `sequence` is past `origin`, the short way round."""
    return (sequence - origin + _HALF) % _WRAP - _HALF


class Reassembly:
    def __init__(self, first_sequence: int) -> None:
        self.first_sequence = first_sequence
        self.position = 0  # bytes delivered
        self.sent = 0  # bytes that are known to have been sent
        self.weight = 0  # of what is held
        self._held: list[tuple[int, int, bytes]] = []  # position, file offset, bytes

    def position_of(self, sequence: int) -> int:
        return self.position + distance(sequence, self.first_sequence + self.position)

    def add(self, position: int, offset: int, data: bytes) -> list[tuple[int, bytes]]:
        """The pieces that this one lets through, with their file offsets."""
        if position == self.position and not self._held:
            self.position += len(data)
            return [(offset, data)]
        pieces = []
        heappush(self._held, (position, offset, data))
        self.weight += len(data) + _PIECE_WEIGHT
        while self._held and self._held[0][0] <= self.position:
            position, offset, data = heappop(self._held)
            self.weight -= len(data) + _PIECE_WEIGHT
            seen = self.position - position
            if seen < len(data):
                self.position = position + len(data)
                pieces.append((offset + seen, data[seen:]))
        return pieces

    def hole(self) -> tuple[int, int | None]:
        """How many bytes are missing at `position`, and the file offset of what follows them."""
        if self._held:
            return self._held[0][0] - self.position, self._held[0][1]
        return max(0, self.sent - self.position), None

    def clear(self) -> None:
        self._held, self.weight = [], 0
