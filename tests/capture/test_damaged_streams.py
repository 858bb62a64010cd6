"""Packets are cut, reordered, duplicated and dropped. Books are then right, or marked.

An input cannot show every loss. Each test works out which messages its input gives away, and
unmarked books must hold exactly those. docs/captures.md lists the same limits:

- What follows the highest number or byte that any packet shows.
- The start of a TCP stream without numbers, if no packet shows an earlier byte.
- A UDP flow with no whole datagram, which is taken for other traffic.
- Whole datagrams that have no numbers. They are read as they come.
"""

import struct
from collections import Counter
from itertools import accumulate
from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.capture import writing as w
from wirebook.book import replay

pytestmark = pytest.mark.usefixtures("either_path")
seeds = given(st.randoms(use_true_random=True))
quickly = settings(max_examples=150)

SPEC = """
wirebook: 2
encoding: {kind: binary, byte_order: big, type: char}
framing:
  - binaryfile
  - none
  - moldudp64
  - soupbintcp
  - name: sized
    length: u8
    length_counts_itself: true
    packet:
      header: {size: u16, count: u8, unit: u8, sequence: u32}
      size: size
      count: count
      session: unit
      sequence: sequence
  - name: no_lengths
    packet:
      header: {session: text(2), sequence: u32, count: u8}
      count: count
      sequence: sequence
      session: session
  - name: no_session
    length: u16
    packet: {header: {sequence: u32, count: u8}, count: count, sequence: sequence}
  - name: no_numbers
    length: u16
    packet: {header: {count: u8}, count: count}
messages:
  Add: {type: A, fields: {ref: u16, price: u8, quantity: u8}}
  Reduce: {type: R, fields: {ref: u16, quantity: u8}}
book:
  messages:
    Add: {event: add, instrument: '"X"', order: ref, side: bid, price: price, quantity: quantity}
    Reduce: {event: reduce, instrument: '"X"', order: ref, quantity: quantity}
"""


def sized(sequence, bodies):
    frames = b"".join(bytes([1 + len(body)]) + body for body in bodies) + bytes(sequence % 3)
    return struct.pack(">HBBI", 8 + len(frames), len(bodies), 7, sequence) + frames


PACKETS = {
    "moldudp64": lambda n, bodies: (
        b"SESSION001" + struct.pack(">QH", n, len(bodies)) + w.framed(*bodies)
    ),
    "sized": sized,
    "no_lengths": lambda n, bodies: b"S1" + struct.pack(">IB", n, len(bodies)) + b"".join(bodies),
    "no_session": lambda n, bodies: struct.pack(">IB", n, len(bodies)) + w.framed(*bodies),
}
UNNUMBERED = {
    "no_numbers": lambda bodies: bytes([len(bodies)]) + w.framed(*bodies),
    "binaryfile": lambda bodies: w.framed(*bodies),
}
FRAMES = {
    "binaryfile": w.framed,
    "none": bytes,
    "soupbintcp": lambda body: w.framed(b"S" + body),
}


def story(random):
    """Orders that are large enough never to run out. Losing any message changes the book."""
    bodies = []
    for ref in range(1, random.randint(2, 14)):
        bodies.append(b"A" + struct.pack(">HBB", ref, random.randint(1, 5), 200))
        if random.random() < 0.4:
            bodies.append(b"R" + struct.pack(">HB", random.randint(1, ref), ref))
    return bodies


def model(bodies):
    """The quantity at each price."""
    prices, levels = {}, Counter()
    for body in bodies:
        ref = body[1:3]
        if body[:1] == b"A":
            prices[ref] = body[3]
            levels[body[3]] += body[4]
        elif ref in prices:
            levels[prices[ref]] -= body[3]
    return dict(levels)


class Sent(NamedTuple):
    wire: bytes
    size: int  # of the payload, which ends the packet
    facts: tuple
    cut: int = 0


