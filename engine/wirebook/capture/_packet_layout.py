"""Reads a datagram's header and frames, and compares the messages of two datagrams."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from operator import itemgetter
from typing import Any, Final, NamedTuple, TypeAlias

from wirebook.runtime.core.errors import DecodeError
from wirebook.runtime.core.framing import Framing, Parts
from wirebook.runtime.framed.packets import UNCOUNTED
from wirebook.runtime.protocols import FramedParser

# A plain tuple, as `Segment` is. These name its parts.
NumberedPacket: TypeAlias = tuple[int, int, bytes]
FIRST: Final = 0  # its first number
COUNT: Final = 1  # how many numbers it takes
BYTES: Final = 2


class Head(NamedTuple):
    """What the start of a datagram says."""

    parts: Parts
    start: int  # of its first frame
    frames: int | None  # None if they run to its end
    size: int | None
    sequence: int | None  # None if it is unnumbered
    numbers: int  # how many it takes
    session: bytes  # with the channel, as on the wire


class _Boundaries:
    """A sink that notes where each of a packet's messages ends."""

    def __init__(self, parser: FramedParser, start: int, count: int) -> None:
        self._parser, self._count = parser, count
        self.ends = [start]

    @property
    def full(self) -> bool:
        return len(self.ends) > self._count

    def put(self, message: Any, index: int, place: int) -> None:
        self.ends.append(self._parser.at)


