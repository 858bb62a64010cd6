"""Several files are one feed, wherever they were cut."""

import gzip
import struct
from pathlib import Path

import pytest

from tests.cli import wirebook
from tests.paths import EXAMPLES
from wirebook import tables
from wirebook.book import replay
from wirebook.capture import packets
from wirebook.emit import load_format
from wirebook.feed import Feed, FeedError
from wirebook.formats import itch50, ore
from wirebook.orders import ledger
from wirebook.sample import sample

FORMATS = {
    "day.itch": "itch50",
    "day.pcap": "itch50",
    "day.ore": "ore",
    "session.poe": "poe",
    "bookmap-orders.txt": "bookmap",
    "order-book.jsonl": "order-book",
    "2024-01-02_1000_MBL.csv": "quanthouse-mbl",
    "venue.csv": str(EXAMPLES / "venue-csv.yaml"),
    "fix-venue.log": str(EXAMPLES / "fix-venue.md"),
}
VENUE = ["-f", "venue-csv.yaml"]


def read(format, source, on_notice=lambda _: None, **options):
    feed = Feed(format, source, on_notice=on_notice, **options)
    return [format.to_dict(message) for message in feed.messages()]


def write(**files):
    for name, content in files.items():
        Path(name).write_bytes(content)
    return list(files)


@pytest.mark.parametrize("files", [["p1.itch", "p2.itch"], ["rot0.pcap", "rot1.pcap"]])
@pytest.mark.parametrize("command", [["book", "--json"], ["decode"], ["table", "--join"]])
def test_a_split_day_and_a_rotated_capture(here, files, command):
    result, whole = wirebook(*command, *files), wirebook(*command, "day.itch")
    assert (result.status, result.err) == (0, "")
    if command == ["decode"]:
        assert [m for m in result.json if m in whole.json] == whole.json
    elif command[0] == "book" or files[0] == "p1.itch":
        assert result.out == whole.out