def damaged(sent, random, *, may_cut=True):
    """Each kind of damage is often left out, so that it cannot hide the others."""
    drop, copy, cut = (random.choice([0, 0, 0.1, 0.3]) for _ in range(3))
    delay = random.choice([0, 0, 2, 6, 40])
    head, tail = (random.choice([0, 0, 0, 1, 2]) for _ in range(2))
    timed = []
    for at, each in enumerate(sent[head : len(sent) - tail]):
        for _ in range((random.random() >= drop) + (random.random() < copy)):
            is_cut = may_cut and each.size and random.random() < cut
            came = each._replace(cut=random.randint(1, each.size) if is_cut else 0)
            timed.append((at + delay * random.random(), came))
    return sorted(timed)


def capture(came):
    return w.pcap(came, link=101, wrap=lambda each: each.wire[: len(each.wire) - each.cut])


def runs(bodies, random):
    at = 0
    while at < len(bodies):
        run = bodies[at : at + random.randint(1, 3)]
        yield at + 1, run
        at += len(run)


def check(format, data, framing, known, random, *, is_whole=False):
    """With `is_whole`, nothing is lost, so nothing may be marked."""
    on_error = random.choice([None, lambda error: None])
    try:
        books = replay(format, data, framing=framing, on_error=on_error)
    except ValueError:
        assert not is_whole
        return
    if "sequence_gap" in books.anomalies:
        assert not is_whole
        assert all(book.stale or not book.complete for book in books.values())
    else:
        levels = {level.price: level.quantity for book in books.values() for level in book.bids}
        assert levels == model(known)


def numbered(framing, bodies, random, wrap):
    """A packet's facts are its first number and one past its last. Some are heartbeats."""
    packets = []
    for sequence, run in [*runs(bodies, random), (len(bodies) + 1, [])]:
        packets += [(sequence, [])] * (random.random() < 0.2) + [(sequence, run)] * bool(run)
    payloads = [(PACKETS[framing](n, run), (n, n + len(run))) for n, run in packets]
    return [Sent(wrap(payload), len(payload), facts) for payload, facts in payloads]


def has_all(came, end):
    return {n for each in came for n in range(*each.facts)} == set(range(1, end))


@pytest.mark.parametrize("lines", [[w.LINE_A], [w.LINE_A, w.LINE_B]], ids=["A", "A and B"])
@pytest.mark.parametrize("framing", PACKETS)
@quickly
@seeds
def test_numbered_datagrams(package_from, framing, lines, random):
    bodies, timed, shown = story(random), [], []
    for line in lines:
        sent = numbered(framing, bodies, random, lambda payload, to=line: w.udp(payload, to))
        own, lag = damaged(sent, random), random.choice([0, 0, 3, 30])
        timed += [(time + lag, each) for time, each in own]
        if any(not each.cut for _, each in own):
            shown += [each.facts[1] for _, each in own]
    came, end = [each for _, each in sorted(timed)], max(shown, default=1)
    is_whole = has_all(came, end) and not any(each.cut for each in came)
    check(package_from(SPEC), capture(came), framing, bodies[: end - 1], random, is_whole=is_whole)


@pytest.mark.parametrize("framing", PACKETS)
@quickly
@seeds
def test_numbered_packets_in_a_file(package_from, framing, random):
    bodies = story(random)
    sent = numbered(framing, bodies, random, bytes)
    came = [each for _, each in damaged(sent, random, may_cut=False)]
    end = max((each.facts[1] for each in came), default=1)
    is_whole = has_all(came, end) and came == sorted(came, key=lambda each: each.facts)
    data = b"".join(each.wire for each in came)
    check(package_from(SPEC), data, framing, bodies[: end - 1], random, is_whole=is_whole)


@pytest.mark.parametrize("framing", UNNUMBERED)
@quickly
@seeds
def test_datagrams_without_numbers(package_from, framing, random):
    payloads = [(UNNUMBERED[framing](run), run) for _, run in runs(story(random), random)]
    sent = [Sent(w.udp(payload), len(payload), tuple(run)) for payload, run in payloads]
    came = [each for _, each in damaged(sent, random)]
    as_they_came = [body for each in came for body in each.facts]
    is_whole = not any(each.cut for each in came)
    check(package_from(SPEC), capture(came), framing, as_they_came, random, is_whole=is_whole)


