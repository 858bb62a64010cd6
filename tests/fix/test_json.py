import json

import pytest

from tests.cli import wirebook
from tests.fix.wire import VENUE, faults, message, outcome
from wirebook.emit import load_format

HEADER = {
    "BeginString": "FIX.4.4",
    "MsgType": "W",
    "SenderCompID": "A",
    "TargetCompID": "B",
    "MsgSeqNum": "7",
    "SendingTime": "20240102-03:04:05.678",
}
ENTRIES = [{"MDEntryType": "0", "MDEntryPx": "1.50"}, {"MDEntryType": "1", "9001": "x"}]


def snapshot(**body):
    return {"Header": HEADER, "Body": {"Symbol": "XYZ", "NoMDEntries": [], **body}, "Trailer": {}}


@pytest.fixture(scope="module")
def package():
    return load_format(VENUE, encoding="fix-json")


def test_tag_value_converts_to_json_and_back():
    wire = message("W", "55=XYZ|268=2|269=0|270=1.50|269=1|9001=x|271=5|")
    options = ("-f", VENUE, "--encoding", "fix-json")
    rows = wirebook("decode", "-", "-f", VENUE, stdin=wire)
    written = wirebook("encode", "-", *options, stdin=rows.raw)
    assert written.json == [snapshot(NoMDEntries=[ENTRIES[0], ENTRIES[1] | {"MDEntrySize": "5"}])]
    assert wirebook("decode", "-", *options, stdin=written.raw).json == rows.json


@pytest.mark.parametrize("chunk", [1, 1 << 20])
def test_objects_may_be_on_any_lines_or_in_an_array(package, chunk):
    one = snapshot(Symbol='}{"\\', NoMDEntries=ENTRIES)
    for text in (
        json.dumps(one) * 2,
        "\ufeff" + (json.dumps(one) + "\r\n") * 2,
        json.dumps([one, one], indent=0),
    ):
        messages, notices, errors = outcome(package, text.encode(), chunk)
        assert (notices, errors) == ([], [])
        assert [json.loads(package.encode(each)) for each in messages] == [one, one]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ({}, []),
        ({"Colour": ["red", 1.5]}, [(0, None)]),
        ({"Price": "1"}, [(2, 44)]),
        ({"55": "ABC"}, [(13, 55)]),
        ({"PossDupFlag": "Y"}, [(14, 43)]),
        ({"NoMDEntries": "2"}, [(6, 268)]),
        ({"NoMDEntries": [{"MDEntryType": "0", "MDEntryPx": 1.1}]}, [(6, 270)]),
        ({"NoMDEntries": [{"MDEntryType": "Z", "MDEntryPx": None}]}, [(6, 270), (5, 269)]),
    ],
)
def test_faults(package, body, expected):
    assert faults(package.validate(json.dumps(snapshot(**body)).encode())) == expected


def test_a_broken_line_does_not_take_the_next_with_it(package):
    line = json.dumps(snapshot()).encode() + b"\n"
    for bad in (line[:50], line[:-4], b"hello", b'{"a": 1}', b'{"Header": {"a": "1", "a": "2"}}'):
        messages, _, errors = outcome(package, line + bad + b"\n" + line)
        assert (len(messages), [error.line for error in errors]) == (2, [2]), bad
    assert outcome(package, b'{"Body": ' + b"[" * 5000)[2][0].faults[0].rule == "limit"


def test_the_published_sample(shared):
    spec = shared / "data/orchestra/OrchestraFIX44.xml"
    sample = shared / "data/fix/fix-json-market-data-snapshot.json"
    package = load_format(spec, encoding="fix-json")
    (decoded,) = package.read(sample)
    assert [str(entry.md_entry_px) for entry in decoded.md_full_grp] == ["1.50", "1.75"]
    assert package.validate(decoded) == []
    assert json.loads(package.encode(decoded)) == json.loads(sample.read_text())