class PacketLayout:
    """How a framing lays out a datagram. It needs a `parser` of its own.

    Where frames have their own numbers, a datagram is read in `pieces`. Each is a datagram too,
    with the same header and one run of frames.
    """

    def __init__(self, framing: Framing, parser: FramedParser) -> None:
        self.framing, self.packet, self._parser = framing, framing.packet, parser
        parser.on_notice = None
        self.has_lengths = framing.ends_frames
        self.numbers_frames = bool(framing.frame.sequence)
        self.numbers_packets = bool(self.packet and self.packet.numbers_packets)
        self.unit = "packet" if self.numbers_packets else "message"
        self.numbered = self.packet if self.packet and not self.numbers_frames else framing.frame
        self.is_numbered = bool(self.numbered.sequence)
        self.first_sequence = self.numbered.first_sequence

    def read(self, payload: bytes) -> Head:
        """Raises ValueError if the header is unsound."""
        head, packet = self._header(payload), self.packet
        if self.numbers_frames:
            ends = self._cut(payload, head.start, UNCOUNTED)
            sequence, key = self._number_of(payload, head.start) if ends[1:] else (None, b"")
            whole, session = len(ends) - 1, head.session + key
            return head._replace(frames=whole, sequence=sequence, numbers=whole, session=session)
        assert packet
        sequence, count = packet.get(head.parts, packet.sequence), head.frames
        if sequence is None or sequence < self.first_sequence:
            return head
        if packet.numbers_packets:
            is_empty = count == 0 or self.is_padding(payload[head.start :], is_strict=True)
            count = int(packet.numbers_empty_packets or not is_empty)
        elif count is None:
            count = len(self.boundaries(payload, head)) - 1
        return head._replace(sequence=sequence, numbers=count)

    def _header(self, payload: bytes) -> Head:
        if (packet := self.packet) is None:
            return Head({}, 0, None, None, None, 0, b"")
        parts, start = packet.split(payload)
        if start > len(payload):
            raise ValueError(f"expected a packet header of {start} bytes, got {len(payload)}")
        packet.check(parts)
        count, size = packet.frames(parts), packet.whole_size(parts)
        return Head(parts, start, count, size, None, 0, packet.key(parts))

    def _number_of(self, payload: bytes, at: int) -> tuple[int | None, bytes]:
        """A whole frame's number, if it takes one, and its session."""
        framing, header = self.framing, self.framing.frame
        parts, start = header.split(payload, at)
        kind = parts[header.type] if header.type else payload[start : start + 1]
        sequence = header.get(parts, header.sequence)
        is_carrier = not framing.carriers or kind in framing.carriers
        takes_one = is_carrier and sequence is not None and sequence >= self.first_sequence
        return sequence if takes_one else None, header.key(parts)

    def pieces(self, payload: bytes) -> list[tuple[int, bytes]]:
        """Each piece of a datagram's sound frames, with how far it is from the datagram's start."""
        runs: list[list[int]] = []
        with suppress(ValueError):
            head, due = self._header(payload), None
            ends = self.boundaries(payload, head)
            for at, end in pairwise(ends):
                sequence, key = self._number_of(payload, at)
                if sequence is None or (sequence, key) != due:
                    runs.append([at, end])
                runs[-1][1], due = end, None if sequence is None else (sequence + 1, key)
        return [(at - head.start, payload[: head.start] + payload[at:end]) for at, end in runs]

    def own_frame(self, piece: bytes, head: Head) -> tuple[int | None, bool]:
        """Of an unnumbered piece: the number in its header, and whether it ends its session."""
        header = self.framing.frame
        parts, start = header.split(piece, head.start)
        own = self.framing.sessions.get(parts.get(header.type or "", piece[start : start + 1]))
        return header.get(parts, header.sequence), bool(own and own.role == "end")

    def first_headers(self, payload: bytes) -> tuple[Parts, Parts]:
        """A sound packet's own, and that of its first frame."""
        head = self._header(payload)
        return head.parts, self.framing.frame.split(payload, head.start)[0]

    def is_end(self, payload: bytes) -> bool:
        """Whether a sound packet ends its session."""
        return bool(self.packet and self.packet.is_end(self._header(payload).parts))

    def is_padding(self, tail: bytes, *, is_strict: bool = False) -> bool:
        """Of what follows a packet's frames. If `is_strict`, only stated padding is."""
        packet = self.packet
        if packet is None or (is_strict and not packet.pad_to):
            return not tail
        return packet.is_padding(tail)

    def boundaries(self, payload: bytes, head: Head) -> list[int]:
        """Where the header and each whole frame end. Without lengths, it decodes to find out."""
        count = UNCOUNTED if head.frames is None else head.frames
        if self.has_lengths:
            return self._cut(payload, head.start, count)
        parser, sink = self._parser, _Boundaries(self._parser, head.start, count)
        assert parser.packet
        parser.data, parser.at, parser.failure, parser.ended = payload, head.start, None, True
        parser.packet.left = min(count, len(payload))
        with suppress(ValueError):
            parser.drain(sink)
        return sink.ends

    def _cut(self, payload: bytes, end: int, count: int) -> list[int]:
        shortest = int(self.framing.implies_lengths)  # or else a message may be empty
        cut, size, ends = self.framing.cut, len(payload), [end]
        pad_to = (self.packet and count == UNCOUNTED and self.packet.pad_to) or 0
        with suppress(ValueError):
            while len(ends) <= count and not (size - end < pad_to and not any(payload[end:])):
                start, end = cut(payload, end)
                if not start + shortest <= end <= size:
                    break
                ends.append(end)
        return ends

    def fault(self, payload: bytes) -> str | None:
        """What is wrong with a datagram's structure, if anything."""
        try:
            head = self._header(payload)
            if head.size not in (None, len(payload)):
                return f"the packet claims {head.size} bytes, but has {len(payload)}"
            if self.packet:
                self.packet.verify(head.parts, payload)
                self.packet.get(head.parts, self.packet.sequence)
            if not self.has_lengths:  # reading it will tell
                return None
            ends, count = self.boundaries(payload, head), head.frames
            rest = payload[ends[-1] :]
            if self.is_padding(rest, is_strict=True) if count is None else len(ends) > count:
                is_sound = not rest or head.size is not None
                return (
                    None if is_sound else f"{len(rest)} bytes follow the packet's {count} messages"
                )
            self.framing.cut(payload, ends[-1])  # its header may have more to say
        except DecodeError as error:
            return f"{error.message}: {error.faults[0]}"
        except ValueError as error:
            return str(error)
        if count is None:
            return f"the {len(rest)} bytes after the packet's {len(ends) - 1} messages are no frame"
        return f"expected {count} messages in the packet, got {len(ends) - 1}"

    def agree(self, one: NumberedPacket, other: NumberedPacket) -> bool | None:
        """Whether the messages that two packets share are equal. None if there are none."""
        first = max(one[FIRST], other[FIRST])
        end = min(one[FIRST] + one[COUNT], other[FIRST] + other[COUNT])
        if first >= end:
            return None
        heads = [self._header(each[BYTES]) for each in (one, other)]
        if one[FIRST] == other[FIRST]:
            bodies = one[BYTES][heads[0].start :], other[BYTES][heads[1].start :]
            short, long = sorted(bodies, key=len)
            if self.numbers_packets:
                is_damaged = short != long and (self.fault(one[BYTES]) or self.fault(other[BYTES]))
                return None if is_damaged else short == long
            if long.startswith(short):
                return True
        runs = []
        for (start, _, payload), head in zip((one, other), heads, strict=True):
            shared = self.boundaries(payload, head)[first - start : end - start + 1]
            runs.append(payload[shared[0] : shared[-1]] if shared else b"")
        return runs[0] == runs[1]

    def compare(self, copy: NumberedPacket, known: Sequence[NumberedPacket]) -> bool | None:
        """As `agree`, against packets that are sorted by number."""
        at = bisect_right(known, copy[FIRST], key=itemgetter(FIRST))
        for near in range(max(0, at - 1), min(at + 1, len(known))):
            if (verdict := self.agree(copy, known[near])) is not None:
                return verdict
        return None
