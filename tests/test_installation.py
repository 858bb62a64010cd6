"""wirebook installed outside the checkout: from the wheel of an sdist of the tracked files."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from collections import Counter
from decimal import Decimal

import pytest
from packaging.requirements import Requirement

from tests.paths import EXAMPLES, ROOT

pytestmark = pytest.mark.slow


def run(*arguments, cwd=None, pure=False):
    # Without optimisation the native core compiles in a fraction of the time.
    environment = os.environ | {"WIREBOOK_OPTIMIZE": "0", "WIREBOOK_PURE": str(int(pure))}
    result = subprocess.run(arguments, cwd=cwd, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def copy_checkout(folder):
    """The tracked files as they are now."""
    for name in run("git", "ls-files", "-z", cwd=ROOT).rstrip("\0").split("\0"):
        if (ROOT / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)


def install(folder):
    """Makes `folder / "venv"` with wirebook in it, and leaves no source behind."""
    checkout = folder / "checkout"
    copy_checkout(checkout)
    run(sys.executable, "-m", "build", "--no-isolation", "-o", folder / "dist", checkout)
    (requirement,) = folder.glob("dist/*.whl")
    venv.create(folder / "venv")
    (packages,) = folder.glob("venv/lib/*/site-packages")
    # Dependencies come from this environment; a plain path does not bring its editable install.
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    python = folder / "venv/bin/python"
    options = ["--no-deps", "--no-build-isolation", "--ignore-installed"]
    run(python, "-m", "pip", "install", *options, requirement)
    shutil.rmtree(checkout)

    where = run(python, "-c", "import wirebook.book as b; print(b.__file__)", cwd=folder)
    assert where.startswith(str(packages))
    return folder


@pytest.fixture(scope="module")
def from_wheel(tmp_path_factory):
    return install(tmp_path_factory.mktemp("wheel"))


def test_generate_and_book_work(from_wheel):
    folder = from_wheel
    command = folder / "venv/bin/wirebook"
    run(command, "generate", EXAMPLES / "acme.yaml", "-o", "acme", cwd=folder)
    run(command, "generate", "order-book", "-o", "order_book", cwd=folder)
    assert "150.35" in run(command, "book", EXAMPLES / "acme.bin", "-f", "acme", cwd=folder)
    assert "150.35" in run(command, "book", EXAMPLES / "day.itch", cwd=folder)
    run(command, "view", EXAMPLES / "day.itch", "-o", "book.html", cwd=folder)


def test_a_notebooks_calls_work(from_wheel, tmp_path):
    python = from_wheel / "venv/bin/python"
    run(python, "-P", ROOT / "tests/notebook_calls.py", EXAMPLES, cwd=tmp_path)


def test_the_demo_works(from_wheel, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    output = run(from_wheel / "venv/bin/python", "examples/demo.py", cwd=tmp_path)
    assert "SYNA  mid" in output
    assert (tmp_path / "demo/market.html").exists()


# Runs the command, and then prints how many messages Python had to decode for the core.
COUNT_PUTS = """
import atexit, sys, threading
from wirebook.cli import main
from wirebook.native import EventSink

puts = []

def watch(frame, event, function):
    if event == "c_call" and function.__name__ == "put" and type(function.__self__) is EventSink:
        puts.append(1)

threading.setprofile(watch)
sys.setprofile(watch)
atexit.register(lambda: print(len(puts)))
main()
"""


def native_levels(folder, spec, data, session_packets=0):
    """From the installed spec to {(instrument, side, price): quantity}, on the native path."""
    (path,) = folder.glob(f"venv/lib/*/site-packages/wirebook/orchestra/**/{spec}.yaml")
    run(folder / "venv/bin/wirebook", "generate", path, "-o", spec, cwd=folder)

    def book(pure):
        options = ["-f", f"./{spec}", "--json", "--depth", "0"]
        python = folder / "venv/bin/python"
        output = run(python, "-c", COUNT_PUTS, "book", data, *options, cwd=folder, pure=pure)
        text, _, puts = output.rstrip().rpartition("\n")
        return json.loads(text)["books"], int(puts)

    books, puts = book(pure=False)
    assert puts == session_packets  # the core leaves only those to Python
    assert book(pure=True)[1] > puts  # so the count does see the Python path
    return {
        (book["instrument"], side, Decimal(level["price"])): int(level["quantity"])
        for book in books
        for side in ("bids", "asks")
        for level in book[side]
    }


def test_the_wheel_books_paritys_recording_natively(shared, from_wheel):
    recording = shared / "data/poe/session_v1_server_to_client.bin"
    packets = json.loads((shared / "data/poe/session_v1.json").read_text())["server_to_client"]
    session_packets = sum("message" not in packet for packet in packets)
    assert native_levels(from_wheel, "poe", recording, session_packets) == {
        ("AAPL", "bids", Decimal("150.1")): 100,
        ("AAPL", "bids", Decimal("149.8")): 25,
        ("AAPL", "asks", Decimal("150.2")): 75,
    }


def test_the_wheel_books_real_itch_packets_natively(shared, from_wheel):
    packets = json.loads((shared / "data/itch50/real_moldudp64_packets.json").read_text())
    orders, shadowed = {}, []
    for message in (message for packet in packets for message in packet["messages"]):
        kind, fields = message["type"], message["fields"]
        key = fields["stock_locate"], fields.get("old_order_ref", fields.get("order_ref"))
        if kind in "AF":
            if key in orders:  # a repeated id: the older order rests on, as docs/books.md says
                shadowed.append(orders[key])
            orders[key] = dict(fields)
        elif key in orders and kind in "ECX":
            orders[key]["shares"] -= fields["shares"]
        elif key in orders and kind in "DU":
            order = orders.pop(key)
            if kind == "U":
                orders[key[0], fields["new_order_ref"]] = order | fields
    expected = Counter()
    for order in [*orders.values(), *shadowed]:
        side = "bids" if order["side"] == "B" else "asks"
        expected[order["stock"], side, Decimal(order["price"]).scaleb(-4)] += order["shares"]
    assert len(expected) > 40
    messages = shared / "data/itch50/real_messages.itch"
    assert native_levels(from_wheel, "itch50", messages) == +expected


def test_only_black_has_an_upper_pin():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())
    lists = [settings["build-system"]["requires"], settings["project"]["dependencies"]]
    lists += [*settings["project"]["optional-dependencies"].values()]
    lists += [*settings["dependency-groups"].values()]
    needs = [Requirement(each) for items in lists for each in items if isinstance(each, str)]
    assert {r.name for r in needs if any(s.operator != ">=" for s in r.specifier)} == {"black"}
