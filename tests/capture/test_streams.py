"""TCP: reassembly, framing, and sessions that reconnect."""

import random
from itertools import zip_longest

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.capture import writing as w
from tests.capture.writing import ACK, CLIENT, FIN, RST, SERVER, SYN, add_order, framed, pcap, read
from tests.cli import wirebook
from tests.paths import EXAMPLES
from wirebook.book import replay
from wirebook.capture import _streams
from wirebook.feed import Feed
from wirebook.formats import bookmap, itch50, order_book, ore, poe, quanthouse_mbl
from wirebook.native import ObjectSink

pytestmark = pytest.mark.usefixtures("either_path")


def mangled(data, random, source=SERVER, destination=CLIENT, handshake=True):
    """Split, repeated, overlapping and reordered segments, whose numbers wrap."""
    first, at, timed = 2**32 - random.randrange(len(data)), 0, []
    while at < len(data):
        size = random.randint(1, 60)
        for back in [0, *random.choices([0, 7, 70], k=random.randrange(2))]:
            start = max(0, at - back)
            segment = w.tcp(data[start : at + size], first + start, source, destination)
            timed.append((at + random.randrange(150), segment))
        at += size
    flags = SYN | ACK * (source == SERVER)
    opening = [w.tcp(b"", first - 1, source, destination, flags)] * handshake
    closing = w.tcp(b"", first + len(data), source, destination, FIN | ACK)
    timed.append((at + random.randrange(150), closing))
    return opening + [segment for _, segment in sorted(timed)]


def mixed(*flows):
    return [packet for some in zip_longest(*flows) for packet in some if packet]


def accepted(sequence, session=b"DAY1"):
    return framed(b"A" + session.rjust(10) + b"%20d" % sequence)


def orders(*refs):
    return framed(*(b"S" + add_order(ref) for ref in refs))


def connection(port, sequence, data, *, user=b"alice", session=b"", server=SERVER, end=None):
    client = (CLIENT[0], port)
    login = framed(b"L" + user.ljust(6) + b"secret    " + session.rjust(10) + b"%20d" % sequence)
    data = accepted(sequence) + data
    sent = [w.tcp(login, 1, client, server), w.tcp(data, 1, server, client)]
    return sent + ([w.tcp(b"", 1 + len(data), server, client, end)] if end else [])


@pytest.mark.parametrize("seed", range(10))
def test_paritys_recording(shared, seed, tmp_path):
    folder, generator = shared / "data/poe", random.Random(seed)
    paths = [folder / f"session_v1_{way}.bin" for way in ("client_to_server", "server_to_client")]
    inbound = mangled(paths[0].read_bytes(), generator, CLIENT, SERVER, seed % 2)
    outbound = mangled(paths[1].read_bytes(), generator, handshake=seed % 2)
    capture = tmp_path / "session.pcap"
    capture.write_bytes(pcap(mixed(inbound, outbound)))
    both = wirebook("decode", capture)
    assert (both.status, both.err.count("warning"), "--hide-secrets" in both.err) == (0, 1, True)
    total = 0
    for path, direction in zip(paths, ["inbound", "outbound"], strict=True):
        wanted = wirebook("decode", path, "-f", "poe").json
        assert wirebook("decode", capture, "--direction", direction).json == wanted
        assert [line for line in both.json if line in wanted] == wanted
        total += len(wanted)
    assert len(both.json) == total > 30
    book = replay(poe, capture)["AAPL"]
    assert [(str(level.price), level.quantity) for level in book.asks] == [("150.2", 75)]


@given(st.randoms(use_true_random=True), st.booleans())
def test_reassembly(random, handshake):
    data = accepted(1) + orders(*range(1, 30))
    outcome = read(pcap(mangled(data, random, handshake=handshake)))
    assert (outcome.refs, outcome.said, outcome.error) == (list(range(1, 30)), [], None)


@pytest.mark.parametrize(
    ("format", "file"),
    [
        (ore, "day.ore"),
        (order_book, "order-book.jsonl"),
        (itch50, "day.itch"),
        (bookmap, "bookmap-orders.txt"),
        (quanthouse_mbl, "2024-01-02_1000_MBL.csv"),
    ],
)
def test_any_encoding_on_two_connections(format, file):
    data, generator = (EXAMPLES / file).read_bytes(), random.Random(1)
    sent = [p for port in (1, 2) for p in mangled(data, generator, destination=(CLIENT[0], port))]
    outcome = read(pcap(sent), format)
    assert (outcome.error, outcome.said) == (None, [])
    assert outcome.messages == list(format.read(data)) * 2


