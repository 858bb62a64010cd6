"""A synthetic multicast feed whose snapshots have a channel to themselves, against its venue."""

import json
import struct
import zlib
from random import Random

import pytest

from tests.capture.writing import pcap, udp
from tests.cli import wirebook
from wirebook.book import replay, updates

SPEC = """\
wirebook: 2
encoding: {kind: binary, byte_order: little, type: char}
framing:
  length: u8
  packet: {header: {unit: u8, count: u8, first: u32}, count: count, sequence: first, channel: unit}
messages:
  Name: {type: N, fields: {id: u8, symbol: text(4)}}
  Bid: {type: B, fields: {id: u8, price: i32, size: u32, crc: u32}}
  Begin: {type: S, fields: {id: u8, last: u32}}
  Row: {type: R, fields: {price: i32, size: u32}}
  End: {type: E, fields: {id: u8}}
book:
  starts_incomplete: true
  checksum: {depth: 3, price_bytes: 4, quantity_bytes: 8, zero_fill: true}
  common: {instrument: id, channel: header.channel}
  every: {event: sequence, scope: channel, first: header.message_number, consecutive: false}
  messages:
    Name: {event: define, symbol: symbol}
    Bid:
      - {event: set_level, side: bid, price: price, quantity: size}
      - {event: checksum, value: crc}
    Begin:
      - {remember: id, value: id}
      - {remember: last, value: last}
      - {event: snapshot, scope: channel, as_of: last, begins: true, ends: false}
    Row:
      - {event: snapshot, instrument: $id, scope: channel, as_of: $last, begins: false, ends: false}
      - {event: set_level, instrument: $id, side: bid, price: price, quantity: size}
    End: {event: end_snapshot}
"""
SNAPSHOTS = 9  # the channel. Instruments 0 and 1 are on channel 1, and instrument 2 is on channel 2


