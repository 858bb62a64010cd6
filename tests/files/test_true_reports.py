"""What a command says of a file is so."""

import pickle
from importlib import metadata
from pathlib import Path

import pytest

from tests.cli import wirebook
from wirebook.jobs._runner import _on_same_version

FIX = ["-f", "fix-venue.md"]


def test_an_instrument_that_only_orders_name_is_there(here):
    order = Path("fix-venue.log").read_bytes().splitlines(True)[1]
    Path("orders.log").write_bytes(order)
    wanted = ["--instrument", "WIDGET", "--instrument", "IBM", "--field", "ClOrdID"]
    result = wirebook(
        "table", "orders.log", "-f", "fix-book", "--reference", "fix-venue.md", *wanted
    )
    assert result.out.splitlines()[1:] == ["NewOrderSingle,0,A1"]
    assert result.err == "warning: orders.log: there is no instrument IBM\n"


@pytest.mark.parametrize("damage", [(b"38=100", b"38=x"), (b"38=100", b"38"), (b"10=119", b"")])
def test_a_message_that_cannot_be_decoded_is_still_used(here, either_path, damage):
    log = Path("fix-venue.log").read_bytes().replace(b"|", b"\x01")
    lines = log.replace(*damage).splitlines(True)
    Path("bad.log").write_bytes(lines[1] + lines[2])
    result = wirebook("validate", "bad.log", "--all", *FIX)
    (unused,) = (line for line in result.out.splitlines() if line.startswith("messages never"))
    names = unused.partition(": ")[2].split(", ")
    assert result.status == 1 and "Heartbeat" in names
    assert not {"NewOrderSingle", "ExecutionReport"} & set(names)
    assert len(names) == len(set(names))


def test_a_dask_worker_must_have_the_same_version(monkeypatch):
    attempt, call = _on_same_version(), pickle.dumps((abs, -1))
    assert attempt(call) == 1
    monkeypatch.setattr(metadata, "version", lambda name: "0.0.1")
    with pytest.raises(RuntimeError, match=r"a worker has wirebook 0\.0\.1"):
        attempt(call)


@pytest.mark.parametrize(
    ("content", "text"),
    [
        (b"\n" + b"x" * (17 << 20), "line 2: a line is longer than the limit"),
        (b"\r" * (17 << 20) + b"x", "line 2: it is not JSON"),
        (b"{%b" % b"".join(b'"%d":0,' % n for n in range(200_000)) + b'"199999":0}', "given twice"),
    ],
    ids=["long line", "returns", "keys"],
)
def test_encode_refuses_huge_input(content, text):
    assert text in wirebook("encode", "-", "-f", "itch50", stdin=content).err