def test_text_is_placed_by_packet_too():
    lines = (EXAMPLES / "bookmap-orders.txt").read_bytes().splitlines(keepends=True)
    capture = pcap(map(w.udp, lines))
    assert read(capture, bookmap).messages == list(bookmap.read(b"".join(lines)))
    feed, places = Feed(bookmap, capture), []
    sink = ObjectSink(bookmap.__wirebook__.table, places=True)
    for _ in feed.drive(sink):
        places += sink.places
        sink.take()
    assert places[-1] == capture.rindex(lines[-1])
    assert f"offset {places[-1]} (packet {len(lines)}, udp" in feed.where(places[-1])


def test_the_direction_of_a_stream_whose_frames_do_not_say():
    order = poe.EnterOrder(order_id="1", side=poe.Side.BUY, instrument="X", quantity=1, price=2)
    reply = poe.OrderRejected(timestamp=1, order_id="1", reason=poe.RejectReason("I"))
    sent = [
        w.tcp(framed(poe.encode(order)), 1, CLIENT, SERVER),
        w.tcp(framed(poe.encode(reply)), 1),
    ]
    assert read(pcap(sent), poe, framing="binaryfile").messages == [order, reply]


def test_a_message_is_placed_in_the_packet_where_it_starts():
    data = orders(1) + framed(b"SA" + bytes(70)) + orders(3) + framed(b"SD")
    capture = pcap([w.tcp(data[at : at + 50], at) for at in range(0, len(data), 50)])
    outcome = read(capture, skip=True)
    assert outcome.refs == [1, 3]
    start = capture.index(data[:50]) + 39
    assert (
        f"offset {start}: AddOrder: expected 36 bytes, got 71 (packet 1, tcp" in outcome.skipped[0]
    )
    assert "(packet 4, tcp 192.0.2.20:4001 > 192.0.2.10:50000)" in outcome.skipped[1]


@pytest.mark.parametrize("after", [w.tcp(orders(3), 78), w.tcp(b"", 78, flags=FIN)])
def test_a_hole_is_never_read_across(after):
    capture = pcap([w.tcp(orders(1), 0), after])
    outcome = read(capture)
    assert outcome.refs == [1]
    assert "the capture lacks 39 bytes after byte 39 of a stream" in outcome.error
    assert replay(itch50, capture, on_error=lambda error: None)["AAPL"].stale


def test_what_waits_behind_a_hole_is_bounded(monkeypatch):
    monkeypatch.setattr(_streams, "MAX_HELD_BYTES", 1000)
    behind = [w.tcp(orders(n + 1), 39 * n) for n in range(2, 20)]
    capture = pcap([w.tcp(orders(1), 0), *behind, w.tcp(orders(2), 39)])
    assert "lacks 39 bytes" in read(capture).error
    monkeypatch.undo()
    assert read(capture).refs == list(range(1, 21))


def test_what_waits_for_a_verdict_is_bounded(monkeypatch):
    monkeypatch.setattr(_streams, "MAX_HELD_BYTES", 1000)
    endless = [w.tcp(b"\xff" * 600, 600 * n, (SERVER[0], 443)) for n in range(9)]
    outcome = read(pcap([*endless, w.tcp(accepted(1) + orders(1), 0)]))
    assert outcome.refs == [1]
    assert "the data ends 1198 bytes into" in outcome.said[0]


def test_the_snap_length_makes_a_hole():
    outcome = read(pcap([w.tcp(orders(1, 2, 3), 0)], snap=150))
    assert outcome.refs == [1, 2]
    assert "snap length" in outcome.error


def test_a_capture_that_ends_inside_a_message():
    outcome = read(pcap([w.tcp(orders(1, 2)[:-4], 0)]))
    assert outcome.refs == [1]
    assert "the data ends 33 bytes into a frame of 37 (packet 1" in outcome.error


def test_a_capture_that_starts_inside_a_message():
    sent = [w.tcp(orders(1, 2, 3)[5:], 0), w.tcp(framed(b"R"), 0, CLIENT, SERVER)]
    outcome = read(pcap(sent))
    assert outcome.refs == []
    assert "(packet 1, tcp" in outcome.error


