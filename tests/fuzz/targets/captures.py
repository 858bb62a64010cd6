"""Mutated pcap and pcapng files: a clean error at worst, and the same on both paths."""

from collections.abc import Iterator
from contextlib import suppress

from tests.capture import writing
from tests.framing import wire
from tests.fuzz.formats import agree
from tests.native.both_paths import exactly, pure_python
from wirebook.book import BookError, replay
from wirebook.capture import packets
from wirebook.feed import Feed, FeedError
from wirebook.formats import itch50, poe

# The top four bits of an input's first byte choose one of these. None is the built-in formats.
_FRAMINGS = [None, *wire.WRITERS]


def seeds() -> Iterator[bytes]:
    datagrams = [writing.udp(writing.mold(sequence, 2)) for sequence in (1, 5, 3, 3, 9)]
    datagrams.append(writing.udp(writing.mold(7, 2), writing.LINE_B))
    whole = writing.udp_header(writing.mold(11), writing.SOURCE, writing.LINE_A)
    for part, fragment in ((whole[24:], 3), (whole[:24], 0x2000)):
        datagrams.append(writing.ip(writing.SOURCE, writing.LINE_A, 17, part, fragment=fragment))
    login = b"A" + b"SESSION001" + b"1".rjust(20)
    stream = writing.framed(login, b"H", *(b"S" + writing.add_order(n) for n in range(3)))
    segments = [writing.tcp(b"", 99, flags=writing.SYN | writing.ACK)]
    segments += [writing.tcp(stream[at : at + 50], 100 + at) for at in (0, 80, 40, 120)]
    for switches, frames in enumerate((datagrams, segments, datagrams + segments)):
        yield bytes([switches]) + writing.pcap(frames)
        yield bytes([switches]) + writing.pcapng(frames, order=">")
    for number, framing in enumerate(wire.WRITERS, 1):
        made = [packet for packet, _ in wire.packets(framing, [2, 1, 3, 2])]
        sent = [(0, writing.LINE_A), (0, writing.LINE_B), (2, writing.LINE_A), (1, writing.LINE_B)]
        datagrams = [writing.udp(made[at], line) for at, line in [*sent, (3, writing.LINE_A)]]
        for frames in (datagrams, [writing.tcp(b"".join(made), 100)]):
            yield bytes([number << 4 | 1]) + writing.pcap(frames)


def _read(switches: int, capture: bytes, pure: bool) -> object:
    framing = _FRAMINGS[(switches >> 4) % len(_FRAMINGS)]
    format = wire.made_up() if framing else poe if switches & 2 else itch50
    messages: list[object] = []
    notes: list[object] = []

    def feed() -> Feed:
        on_error = notes.append if switches & 1 else None
        return Feed(format, capture, framing=framing, on_error=on_error, on_notice=notes.append)

    with pure_python(pure):
        try:
            messages.extend(feed().messages())
            if framing:  # its mapping reads the headers
                notes.append(replay(format, feed()).to_dict(queues=True))
        except (FeedError, BookError, format.DecodeError) as error:
            notes.append(error)
    return exactly(messages), [str(note) for note in notes]


def run(data: bytes) -> None:
    switches, capture = sum(data[:1]), data[1:]
    agree(_read(switches, capture, pure=False), _read(switches, capture, pure=True))
    with suppress(FeedError):
        list(packets(capture))
