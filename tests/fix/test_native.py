"""The native path, the quick Python path and the careful one must agree, on any bytes."""

import os
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.fix.wire import HEADER, ORDER, REPORT, message, outcome, sealed
from wirebook.audit import Tally, findings
from wirebook.feed import Feed
from wirebook.native import ObjectSink

BODIES = [
    ("D", "11=c1|453=2|448=p|452=1|802=1|523=s|448=q|452=4001|18=1 G|" + ORDER[6:]),
    ("8", "43=N|37=o|453=1|448=p|452=3|55=X|200=202401|54=2|32=1|31=2.50|354=3|355=a|b|93=1|89=s|"),
    ("W", "55=XYZ|268=2|269=0|270=1.5|271=5|346=2|269=1|270=1.75|271=7|"),
    ("X", "268=2|279=0|269=0|278=a|55=X|270=1|271=5|273=03:04:05.6|279=2|269=1|48=i|270=2|"),
    ("0", ""),
]
TAGS = (
    "8 9 10 35 34 43 52 55 54 31 58 200 268 269 270 273 279 354 355 448 452 453 802 523 9001 0 031"
)
VALUES = [
    *["", "0", "1", "2", "3", "-1", "-0", "-0.0", "007", ".5", "5.", ".", "-", "1e3", "+1", "1 G"],
    *["Y", "y", "4000", "9" * 19, "9" * 25, "0" * 120, "\xe9", "\xc3\xa9", "a\nb", "a^b", "a\tb"],
    *["202413", "20240230", "202401w6", "20240102-03:04:60", "2024-01-02-03:04:05", "24:00:00"],
    *["03:04:05.1234567890123", "20240102-03:04", "FIX.4.4", "8=FIX.4.4", "a=b"],
]


@st.composite
def messages(draw):
    type, body = draw(st.sampled_from(BODIES))
    fields = f"{HEADER}{body}".split("|")[:-1]
    for _ in range(draw(st.integers(0, 2))):
        at = draw(st.integers(0, len(fields) - 1))
        value = draw(st.sampled_from(VALUES))
        match draw(st.integers(0, 4)):
            case 0:
                del fields[at]
            case 1:
                fields.insert(draw(st.integers(0, len(fields))), fields[at])
            case 2:
                fields.insert(draw(st.integers(0, len(fields) - 1)), fields.pop(at))
            case 3:
                fields.insert(at, f"{draw(st.sampled_from(TAGS.split()))}={value}")
            case 4:
                fields[at] = f"{fields[at].partition('=')[0]}={value}"
    for _ in range(draw(st.integers(0, 1)) * draw(st.integers(1, 5))):
        fields.insert(draw(st.integers(0, len(fields))), f"900{draw(st.integers(1, 2))}=custom")
    return sealed(f"35={type}|" + "".join(f"{field}|" for field in fields))


@st.composite
def logs(draw):
    gaps = st.sampled_from([b"", b"\n", b"\r\n", b"\n12:00 in ", b"\n# 8=FIX|\n", b" 5", b"\n1=a "])
    delimiter = draw(st.sampled_from([b"\x01", b"\x01", b"|", b"^A"]))
    parts = draw(st.lists(st.tuples(messages(), gaps), min_size=1, max_size=4))
    data = bytearray(b"".join(each.replace(b"\x01", delimiter) + gap for each, gap in parts))
    if draw(st.integers(0, 3)) == 0:
        at = draw(st.integers(0, len(data) - 1))
        data[at : at + draw(st.integers(0, 9))] = draw(st.sampled_from([b"", b"\x01", b"\n", b"1"]))
    return bytes(data)


def pure(is_pure):
    return mock.patch.dict(os.environ, WIREBOOK_PURE=str(int(is_pure)))


def seen(package, data, chunk):
    decoded, notices, errors = outcome(package, data, chunk)
    return list(map(repr, decoded)), notices, [(e.faults, e.offset, e.line) for e in errors]


def audited(package, data):
    tally = Tally("log")
    return list(findings(Feed(package, data), tally)), tally


@settings(max_examples=400)
@given(logs(), st.integers(1, 9))
def test_every_path_decodes_alike(venue, data, chunk):
    with pure(False):
        native = seen(venue, data, 1 << 20)
    with pure(True):
        assert seen(venue, data, 1 << 20) == native
        with mock.patch.object(type(venue.__wirebook__.parser()), "read_ordinary"):
            assert seen(venue, data, chunk) == native


@settings(max_examples=400)
@given(logs())
def test_both_paths_validate_alike(venue, data):
    with pure(False):
        native = audited(venue, data)
    with pure(True):
        assert audited(venue, data) == native


@settings(max_examples=200)
@given(messages())
def test_what_is_decoded_is_written_with_the_same_values_or_refused(venue, data):
    for decoded in outcome(venue, data)[0]:
        try:
            again = venue.encode(decoded)
        except venue.EncodeError as error:
            assert {fault.rule for fault in error.faults} <= {"missing-delimiter", "ambiguous"}
        else:
            assert venue.encode(outcome(venue, again)[0][0]).count(b"=") == again.count(b"=")


@pytest.mark.parametrize("delimiter", [b"\x01", b"|", b"^A"])
def test_ordinary_logs_never_leave_the_native_path(venue, delimiter):
    clean = [message(type, body) for type, body in [*BODIES[2:], ("8", REPORT + "354=1|355=a|")]]
    data = b"".join(b"\n# note\n12:00 in " + each.replace(b"\x01", delimiter) for each in clean)
    assert ObjectSink(venue.__wirebook__.table).scan(data, 0, 99, (), 0, 0, 1) == (len(data), 4, 8)