def connection(data, random, client=w.CLIENT):
    """Each packet's facts are the first and the last position in the stream that it shows."""
    first, at = random.choice([1000, 2**32 - 5000, random.randrange(1000, 2**31)]), 0

    def from_server(start, end, flags=w.ACK):
        wire = w.tcp(data[start:end], first + start - bool(flags & w.SYN), w.SERVER, client, flags)
        return Sent(wire, end - start, (start, end))

    sent = [from_server(0, 0, w.SYN | w.ACK)]
    while at < len(data):
        start, at = at, min(len(data), at + random.choice([4, 5, 7, 8, random.randint(1, 40)]))
        sent.append(from_server(start, at))
        if random.random() < 0.2:
            wire = w.tcp(b"", 7, client, w.SERVER, acknowledged=first + at)
            sent.append(Sent(wire, 0, (at, at)))
    return sent + [from_server(at, at, w.FIN | w.ACK)] * random.randrange(2)


def accepted(sequence):
    return w.framed(b"A" + b"DAY1".rjust(10) + b"%20d" % sequence)


@pytest.mark.parametrize("framing", FRAMES)
@quickly
@seeds
def test_a_tcp_stream(package_from, framing, random):
    bodies, opening = story(random), accepted(1) * (framing == "soupbintcp")
    frames = [FRAMES[framing](body) for body in bodies]
    ends = list(accumulate(map(len, frames), initial=len(opening)))
    sent = connection(opening + b"".join(frames), random)
    came = [each for _, each in damaged(sent, random)]
    low = 0 if opening else min((each.facts[0] for each in came), default=0)
    high = max((each.facts[1] for each in came), default=0)
    known = [body for n, body in enumerate(bodies) if low <= ends[n] and ends[n + 1] <= high]
    is_whole = set(came) == set(sent)
    check(package_from(SPEC), capture(came), framing, known, random, is_whole=is_whole)


def logins(bodies, random):
    """Each connection's first number and messages. A client may repeat some, or skip some."""
    first = random.choice([1, 1, 1, 2])
    while first <= len(bodies):
        run = bodies[first - 1 :][: random.randint(0, 9)]
        yield first, run
        first = max(1, first + len(run) + random.choice([0, 0, 0, -2, 1]))


@quickly
@seeds
def test_a_session_that_reconnects(package_from, random):
    """Whole connections are lost too. Only a whole login reply shows a number."""
    bodies, came, end = story(random), [], 1
    for port, (first, run) in enumerate(logins(bodies, random), 1):
        frames = [accepted(first), *map(FRAMES["soupbintcp"], run)]
        sent = connection(b"".join(frames), random, (w.CLIENT[0], port))
        if port > 1 and random.random() < 0.2:
            continue
        if port > 1 and random.random() < 0.2:
            sent = [each for _, each in damaged(sent, random)]
        high = max((each.facts[1] for each in sent), default=0)
        whole = sum(at <= high for at in accumulate(map(len, frames)))
        came, end = came + sent, max(end, first + whole - 1 if whole else 1)
    check(package_from(SPEC), capture(came), "soupbintcp", bodies[: end - 1], random)


@quickly
@seeds
def test_joined_recordings_of_a_session(package_from, random):
    bodies = story(random)
    parts = [part for part in logins(bodies, random) if random.random() < 0.8]
    data = b"".join(accepted(n) + b"".join(map(FRAMES["soupbintcp"], run)) for n, run in parts)
    ends = [1, *(first + len(run) for first, run in parts)]
    is_whole = [first for first, _ in parts] == ends[:-1]
    check(
        package_from(SPEC), data, "soupbintcp", bodies[: max(ends) - 1], random, is_whole=is_whole
    )
