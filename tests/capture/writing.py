"""Builds synthetic captures with `struct`, and reads them back through a Feed."""

import struct
from dataclasses import dataclass, field
from ipaddress import ip_address

from wirebook.feed import Feed
from wirebook.formats import itch50

SOURCE, LINE_A, LINE_B = ("192.0.2.1", 4000), ("233.252.0.1", 26477), ("233.252.0.2", 26478)
CLIENT, SERVER = ("192.0.2.10", 50000), ("192.0.2.20", 4001)
FIN, SYN, RST, ACK = 1, 2, 4, 16
START = 1_704_205_800_123_456_789


def ip(source, destination, protocol, body, *, fragment=0, identity=0, options=b""):
    addresses = ip_address(source[0]).packed + ip_address(destination[0]).packed
    if len(addresses) == 32:
        return struct.pack(">IHBB", 6 << 28, len(body), protocol, 64) + addresses + body
    size = 20 + len(options)
    head = (0x40 + size // 4, size + len(body), identity, fragment, 64, protocol)
    return struct.pack(">BxHHHBB2x", *head) + addresses + options + body


def udp_header(payload, source, destination):
    return struct.pack(">HHH2x", source[1], destination[1], 8 + len(payload)) + payload


def udp(payload, destination=LINE_A, source=SOURCE, **options):
    return ip(source, destination, 17, udp_header(payload, source, destination), **options)


def tcp(payload, sequence, source=SERVER, destination=CLIENT, flags=ACK, acknowledged=0):
    numbers = sequence % 2**32, acknowledged % 2**32
    head = struct.pack(">HHIIBB6x", source[1], destination[1], *numbers, 8 << 4, flags)
    return ip(source, destination, 6, head + b"\1" * 12 + payload)


def ether_type(packet):
    return b"\x86\xdd" if packet[0] >> 4 == 6 else b"\x08\x00"


def ethernet(packet, tags=b""):
    return (b"\2" * 12 + tags + ether_type(packet) + packet).ljust(60, b"\0")


def pcap(packets, *, link=1, wrap=ethernet, order="<", nano=True, snap=65535):
    magic = 0xA1B23C4D if nano else 0xA1B2C3D4
    parts = [struct.pack(order + "IHH8xII", magic, 2, 4, snap, link)]
    for number, frame in enumerate(map(wrap, packets)):
        seconds, rest = divmod(START + number * 1001, 10**9)
        head = (seconds, rest if nano else rest // 1000, len(frame[:snap]), len(frame))
        parts += [struct.pack(order + "IIII", *head), frame[:snap]]
    return b"".join(parts)


def block(kind, body, order="<"):
    body += bytes(-len(body) % 4)
    length = struct.pack(order + "I", len(body) + 12)
    return struct.pack(order + "I", kind) + length + body + length


def section(order="<"):
    return block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1), order)


def pcapng(packets, *, link=1, wrap=ethernet, order="<"):
    interface = struct.pack(order + "H2xIHHB3x4x", link, 0, 9, 1, 9)
    parts = [section(order), block(1, interface, order), block(4, bytes(4), order)]
    for number, frame in enumerate(map(wrap, packets)):
        head = (0, *divmod(START + number * 1001, 2**32), len(frame), len(frame))
        parts.append(block(6, struct.pack(order + "5I", *head) + frame, order))
    return b"".join(parts)


def add_order(ref):
    return b"A" + struct.pack(">HH6xQcI8sI", 1, 0, ref, b"B", 100, b"AAPL    ", 1_500_000)


def framed(*bodies):
    return b"".join(struct.pack(">H", len(body)) + body for body in bodies)


def mold(sequence, count=1, *, session=b"SESSION001", shift=0):
    """A packet of orders whose references are their sequence numbers, plus `shift`."""
    bodies = [add_order(shift + sequence + n) for n in range(count)]
    return session + struct.pack(">QH", sequence, count) + framed(*bodies)


@dataclass
class Outcome:
    messages: list = field(default_factory=list)
    notices: list = field(default_factory=list)
    skipped: list = field(default_factory=list)
    error: str | None = None

    @property
    def refs(self):
        return [message.order_ref for message in self.messages if hasattr(message, "order_ref")]

    @property
    def said(self):
        return [notice.text for notice in self.notices]


def read(capture, format=itch50, *, skip=False, **options):
    outcome = Outcome()
    on_error = (lambda error: outcome.skipped.append(str(error))) if skip else None
    feed = Feed(format, capture, on_error=on_error, on_notice=outcome.notices.append, **options)
    try:
        outcome.messages.extend(feed.messages())
    except ValueError as error:
        outcome.error = str(error)
    return outcome
