"""What `check` and `diff` say of a framing's keys, and that other venues' headers can be said."""

import pytest

from tests.capture.writing import pcap, read, udp
from tests.cli import wirebook
from wirebook.spec import inspect

TEMPLATE = """wirebook: 2
encoding: {kind: binary, byte_order: little, type: u8}
messages: {Tick: {type: 1, fields: {order_ref: u8}}}
framing: {%s}
"""
HEADER = "header: {size: u16, kind: u8, name: char}, length: size"


def write(folder, keys, name="venue.yaml"):
    (folder / name).write_text(TEMPLATE % keys)
    return folder / name


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ("header: {size: u16}, length: sise", "header field 'sise'"),
        ("header: {size: char}, length: size", "a frame's length must be an integer"),
        ("header: {size: u16, rest: text}, length: size", "rest needs a size"),
        ("header: {size: u16, x: f32}, length: size", "must be an integer, text or bytes"),
        ("header: {start: {type: u8, constant: 256}}", "256 is outside 0 to 255"),
        ("length: {field: u16, add: 2}", "needs 'header'"),
        ("length: u16, sequence: number", "with sequence needs 'header'"),
        ("length: u16, terminator: 3", "a length or a terminator"),
        (f"{HEADER}, length_counts_itself: true", "counts the whole frame"),
        (f"{HEADER}, type: name", "needs a `type` just like it"),
        (f"{HEADER}, type: kind, carriers: {{S: any}}", "'S' is not an integer"),
        (f"{HEADER}, type: size, carriers: {{1: any}}", "a frame's type is one byte"),
        (f"{HEADER}, packet: {{header: {{size: u8}}}}", "has a field 'size' too"),
        ("header: {a: {type: u8, when: b == 1}, b: u8}", "earlier header field 'b'"),
        ("header: {a: u8, b: {type: u8, when: a > 1}}", "condition is like"),
        ("header: {a: u8, b: {type: u8, when: a == 300}}", "300 is outside"),
        ("header: {a: u8, b: {type: u8, when: a.Set}}", "flag of a 'Set'"),
        ("header: {a: u8, b: {type: u8, when: a == 1}}, length: b", "takes no `when`"),
        ("packet: {header: {n: u8}, counts: packets}", "with counts needs 'sequence'"),
        ("packet: {header: {n: u8}, checksum: n}", "with checksum needs 'size'"),
        ("packet: {header: {}}", "header needs a field"),
        ("length: u8, preamble_length: size", "needs a 'preamble'"),
    ],
)
def test_misuse_is_an_error_with_its_line(tmp_path, keys, complaint):
    _, findings = inspect(write(tmp_path, keys))
    assert [each.location.line for each in findings if complaint in str(each)] == [4], findings


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (HEADER, HEADER.replace("length: size", "length: {field: size, add: 2}"), "size add was 0"),
        (HEADER, HEADER.replace("kind: u8", "kind: u16"), "header field kind: type was"),
        (
            HEADER,
            HEADER.replace("name: char", "name: char, more: u8"),
            "is now size, kind, name, m",
        ),
        ("terminator: 3", "terminator: 4", "terminator was 3, is now 4"),
        (
            "packet: {header: {n: u8}, sequence: n}",
            "packet: {header: {n: u8}, sequence: n, counts: packets}",
            "packet counts was",
        ),
    ],
)
def test_diff_sees_a_change_to_a_header(tmp_path, old, new, said):
    result = wirebook("diff", write(tmp_path, old, "old.yaml"), write(tmp_path, new))
    assert (result.status, said in result.out) == (1, True), result.out


@pytest.mark.usefixtures("either_path")
@pytest.mark.parametrize(
    ("keys", "datagram"),
    [
        pytest.param(
            """byte_order: big, length: size,
              header: {size: u32, code: {type: u16, constant: 0xEB50}}""",
            "00000008 eb50 0107",
            id="Simple Open Framing Header",
        ),
        pytest.param(
            """length: size, header: {size: u16, code: {type: u16, constant: 0xEB50}}, packet: {
              header: {channel: u8, pad: reserved(1), version: u16, number: u32, time: u64},
              channel: channel, session: version, sequence: number, counts: packets}""",
            "32 00 0100 01000000 0000000000000000  0600 50eb 0107",
            id="B3 UMDF",
        ),
        pytest.param(
            """byte_order: big, length: u16, packet: {header: {
              kind: u8, header_size: {type: u8, constant: 18}, session: u64, number: u64,
              count: {type: u16, when: kind == 2}},
              session: session, sequence: number, count: count}""",
            "02 12 0000000000000009 0000000000000001 0001  0002 0107",
            id="MEMX",
        ),
    ],
)
def test_synthetic_packets_with_other_venues_headers(package_from, keys, datagram):
    outcome = read(pcap([udp(bytes.fromhex(datagram))]), package_from(TEMPLATE % keys))
    assert (outcome.refs, outcome.said, outcome.error) == ([7], [], None)
