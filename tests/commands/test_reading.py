import gzip
import runpy
import subprocess
import sys
import zlib
from xml.etree import ElementTree

import pytest
import zstandard

from tests.cli import COMMAND, wirebook
from tests.paths import EXAMPLES
from wirebook.cli._main import COMMANDS
from wirebook.emit import load_format
from wirebook.runtime.core.sources import Chunks

DAY = (EXAMPLES / "day.itch").read_bytes()


def test_the_binary_examples_are_what_their_script_writes():
    for name, make in runpy.run_path(EXAMPLES / "make_binary_examples.py")["FILES"].items():
        assert (EXAMPLES / name).read_bytes() == make()
    for name, content in runpy.run_path(EXAMPLES / "guide/make.py")["FILES"].items():
        assert (EXAMPLES / "guide" / name).read_bytes() == content


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help(name):
    result = wirebook(name, "--help")
    assert (result.status, f"wirebook {name}" in result.out) == (0, True)


@pytest.mark.parametrize(
    ("file", "format"),
    [
        ("day.itch", "itch50"),
        ("day.ore", "ore"),
        ("session.poe", "poe"),
        ("order-book.jsonl", "order-book"),
    ],
)
@pytest.mark.parametrize("pack", [bytes, gzip.compress, zstandard.compress])
def test_the_format_is_found_from_content(tmp_path, file, format, pack):
    expected = wirebook("decode", EXAMPLES / file, "-f", format).out
    data = pack((EXAMPLES / file).read_bytes())
    assert wirebook("decode", "-", stdin=data).out == expected != ""
    (tmp_path / "misnamed.ore").write_bytes(data)
    assert wirebook("decode", tmp_path / "misnamed.ore").out == expected


def test_an_ambiguous_file_lists_the_candidates():
    result = wirebook("decode", "-", stdin=b"\0\2JA")
    assert result.status == 2
    assert "poe or poe-v2" in result.err


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (["decdoe"], "did you mean 'decode'"),
        (["decode"], "FILE"),
        (["decode", "nowhere.itch"], "nowhere.itch: No such file"),
        (["decode", "-", "-f", "itch5"], "did you mean 'itch50'"),
        (["decode", "-", "-f", "ore", "--framing", "soupbintcp"], "has no framing"),
        (["decode", "-", "-f", "poe", "--direction", "up"], "expected outbound, inbound"),
        (["encode", "-"], "-f"),
    ],
)
def test_wrong_usage_exits_2(arguments, text):
    result = wirebook(*arguments)
    assert (result.status, text in result.err) == (2, True), result.err


def test_a_format_may_be_a_spec_or_a_folder_and_follows_its_spec(tmp_path):
    spec = tmp_path / "acme.yaml"
    spec.write_text((EXAMPLES / "acme.yaml").read_text())
    wirebook("generate", spec, "-o", tmp_path / "package")
    for format in (spec, spec, tmp_path / "package"):
        assert "150.10\n" in wirebook("decode", EXAMPLES / "acme.bin", "-f", format, "--pretty").out
    spec.write_text(spec.read_text().replace("scale: 2", "scale: 3"))
    assert "15.010\n" in wirebook("decode", EXAMPLES / "acme.bin", "-f", spec, "--pretty").out


@pytest.mark.parametrize("from_file", [True, False])
@pytest.mark.parametrize("damage", ["cut", "checksum"])
def test_broken_gzip_gives_all_that_zlib_can(tmp_path, from_file, damage):
    packed = gzip.compress(DAY * 2000)
    broken = packed[: len(packed) // 2] if damage == "cut" else packed[:-8] + bytes(8)
    whole = zlib.decompressobj(31).decompress(broken) if damage == "cut" else DAY * 2000
    (tmp_path / "day.gz").write_bytes(broken)
    file = tmp_path / "day.gz" if from_file else "-"
    result = wirebook("decode", file, "-f", "itch50", stdin=broken)
    assert result.status == 1
    assert f"offset {len(whole)}: the compressed stream is" in result.err
    assert len(result.json) >= len(whole) // len(DAY) * 10


def test_a_closed_pipe_ends_quietly(tmp_path):
    (tmp_path / "long.itch").write_bytes(DAY * 5000)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "decode", tmp_path / "long.itch"], **pipes) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_a_full_disk_leaves_the_old_output(tmp_path):
    output = tmp_path / "out.itch"
    output.write_bytes(b"old")
    limited = (
        "import resource, sys; from wirebook.cli import main; import wirebook.formats.itch50\n"
        "sys.dont_write_bytecode = True; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))\n"
        "sys.exit(main(sys.argv[1:]))"
    )
    lines = wirebook("decode", EXAMPLES / "day.itch").raw
    arguments = [sys.executable, "-c", limited, "encode", "-", "-f", "itch50", "-o", output]
    result = subprocess.run(arguments, input=lines, capture_output=True)
    assert (result.returncode, result.stderr) == (1, b"error: File too large\n")
    assert [(path, path.read_bytes()) for path in tmp_path.iterdir()] == [(output, b"old")]