@pytest.mark.parametrize("name", FORMATS)
def test_a_file_may_be_cut_at_any_byte(name, either_path):
    format, data = load_format(FORMATS[name]), (EXAMPLES / name).read_bytes()
    whole = read(format, data)
    for cut in range(0, len(data), 1 + len(data) // 700):
        assert read(format, [data[:cut], data[cut:]]) == whole, data[:cut][-40:]


@pytest.mark.parametrize("size", [1, 7, 50])
@pytest.mark.parametrize("name", FORMATS)
def test_a_message_may_span_many_files(name, size):
    format, data = load_format(FORMATS[name]), (EXAMPLES / name).read_bytes()
    pieces = [data[at : at + size] for at in range(0, len(data), size)]
    assert read(format, pieces) == read(format, data)


@pytest.mark.parametrize("name", ["venue.csv", "order-book.jsonl", "fix-venue.log"])
def test_utf16_may_be_cut_at_any_byte(name):
    format, text = load_format(FORMATS[name]), (EXAMPLES / name).read_text()
    data, whole = text.replace("\n", "\r\n").encode("utf-16"), read(format, text.encode())
    for cut in range(0, len(data), 5):
        assert read(format, [data[:cut], data[cut:]]) == whole, cut


SAVED = {
    "plain": str.encode,
    "no last newline": lambda text: text.rstrip("\n").encode(),
    "marked": lambda text: text.rstrip("\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.rstrip("\n").replace("\n", "\r\n").encode("utf-16"),
    "gzip": lambda text: gzip.compress(text.rstrip("\n").encode()),
    "bare returns": lambda text: text.replace("\n", "\r").encode(),
}


@pytest.mark.parametrize("first", SAVED)
@pytest.mark.parametrize(
    ("name", "header"),
    [("venue.csv", 1), ("order-book.jsonl", 0), ("bookmap-orders.txt", 0), ("fix-venue.log", 0)],
)
def test_each_text_file_may_be_whole(name, header, first):
    format, lines = load_format(FORMATS[name]), (EXAMPLES / name).read_text().splitlines(True)
    whole = read(format, EXAMPLES / name)
    for second in SAVED.values():
        for cut in range(2, len(lines)):
            texts = "".join(lines[:cut]), "".join(lines[:header] + lines[cut:])
            assert read(format, [SAVED[first](texts[0]), second(texts[1])]) == whole, cut


PAIRS = """
    wirebook: 1
    name: pairs
    encoding: {kind: delimited, header: %s}
    messages:
      Row: {fields: {size: int, name: text}}
"""


def test_two_lines_never_become_one_row(package_from):
    def rows(header, *files):
        notices = []
        found = read(package_from(PAIRS % header), files, on_notice=notices.append)
        return [tuple(row["fields"].values()) for row in found], [n.rule for n in notices]

    both = [(1, "A"), (2, "B")]
    assert rows("true", b"size,name\n1,A", b"2,B") == (both, [])
    assert rows("true", b"size,name\n1,A", b"name,size\nB,2\n") == (both, [])
    assert rows("true", b"size,name\n1,A", b"Export\nsize,name\n2,B") == (both, ["title"])
    assert rows("false", b"1,A", b"2,B") == (both, [])
    assert rows("false", b"1,A\n2", b"3,B") == ([(1, "A"), (23, "B")], ["unclear-seam"])


def test_each_file_may_have_its_own_preamble():
    messages = list(ore.read(EXAMPLES / "day.ore"))

    def stream(part):
        encoder = ore.Encoder()
        return b"".join(map(encoder.feed, messages[:2] + part))

    expected = [book.to_dict() for book in replay(ore, EXAMPLES / "day.ore").select()]
    for cut in range(2, len(messages)):
        files = [stream(messages[2:cut]), stream(messages[cut:])]
        found = list(Feed(ore, files, on_notice=pytest.fail).messages())
        assert found == messages[:cut] + messages[:2] + messages[cut:]
        assert [book.to_dict() for book in replay(ore, files).select()] == expected


def test_a_cut_message_is_not_finished_with_a_whole_file(here):
    day = Path("day.itch").read_bytes()
    result = wirebook("decode", "-f", "itch50", *write(a=day[:-3], b=day))
    assert result.status == 1
    assert result.err.startswith("error: a: offset") and "the data ends" in result.err
    assert result.json == wirebook("decode", "day.itch").json[:-1]


def test_errors_and_findings_name_their_own_file(here):
    header, *rows = Path("venue.csv").read_bytes().splitlines(True)
    bad = rows[3].replace(b"\n", b",?\n")
    for before in (header, b"", b"Export\n" + header):
        files = write(a=header + b"".join(rows[:2]), b=before + rows[2] + bad)
        line = before.count(b"\n") + 2
        assert f"error: b: line {line}: " in wirebook("decode", *files, *VENUE).err
        assert (
            f"skipped b: line {line}: "
            in wirebook("book", *files, *VENUE, "--on-error", "skip").err
        )
        finding = wirebook("validate", "--join", "--json", *files, *VENUE).json[-1]
        assert (finding["file"], finding["line"]) == ("b", line)
        assert finding["offset"] == len(before + rows[2])
    assert "b: line 2: line 1 is taken for a title" in wirebook("decode", *files, *VENUE).err


def test_an_anomaly_names_its_own_file(here):
    day = Path("day.itch").read_bytes()
    files = write(a=day[:52], b=day[14:52])  # the first order, twice
    assert "b: offset 0, message 2" in wirebook("book", *files, "-f", "itch50").out
    assert "error: b: offset 0, " in wirebook("book", *files, "-f", "itch50", "--strict").err


def records(capture):
    at = 24
    while at < len(capture):
        size = 16 + int.from_bytes(capture[at + 8 : at + 12], "little")
        yield capture[at : at + size]
        at += size


def as_pcapng(header, rest):
    def block(kind, body):
        body += bytes(-len(body) % 4)
        return struct.pack(f"<II{len(body)}sI", kind, len(body) + 12, body, len(body) + 12)

    blocks = [block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1))]
    blocks.append(block(1, header[20:22] + bytes(6)))
    for record in rest:
        seconds = int.from_bytes(record[:4], "little") + 1
        times = divmod(seconds * 10**6, 2**32)
        blocks.append(block(6, struct.pack("<III", 0, *times) + record[8:]))
    return b"".join(blocks)


