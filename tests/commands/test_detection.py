"""Every built-in format is told from the others by its content, and with few imports."""

import io
import subprocess
import sys

import pytest

from tests.capture.writing import pcap, udp
from tests.paths import EXAMPLES
from wirebook.feed import FeedError, Input, builtin_formats, detect, import_format
from wirebook.runtime.protocols import layout_of
from wirebook.sample import sample

WITH_PACKETS = [
    (name, framing.name)
    for name in builtin_formats()
    for framing in layout_of(import_format(name)).framings
    if framing.packet and not layout_of(import_format(name)).directions
]


def written(format, **options):
    file = io.BytesIO()
    format.write(file, sample(format, 60, seed=3), **options)
    return file.getvalue()


@pytest.mark.parametrize("name", builtin_formats())
def test_a_sample_without_a_name_is_detected(name):
    format = import_format(name)
    assert detect(Input(written(format)))[0] is format


@pytest.mark.parametrize(("name", "framing"), WITH_PACKETS)
def test_a_capture_without_a_name_is_detected(name, framing):
    format = import_format(name)
    encoder = format.Encoder(framing=framing)
    packets = [encoder.feed(each) + encoder.close() for each in sample(format, 60, seed=3)]
    assert detect(Input(pcap(map(udp, packets))))[0] is format


@pytest.mark.parametrize(
    "data",
    [
        b"1,2,3,4\n5,6,7,8\n",
        b"10,20,30,40,50,60\n11,21,31,41,51,61\n",
        b"time,symbol,side,price,size,trader\n1,A,B,2,3,x\n",
        b"1.5,2.5,3.5,4.5\n",
        b'{"name": "Ann", "age": 7}\n{"name": "Bob", "age": 9}\n',
        b"[1, 2, 3]\n[4, 5, 6]\n",
        pcap([udp(bytes(range(n, n + 60))) for n in range(40)]),
    ],
)
def test_other_data_is_in_no_format(data):
    with pytest.raises(FeedError, match="cannot tell the format"):
        detect(Input(data))


@pytest.mark.parametrize(
    ("file", "is_named", "most"),
    [
        ("day.itch", True, 1),
        ("day.itch", False, 5),
        ("order-book.jsonl", False, 1),
        ("2024-01-02_1000_MBL.csv", False, 1),
    ],
)
def test_only_likely_formats_are_imported(file, is_named, most):
    program = (
        "import sys; from wirebook.feed import Input, detect\n"
        f"detect(Input(sys.argv[1], name={None if is_named else 'data'!r}))\n"
        "print(sum(n.startswith('wirebook.formats.') and n.count('.') == 2 for n in sys.modules))"
    )
    imported = subprocess.check_output([sys.executable, "-c", program, EXAMPLES / file])
    assert 1 <= int(imported) <= most


def test_a_damaged_file_gets_the_error_of_its_own_format():
    header = b"exchange,symbol,timestamp,local_timestamp,is_snapshot,side,price,amount\n"
    for row in (b"x,\xe9,1,1,true,bid,1,1\n", b"x,A,1,1,true,bid,1 000,1\n"):
        assert detect(Input(header + row))[0] is import_format("tardis-l2")


def test_records_without_their_file_header_are_not_taken_for_dbn():
    records = (b"\x0e\x20" + bytes(54)) * 20
    for data in (records, pcap([udp(records)])):
        with pytest.raises(FeedError, match="cannot tell the format"):
            detect(Input(data))


@pytest.mark.parametrize("data", [b'[{"a": 1}, {"a": 2}]', b'[\n {"a": 1}\n]', b'{\n "a": 1\n}'])
def test_one_json_document_is_told_from_json_lines(data):
    with pytest.raises(FeedError, match=r"one JSON document.*on each line"):
        detect(Input(data))