def test_encode_names_the_line_and_can_skip_it(tmp_path):
    lines = wirebook("decode", EXAMPLES / "day.itch").out.replace('"shares": 100', '"share": 100')
    arguments = ["encode", "-", "-f", "itch50", "-o", tmp_path / "out"]
    result = wirebook(*arguments, stdin=lines.encode("utf-16"))
    assert (
        "line 3: AddOrder: share: the spec has no such field; did you mean 'shares'" in result.err
    )
    assert (result.status, list(tmp_path.iterdir())) == (1, [])
    assert wirebook(*arguments, "--on-error", "skip", stdin=lines.encode()).status == 0
    assert (tmp_path / "out").read_bytes() == DAY[:52] + DAY[90:]


def test_explain_labels_bytes_up_to_a_fault():
    result = wirebook("decode", "-", "-f", "itch50", "--explain", stdin=DAY[:88])
    rows = [" ".join(line.split()) for line in result.out.splitlines()]
    assert "48 00 16 e3 60 ...` price = 1500000 (150.0000)" in rows
    assert "35 42 B side = 'B' (Buy)" in rows
    assert rows[-2] == "86 00 16 .. (not explained)"
    assert result.status == 1


def test_data_cannot_send_control_codes_to_a_terminal():
    data = DAY.replace(b"AAPL    ", b"\x1b[2J\x07\x9b  ")
    for arguments in (["decode"], ["decode", "--pretty"], ["decode", "--explain"], ["book"]):
        out = wirebook(*arguments, "-", "-f", "itch50", stdin=data).out
        assert "[2J" in out
        assert out.replace("\n", "").isprintable()


def test_validate_sums_up_and_writes_junit(tmp_path):
    data = DAY[:35] + b"Z" + DAY[36:-1]
    assert "never used" not in wirebook("validate", "-", "-f", "itch50", stdin=data).out
    options = ("-f", "itch50", "--unused", "--junit", tmp_path / "j.xml")
    result = wirebook("validate", "-", *options, stdin=data)
    assert result.status == 1
    assert "offset 14: error: AddOrder: side: expected one of 'B', 'S', got 'Z'" in result.out
    assert "messages never used: StockDirectory" in result.out
    assert "EventCode (StartOfMessages" in result.out
    assert result.out.endswith("10 messages, 2 errors\n")
    root = ElementTree.parse(tmp_path / "j.xml").getroot()
    assert [failure.get("type") for failure in root.iter("failure")] == [
        "unknown-code",
        "truncated",
    ]
    assert root.get("failures") == "2"


def test_formats_lists_the_path_and_registered_packages(tmp_path, monkeypatch):
    wirebook("generate", EXAMPLES / "acme.yaml", "-o", tmp_path / "their_acme")
    (tmp_path / "theirs-1.dist-info").mkdir()
    (tmp_path / "theirs-1.dist-info/METADATA").write_text("Name: theirs\nVersion: 1\n")
    (tmp_path / "theirs-1.dist-info/entry_points.txt").write_text(
        "[wirebook.formats]\nacme = their_acme\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    native = {row["name"]: row["native"] for row in wirebook("formats", "--json").json}
    assert native["acme"]
    assert native["itch50"]
    assert len(wirebook("decode", EXAMPLES / "acme.bin", "-f", "acme").json) == 9
    monkeypatch.setenv("WIREBOOK_PURE", "1")
    assert " native " not in wirebook("formats").out


def test_text_with_no_good_row_gets_its_own_formats_error():
    header, _, row, *_ = (EXAMPLES / "2024-01-02_1000_MBL.csv").read_text().splitlines(True)
    spoilt = header + row.replace("1704205800000123", "1.70421E+15")
    result = wirebook("decode", "-", stdin=spoilt.encode())
    assert result.status == 1
    assert "line 2" in result.err
    assert "ServerTimestamp" in result.err
    assert wirebook("decode", "-", stdin=header.encode()).status == 0
    bad_side = b"!BOOKMAP_FORMAT_V1\nS,20180817,132604,0.5,1,ES,2,10,2\n"
    assert "line 2" in wirebook("decode", "-", stdin=bad_side).err
    assert "cannot tell the format" in wirebook("decode", "-", stdin=b"name,age\nAnn,7\n").err


def test_a_capture_is_detected_when_its_header_comes_alone(monkeypatch):
    capture = (EXAMPLES / "day.pcap").read_bytes()
    chunks = [capture[:24], capture[24:]]
    monkeypatch.setattr(Chunks, "__iter__", lambda self: iter(chunks))
    assert wirebook("decode", "-").json[0]["message"] == "SystemEvent"


def test_pretty_gives_each_stray_fix_tag_a_line():
    spec = EXAMPLES / "fix-venue.md"
    venue = load_format(spec)
    message = next(venue.read(EXAMPLES / "fix-venue.log"))
    message.extra = [(9999, "stray")]
    pretty = wirebook("decode", "-", "-f", spec, "--pretty", stdin=venue.encode(message)).out
    assert "  (extra)\n    9999  stray\n" in pretty
