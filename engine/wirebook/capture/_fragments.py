"""Joins IP fragments. An unfinished datagram is given up long before its id can be used again."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

Key: TypeAlias = tuple[bytes, int, int]  # both addresses, the protocol and the id

_MAX_WAIT_PACKETS = 4096


@dataclass(slots=True)
class _Datagram:
    number: int  # of the first fragment seen
    offset: int
    size: int | None = None
    pieces: dict[int, bytes] = field(default_factory=dict)

    def joined(self) -> bytes | None:
        if self.size is None or sum(map(len, self.pieces.values())) < self.size:
            return None
        whole = b""
        for position, piece in sorted(self.pieces.items()):
            if position > len(whole):
                return None
            whole += piece[len(whole) - position :]
        return whole[: self.size] if len(whole) >= self.size else None


class Fragments:
    """`on_loss` gets a lost datagram's key, file offset, and first bytes if any."""

    def __init__(self, on_loss: Callable[[Key, int, bytes], object]) -> None:
        self._on_loss = on_loss
        self._open: dict[Key, _Datagram] = {}

    def add(
        self, key: Key, number: int, offset: int, position: int, piece: bytes, size: int | None
    ) -> bytes | None:
        """The datagram, if this completes it. Only the last fragment knows the `size`."""
        self.expire(number)
        datagram = self._open.setdefault(key, _Datagram(number, offset))
        datagram.pieces[position] = piece
        datagram.size = datagram.size if size is None else size
        whole = datagram.joined()
        if whole is not None:
            del self._open[key]
        return whole

    def expire(self, number: int | None) -> None:
        """Gives up what is too old at that packet, or everything."""
        while self._open:
            key, oldest = next(iter(self._open.items()))
            if number is not None and number - oldest.number <= _MAX_WAIT_PACKETS:
                return
            del self._open[key]
            self._on_loss(key, oldest.offset, oldest.pieces.get(0, b""))
