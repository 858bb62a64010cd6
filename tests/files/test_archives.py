"""Compressions, and zip and tar archives."""

import bz2
import gzip
import io
import lzma
import sys
import tarfile
import tracemalloc
import zipfile
from pathlib import Path

import lz4.frame
import pytest

from tests.cli import wirebook
from tests.paths import ROOT
from wirebook.feed import Feed, FeedError, Input
from wirebook.formats import itch50

DAY = (ROOT / "examples/day.itch").read_bytes()
CODECS = {"bz2": bz2, "xz": lzma, "lz4": lz4.frame}


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred(members):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w") as archive:
        for name, content in members.items():
            info = tarfile.TarInfo(name)
            info.size, info.type = len(content), tarfile.SYMTYPE if "link" in name else info.type
            archive.addfile(info, io.BytesIO(content))
    return buffer.getvalue()


PACKERS = {
    "zip": zipped,
    "zip-bz2": lambda members: zipped(members, zipfile.ZIP_BZIP2),
    "zip-lzma": lambda members: zipped(members, zipfile.ZIP_LZMA),
    "zip.gz": lambda members: gzip.compress(zipped(members)),
    "tar": tarred,
    "tar.gz": lambda members: gzip.compress(tarred(members)),
    "tar.xz": lambda members: lzma.compress(tarred(members), preset=1),
}


@pytest.mark.parametrize("suffix", ["bz2", "xz", "zip", "lz4"])
def test_a_packed_day_gives_the_clean_result(here, suffix):
    assert wirebook("book", f"d.itch.{suffix}") == wirebook("book", "day.itch")


def test_a_text_file_in_a_compressed_tar(here):
    with tarfile.open("m.csv.tar.gz") as archive:
        archive.extractall(filter="data")
    result = wirebook("book", "m.csv.tar.gz")
    assert result.status == 0 and result == wirebook("book", "m.csv")


@pytest.mark.parametrize("suffix", CODECS)
def test_a_package_reads_and_writes_each_compression(tmp_path, suffix):
    codec, messages = CODECS[suffix], list(itch50.read(DAY))
    assert list(itch50.read(codec.compress(DAY[:99]) + codec.compress(DAY[99:]))) == messages
    itch50.write(path := tmp_path / f"day.{suffix}", messages)
    assert codec.decompress(path.read_bytes()) == DAY
    with pytest.raises(itch50.DecodeError, match="cut short"):
        list(itch50.read(path.read_bytes()[:-5]))
    damaged = bytearray(path.read_bytes())
    damaged[60] ^= 0xFF
    with pytest.raises(FeedError, match="corrupt"):
        list(Input(damaged))


def test_lz4_is_optional(monkeypatch):
    data = lz4.frame.compress(DAY)
    monkeypatch.setitem(sys.modules, "lz4.frame", None)
    with pytest.raises(ImportError, match="needs the Python package lz4"):
        list(itch50.read(data))


def test_a_name_never_belies_its_content(here, released):
    assert wirebook("sample", "-f", released / "binary", "-o", "s.xz").status == 0
    assert lzma.decompress(Path("s.xz").read_bytes())
    assert wirebook("export", "ore", "--to", "markdown", "-o", "ore.md.bz2").status == 0
    assert bz2.decompress(Path("ore.md.bz2").read_bytes()).startswith(b"#")
    for name in ("s.zip", "s.tar.gz"):
        assert "cannot be written" in wirebook("sample", "-f", "ore", "-o", name).err
        assert not list(here.glob(f"*{name}"))


@pytest.mark.parametrize("kind", PACKERS)
def test_members_are_read_in_name_order(here, kind):
    members = {"p10": DAY[200:], "p1.gz": gzip.compress(DAY[:30]), "p3": b"", "p2": DAY[30:200]}
    Path("packed").write_bytes(data := PACKERS[kind](members))
    assert wirebook("book", "packed") == wirebook("book", "day.itch")
    assert b"".join(Input(io.BufferedReader(io.BytesIO(data)))) == DAY  # as from a pipe


@pytest.mark.parametrize("kind", ["zip", "tar.gz"])
def test_what_is_passed_over_is_said(here, kind):
    others = ["README.txt", "__MACOSX/._day.itch", *(["link"] if kind != "zip" else [])]
    Path("a").write_bytes(PACKERS[kind]({"day.itch": DAY} | dict.fromkeys(others, b"")))
    result = wirebook("book", "a")
    assert result.out == wirebook("book", "day.itch").out
    assert all(f"a/{name} is passed over" in result.err for name in others)
    with pytest.warns(UserWarning, match="is passed over"):
        assert list(Feed(itch50, "a").messages()) == list(itch50.read(DAY))


def test_a_member_has_its_own_name_and_places(here):
    Path("a.zip").write_bytes(zipped({"1.itch": DAY, "2.itch": DAY[:20]}))
    assert "error: a.zip/2.itch: offset 14: " in wirebook("decode", "a.zip").err
    Path("b.zip").write_bytes(zipped({"x.ore": b"\xc1"}))  # only the name tells the format
    assert "not MessagePack" in wirebook("decode", "b.zip").err


@pytest.mark.parametrize("kind", PACKERS)
def test_damage_is_never_silent(kind):
    data = PACKERS[kind]({"b": DAY, "a": DAY[::-1]})
    for at in range(270 if kind == "tar" else 12, min(len(data), 2100), 7):
        with pytest.raises(FeedError):
            list(Input(data[:at] if kind != "tar" or at < 2048 else data[:2048]))
        if kind != "tar":  # which has no checksum of its contents
            try:
                found = b"".join(Input(data[:at] + bytes([data[at] ^ 0x55]) + data[at + 1 :]))
            except FeedError:
                continue
            assert found == DAY[::-1] + DAY


def test_what_cannot_be_read_is_named():
    locked = bytearray(zipped({"day": DAY}))
    locked[locked.rindex(b"PK\1\2") + 8] |= 1
    bad_header = bytearray(tarred({"a": DAY, "b": DAY}))
    bad_header[1030] ^= 1
    many = dict.fromkeys(map(str, range(10_001)), b"")
    for data, text in [
        (locked, "day: it is encrypted"),
        (bad_header, "damaged after a"),
        (zipped({}), "holds no data file"),
        (zipped({"in.tar": tarred({"a": DAY})}), "archive in an archive"),
        (zipped(many), "limit of 10,000"),
        (tarred(many), "limit of 10,000"),
    ]:
        with pytest.raises(FeedError, match=text):
            list(Input(data))


@pytest.mark.parametrize("kind", ["zip", "zip-bz2", "tar.gz", *CODECS])
def test_memory_is_bounded(kind):
    zeros = bytes(40 << 20)
    data = CODECS[kind].compress(zeros) if kind in CODECS else PACKERS[kind]({"b": zeros, "a": b""})
    tracemalloc.start()
    try:
        assert sum(map(len, Input(data))) == len(zeros)
        assert tracemalloc.get_traced_memory()[1] < 16 << 20
    finally:
        tracemalloc.stop()