def test_ports_that_are_used_again():
    sent = [
        packet
        for first, ref in [(5000, 1), (70, 2)]
        for packet in (w.tcp(b"", first, flags=SYN | ACK), w.tcp(orders(ref), first + 1))
    ]
    assert read(pcap(sent)).refs == [1, 2]


@pytest.mark.parametrize("end", [None, FIN, RST])
@pytest.mark.parametrize("again", [1, 2, 4])
def test_a_replay_is_applied_once(end, again):
    first = connection(1, 1, orders(1, 2, 3, 4)[:-9], end=end)
    capture = pcap(first + connection(2, again, orders(*range(again, 7))))
    outcome = read(capture)
    assert (outcome.refs, outcome.error) == ([1, 2, 3, 4, 5, 6], None)
    books = replay(itch50, capture)
    assert (books["AAPL"].bids[0].quantity, books.anomalies) == (600, {})
    outbound = Feed(itch50, capture, direction="outbound").messages()
    assert sum(isinstance(message, itch50.AddOrder) for message in outbound) == 6


def test_a_resumption_that_skips_is_a_gap():
    capture = pcap(connection(1, 1, orders(1)) + connection(2, 4, orders(4)))
    assert read(capture).said == ["messages 2 to 3 are missing"]
    assert replay(itch50, capture)["AAPL"].stale


@pytest.mark.parametrize(
    ("second", "refs"),
    [
        (connection(2, 1, orders(1, 9), user=b"bob"), [1, 2, 1, 9]),
        (connection(2, 1, orders(1, 9), server=(SERVER[0], 9)), [1, 2, 1, 9]),
        (connection(2, 1, orders(8, 9)), [1, 2, 8, 9]),
        (connection(2, 1, orders(1, 2, 3), server=(SERVER[0], 9), session=b"DAY1"), [1, 2, 3]),
    ],
)
def test_which_connections_share_a_session(second, refs):
    assert read(pcap(connection(1, 1, orders(1, 2)) + second)).refs == refs


FIX_SPEC = """
wirebook: 1
version: FIX.4.4
encoding: {kind: tagvalue, discriminator: MsgType}
messages:
  Heartbeat:
    type: "0"
    fields:
      BeginString: {type: text, id: 8}
      BodyLength: {type: int, id: 9}
      MsgType: {type: text, id: 35}
      SenderCompID: {type: text, id: 49}
      TargetCompID: {type: text, id: 56}
      MsgSeqNum: {type: int, id: 34}
      SendingTime: {type: timestamp, id: 52}
      CheckSum: {type: text, id: 10}
"""


def test_fix_in_both_directions(tmp_path):
    def heartbeat(sender, number, checksum=None):
        body = f"35=0|49={sender}|56=X|34={number}|52=20240102-14:30:00.000|".replace("|", "\1")
        start = f"8=FIX.4.4\x019={len(body)}\x01{body}".encode()
        return start + b"10=%03d\1" % (sum(start) % 256 if checksum is None else checksum)

    spec = tmp_path / "fix.yaml"
    spec.write_text(FIX_SPEC)
    generator, ssh = random.Random(1), w.tcp(b"SSH-2.0-x\r\n", 1, (SERVER[0], 22))
    up = mangled(b"".join(heartbeat("C", n) for n in range(1, 6)), generator, CLIENT, SERVER)
    down = mangled(b"".join(heartbeat("S", n) for n in range(1, 6)), generator)
    result = wirebook("decode", "-", "-f", spec, stdin=pcap([ssh, *mixed(up, down)]))
    assert (result.status, result.err.count("\n")) == (0, 1) and ":22 >" in result.err
    seen = [(line["fields"]["SenderCompID"], line["fields"]["MsgSeqNum"]) for line in result.json]
    assert sorted(seen, key=lambda pair: pair[0]) == [(s, n) for s in "CS" for n in range(1, 6)]
    data = heartbeat("S", 1) + heartbeat("S", 2, checksum=0)
    plain, captured = (
        wirebook("validate", "-", "-f", spec, "--json", stdin=each)
        for each in (data, pcap([w.tcp(data, 1)]))
    )
    assert plain.status == captured.status == 1
    assert [(f["rule"], f["index"]) for f in captured.json] == [
        (f["rule"], f["index"]) for f in plain.json
    ]