def test_a_capture_may_rotate_after_any_packet_and_into_pcapng():
    data = (EXAMPLES / "day.pcap").read_bytes()
    header, found = data[:24], list(records(data))
    for cut in range(len(found) + 1):
        files = [header + b"".join(found[:cut]), gzip.compress(as_pcapng(header, found[cut:]))]
        assert read(itch50, files) == read(itch50, data)
        assert [p.payload for p in packets(files)] == [p.payload for p in packets(data)]


def test_faults_of_rotated_captures(here):
    first, second = Path("rot0.pcap").read_bytes(), Path("rot1.pcap").read_bytes()
    *whole, last = records(second)
    where = f"offset {len(second) - len(last)}: the capture is cut short after packet {len(whole)}"
    assert f"error: b: {where}" in wirebook("book", *write(a=first, b=second[:-2])).err
    assert "error: a: offset" in wirebook("book", *write(a=first[:-2], b=second)).err
    assert "starts earlier" in wirebook("book", "rot1.pcap", "rot0.pcap", "-f", "itch50").err
    with pytest.raises(FeedError, match=r"rot0\.pcap: it is a packet capture"):
        read(itch50, ["day.itch", "rot0.pcap"])


def test_a_missing_file_is_found_before_any_is_read(here):
    result = wirebook("decode", "day.itch", "gone.itch")
    assert (result.status, result.out) == (2, "")
    assert "gone.itch: No such file" in result.err


def test_a_log_that_holds_no_message_is_named(here):
    write(notes=b"Dear all,\nhere is the log.\n")
    result = wirebook("decode", "fix-venue.log", "notes", "-f", "fix-venue.md")
    assert "notes holds no message" in result.err


def test_the_other_commands_and_functions(here):
    poe, session = load_format("poe"), Path("session.poe").read_bytes()
    halves = write(a=session[:101], b=session[101:])
    assert wirebook("orders", *halves, "-f", "poe").out == wirebook("orders", "session.poe").out
    assert ledger(poe, halves).to_dict() == ledger(poe, session).to_dict()
    parts = ["p1.itch", "p2.itch"]
    assert wirebook("view", *parts).err.startswith("wrote 1 book")
    assert "p1.itch and 1 more: " in wirebook("validate", "--join", "p?.itch").out
    sources = (parts, "day.itch")
    filtered = (tables.messages(itch50, s, instruments="AAPL", join=True) for s in sources)
    assert next(filtered).read_all() == next(filtered).read_all()
    for name, files in (("one", ["day.itch"]), ("two", parts)):
        assert wirebook("convert", *files, "--to", "itch50", "-o", name).status == 0
    assert Path("one").read_bytes() == Path("two").read_bytes()


def test_a_date_from_a_name_holds_for_every_file(here):
    for name, part in (("20240102a", "p1"), ("20240102b", "p2"), ("20240103", "p2")):
        Path(f"{name}.itch").write_bytes(Path(f"{part}.itch").read_bytes())
    table = ["table", "--join", "-k", "trades", "--date", "%Y%m%d", "20240102a.itch"]
    expected = wirebook("table", "-k", "trades", "--date", "2024-01-02", "day.itch").out
    assert wirebook(*table, "20240102b.itch").out == expected
    result = wirebook(*table, "20240103.itch", "-o", "t.csv")
    assert result.status == 1 and "20240103.itch is of 2024-01-03" in result.err
    assert not Path("t.csv").exists()


def test_packages_of_the_first_release(released):
    for folder in sorted(path.parent for path in released.glob("*/__init__.py")):
        format = load_format(folder)
        direction = next(iter(format.__wirebook__.layout.get("directions") or ()), None)
        encoder = format.Encoder(direction=direction)
        messages = sample(format, 6, direction=direction)
        data = b"".join(map(encoder.feed, messages)) + encoder.close()
        whole = read(format, data, direction=direction)
        for cut in range(1, len(data), 1 + len(data) // 40):
            assert read(format, [data[:cut], data[cut:]], direction=direction) == whole, folder
        assert read(format, [data, data], direction=direction)[: len(whole)] == whole