class Venue:
    """Keeps the true bids, and the packets that it has sent."""

    def __init__(self, seed=0):
        self.random = Random(seed)
        self.bids = [{}, {}, {}]
        self.history = [[[]], [[]], [[]]]
        self.sent = {1: 0, 2: 0, SNAPSHOTS: 0}
        self.packets = []

    def send(self, unit, *bodies):
        head = struct.pack("<BBI", unit, len(bodies), self.sent[unit] + 1)
        self.packets.append(head + b"".join(bytes([len(body)]) + body for body in bodies))
        self.sent[unit] += len(bodies)

    def rows(self, id):
        return sorted(self.bids[id].items(), reverse=True)

    def bid(self, id):
        price, size = self.random.randrange(-2, 5), self.random.choice((0, *range(1, 900, 200)))
        self.bids[id] = {p: s for p, s in (self.bids[id] | {price: size}).items() if s}
        self.history[id].append(self.rows(id))
        packed = b"".join(struct.pack("<iQ", *row) for row in self.rows(id)[:3])
        return struct.pack("<cBiII", b"B", id, price, size, zlib.crc32(packed.ljust(72, b"\0")))

    def update(self, *ids):
        self.send(1 + ids[0] // 2, *map(self.bid, ids))

    def snapshot(self, id):
        """Its messages, to be sent later."""
        rows = [struct.pack("<ciI", b"R", *row) for row in self.rows(id)]
        return [struct.pack("<cBI", b"S", id, self.sent[1 + id // 2]), *rows, b"E%c" % id]

    def trade_for(self, steps):
        """A snapshot is taken in the middle of a packet, and sent a message at a time."""
        waiting = []
        for _ in range(steps):
            ids = self.random.choice([[2, 2], [0, 1, 0], [1, 1]])
            unit, bodies = 1 + ids[0] // 2, [self.bid(ids[0])]
            if not waiting:
                self.sent[unit] += 1
                waiting = self.snapshot(ids[0])
                self.sent[unit] -= 1
            self.send(unit, *bodies, *map(self.bid, ids[1:]))
            for _ in range(min(self.random.randrange(4), len(waiting))):
                self.send(SNAPSHOTS, waiting.pop(0))
        self.send(SNAPSHOTS, *waiting)

    def refresh(self, *ids):
        for id in ids:
            self.send(SNAPSHOTS, *self.snapshot(id))


def captured(packets):
    return pcap([udp(packet, ("233.252.0.1", 30000 + packet[0])) for packet in packets])


def bids(book):
    return [(level.price, level.quantity) for level in book.bids]


def states(books):
    return {int(book.name): book.state for book in books.values()}


@pytest.fixture
def read(package_from):
    def books(packets, spec=SPEC):
        return replay(package_from(spec), captured(packets), on_notice=lambda notice: None)

    return books


@pytest.mark.usefixtures("either_path")
@pytest.mark.parametrize("wrap", [captured, b"".join])
def test_a_whole_recording_gives_the_true_books_and_passes_over_nothing(package_from, wrap):
    venue = Venue()
    venue.trade_for(200)
    books = replay(package_from(SPEC), wrap(venue.packets))
    assert [bids(books[str(id)]) for id in range(3)] == list(map(venue.rows, range(3)))
    assert (states(books), books.checks.failed) == (dict.fromkeys(range(3), "live"), 0)
    assert books.checks.passed > 400
    assert books.anomalies == books.passed_over == {}


@pytest.mark.parametrize("seed", range(40))
def test_whatever_is_lost_a_live_book_is_one_that_the_venue_had(package_from, read, seed):
    venue = Venue(seed)
    venue.trade_for(120)
    start = venue.random.choice((0, 30))
    came = [packet for packet in venue.packets[start:] if venue.random.random() > 0.04]
    reached = [0, 0, 0]
    for update in updates(package_from(SPEC), captured(came), on_notice=lambda notice: None):
        for book in filter(lambda book: book.state == "live", update.changed):
            id = int(book.name)
            reached[id] = venue.history[id].index(bids(book), reached[id])
    end = len(venue.packets)
    venue.update(0, 1)
    venue.update(2)
    venue.refresh(0, 1, 2)
    books = read(came + venue.packets[end:])
    assert (states(books), books.checks.failed) == (dict.fromkeys(range(3), "live"), 0)
    assert [bids(books[str(id)]) for id in range(3)] == list(map(venue.rows, range(3)))


@pytest.fixture
def venue():
    """With three live books."""
    venue = Venue()
    for _ in range(5):
        venue.update(0, 1)
        venue.update(2)
    venue.refresh(0, 1, 2)
    return venue


@pytest.mark.parametrize("scope", ["channel", "feed"])
def test_a_loss_on_the_snapshots_channel_leaves_books_live(read, scope):
    spec = SPEC.replace("scope: channel", f"scope: {scope}")
    venue = Venue()
    venue.update(0, 1)
    venue.refresh(0, 1, 0, 1)
    del venue.packets[-2]
    books = read(venue.packets, spec.replace("every: {", "every: {when: header.channel == 1, "))
    assert (states(books), books.anomalies) == ({0: "live", 1: "live"}, {"sequence_gap": 1})


def test_a_snapshot_that_lost_its_last_row_is_not_used(read, venue):
    *first, last, end = venue.snapshot(0)
    for part in (first, [last], [end]):
        venue.send(SNAPSHOTS, *part)
    del venue.packets[-2]
    books = read(venue.packets)
    assert (bids(books["0"]), books.passed_over) == (venue.rows(0), {"unusable_snapshot": 1})


@pytest.mark.parametrize("is_snapshot_first", [True, False])
def test_a_quiet_book_is_not_live_on_a_snapshot_from_before_the_recording(read, is_snapshot_first):
    venue = Venue()
    venue.update(0, 0)
    venue.refresh(0)
    venue.update(0)
    venue.update(1)
    late = venue.packets[1], venue.packets[3]
    assert states(read(late if is_snapshot_first else late[::-1]))[0] != "live"


def test_a_books_first_update_shows_that_a_loss_was_on_another_channel(read):
    venue = Venue()
    venue.refresh(0, 1, 1)
    del venue.packets[1]
    assert states(read(venue.packets))[0] == "stale"
    venue.update(0)
    assert states(read(venue.packets))[0] == "live"


def test_a_book_whose_updates_have_no_numbers_is_stale_and_says_why(read, venue):
    books = read(venue.packets, SPEC.replace("every: {", "every: {when: header.channel != 2, "))
    assert states(books) == {0: "live", 1: "live", 2: "stale"}
    assert [each.text for each in books.first_anomalies] == [
        "its snapshot is as of 5, but its updates have no numbers of that scope"
    ]


@pytest.fixture
def files(tmp_path, venue):
    venue.send(1, b"N\0ACME")
    venue.update(0)
    (tmp_path / "feed.yaml").write_text(SPEC)
    (tmp_path / "feed.pcap").write_bytes(captured(venue.packets))
    return tmp_path / "feed.pcap", "-f", tmp_path / "feed.yaml"


def test_names_may_come_from_a_file_that_only_the_given_spec_reads(files, venue, tmp_path):
    (tmp_path / "nameless.pcap").write_bytes(captured(venue.packets[:-2]))
    options = *files[1:], "--instruments", files[0], "--json"
    (report,) = wirebook("book", tmp_path / "nameless.pcap", *options).json
    assert "ACME" in json.dumps(report)


def test_data_that_fails_a_check_is_not_valid(files, venue):
    assert wirebook("validate", *files).status == 0
    venue.packets[-1] = venue.packets[-1][:-4] + bytes(4)
    files[0].write_bytes(captured(venue.packets))
    assert wirebook("validate", *files).status == 1
    assert wirebook("validate", *files, "--ignore", "failed_check").status == 0


NUMBERED = """\
wirebook: 2
encoding: {kind: binary, type: char}
framing: moldudp64
messages:
  Trade: {type: T, fields: {size: u8}}
  Unmapped: {type: U}
book:
  messages:
    Trade: {event: trade, price: header.message_number, quantity: size}
"""


@pytest.mark.usefixtures("either_path")
@pytest.mark.parametrize("is_capture", [True, False])
def test_a_message_knows_its_number_among_unknown_bad_and_repeated_ones(package_from, is_capture):
    random = Random(1)
    bodies = random.choices([b"T\1", b"U", b"?", b"", b"T"], [20, 3, 1, 1, 1], k=400)
    packets, first, end = [], 0, 0
    while end < len(bodies):
        first, end = max(first, end - random.choice((0, 0, 2))), end + random.randint(1, 12)
        frames = [struct.pack(">H", len(body)) + body for body in bodies[first:end]]
        packets.append(struct.pack(">10sQH", b"A" * 10, first + 1, len(frames)) + b"".join(frames))
    data = pcap(map(udp, packets)) if is_capture else b"".join(packets)
    quietly = {"on_notice": lambda notice: None, "on_error": lambda error: None}
    (book,) = replay(package_from(NUMBERED), data, **quietly).values()
    numbers = [number for number, body in enumerate(bodies, 1) if body == b"T\1"]
    assert [trade.price for trade in book.trades] == numbers
