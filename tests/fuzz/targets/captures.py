"""Mutated pcap and pcapng files: a clean error at worst, and the same on both paths."""

from collections.abc import Iterator
from contextlib import suppress

from tests.capture import writing
from tests.fuzz.formats import agree
from tests.native.both_paths import exactly, pure_python
from wirebook.capture import packets
from wirebook.feed import Feed, FeedError
from wirebook.formats import itch50, poe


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


def _read(switches: int, capture: bytes, pure: bool) -> object:
    format = poe if switches & 2 else itch50
    messages: list[object] = []
    notes: list[object] = []
    with pure_python(pure):
        on_error = notes.append if switches & 1 else None
        try:
            messages.extend(
                Feed(format, capture, on_error=on_error, on_notice=notes.append).messages()
            )
        except (FeedError, format.DecodeError) as error:
            notes.append(error)
    return exactly(messages), [str(note) for note in notes]


def run(data: bytes) -> None:
    switches, capture = sum(data[:1]), data[1:]
    agree(_read(switches, capture, pure=False), _read(switches, capture, pure=True))
    with suppress(FeedError):
        list(packets(capture))
