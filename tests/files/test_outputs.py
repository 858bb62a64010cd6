"""No output replaces an input, and none is left half written."""

import importlib
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

from tests.cli import COMMAND, wirebook
from tests.paths import ROOT
from wirebook import tables
from wirebook.cli._main import COMMANDS
from wirebook.cli._parameters import parameters_of
from wirebook.convert import convert
from wirebook.feed import Feed, OverwriteError
from wirebook.formats import itch50, ore
from wirebook.view import write_page

SPEC = ["top.yaml", "acme.yaml"]  # the first extends the second
BASES = ["fix-venue.md"]
PACKAGE = ["package/codec.py", "package/layout.json"]
NAMES = "2024-01-02_1000_Referential.csv"
READERS = {
    "acme.bin -f top.yaml": ["acme.bin", *SPEC],
    "acme.bin -f package": PACKAGE,
    "fix-venue.log -f fix-book --reference fix-venue.md": BASES,
}
NAMING = {**READERS, f"day.itch --instruments {NAMES}": [NAMES]}
FORMATS = {
    "-f top.yaml": SPEC,
    "-f package": PACKAGE,
    "-f fix-book --reference fix-venue.md": BASES,
}
SERVED = {"session.poe -f poe": ["session.poe"], "-f top.yaml": SPEC}
TWO = {"p1.itch p2.itch": ["p1.itch", "p2.itch"]}


def each(arguments, output):
    return [(f"{words} {output}", files) for words, files in arguments.items()]


# For each option that writes: command lines that write OUT, or in the folder `out`, with the files
# that they read. After `>` is the name that the command chooses.
WRITERS = {
    ("encode", "--output"): each(
        {f"j.jsonl {k}": ["j.jsonl", *v] for k, v in FORMATS.items()}, "-o OUT"
    ),
    ("sample", "--output"): each(FORMATS, "-o OUT")
    + each(FORMATS, "--invalid -o out > truncated.dat")[:2],
    ("connect", "--output"): [
        ("127.0.0.1:9 -f top.yaml -o OUT", SPEC),
        ("127.0.0.1:9 -f package -o OUT", PACKAGE),
    ],
    ("serve", "--record"): each(SERVED, "--record OUT"),
    ("serve", "--junit"): each(SERVED, "--validate --junit OUT"),
    ("export", "--output"): [
        ("top.yaml --to markdown -o OUT", SPEC),
        ("fix-book --reference fix-venue.md --to markdown -o OUT", BASES),
    ],
    ("new", "--output"): [("venue -o OUT", ["acme.yaml"])],
    ("view", "--output"): each(NAMING | TWO, "-o OUT"),
    ("convert", "--output"): [
        *each(NAMING | TWO, "--to ore -o OUT"),
        ("day.itch --to top.yaml -o OUT", SPEC),
        ("day.itch --to package -o OUT", PACKAGE),
    ],
    ("table", "--output"): [
        *each(NAMING | TWO, "--join -o . > .csv"),
        ("p1.itch p2.itch -o out > p1.itch.parquet", ["p1.itch", "p2.itch"]),
        (f"day.itch -k bbo --instruments {NAMES} -o out > day.itch.parquet", [NAMES]),
        (f"day.itch --instruments {NAMES} -o out > AddOrder.parquet", ["day.itch", NAMES]),
        ("acme.bin -f top.yaml -k bbo -o out > acme.bin.parquet", SPEC),
    ],
    ("validate", "--junit"): each(READERS | TWO, "--junit OUT"),
    ("validate", "--output"): [
        ("acme.bin -f top.yaml -o out > acme.bin.txt", ["acme.bin", *SPEC]),
        ("p1.itch p2.itch --join -o out > p1.itch.txt", ["p1.itch", "p2.itch"]),
    ],
    ("generate", "--output"): [
        ("top.yaml --force --templates mine -o out > enums.py", [*SPEC, "mine/functions.j2"])
    ],
}
# Options that take a path or text, and write nothing.
READING = """--format --reference --encoding --framing --direction --instrument --instruments --at
    --messages --templates --xsd --ignore --against --cluster --message --field --start --end --date
    --time-zone --interval --to --listen --user --password --session --port --where
    --order --from""".split()  # noqa: SIM905


@pytest.fixture
def project(here):
    Path("top.yaml").write_text("wirebook: 1\nname: top\nextends: acme.yaml\n")
    Path("j.jsonl").write_bytes(wirebook("decode", "acme.bin", "-f", "top.yaml").raw)
    assert wirebook("generate", "top.yaml", "-o", "package").status == 0
    Path("out").mkdir()
    Path("mine").mkdir()
    Path("mine/functions.j2").write_bytes(next(ROOT.glob("templates/**/functions.j2")).read_bytes())
    return here


def test_every_option_is_known_to_read_or_is_tried():
    unknown = set()
    for name in COMMANDS:
        for option in parameters_of(importlib.import_module(f"wirebook.cli._{name}").command):
            if option.flags and option.kind in (str, Path) and option.flags[-1] not in READING:
                unknown.add((name, option.flags[-1]))
    assert unknown == set(WRITERS)


@pytest.mark.parametrize(("command", "option"), WRITERS)
def test_no_command_replaces_a_file_that_it_reads(project, command, option):
    for line, files in WRITERS[command, option]:
        line, _, chosen = line.partition(" > ")
        link = Path("link.csv" if chosen in ("", ".csv") else f"out/{chosen}")
        line = line.replace("-o .", "-o OUT")
        if command == "generate":
            assert wirebook(command, "top.yaml", "-o", "out").status == 0
        for file in files:
            before = Path(file).read_bytes()
            names = [file, f"out/../{file}", f"gone/../{file}"] if "OUT" in line else []
            for way in (*names, os.symlink, os.link):
                if callable(way):
                    link.unlink(missing_ok=True)
                    way(project / file, link)
                output = str(link) if callable(way) else way
                result = wirebook(command, *line.replace("OUT", output).split())
                reasons = ("is the input", "is not a report", "is already there", "should end in")
                assert any(text in result.err for text in reasons), (line, file, way, result.err)
                assert result.status == 2
                assert Path(file).read_bytes() == before
            link.unlink()


def run(line, **options):
    return subprocess.run([*COMMAND, *line.split()], stderr=subprocess.PIPE, text=True, **options)


@pytest.mark.parametrize(
    ("line", "file"),
    [
        ("decode day.itch", "day.itch"),
        ("book acme.bin -f top.yaml", "acme.yaml"),
        ("check top.yaml", "acme.yaml"),
        ("validate day.itch day.ore", "day.ore"),
    ],
)
def test_standard_output_is_an_output(project, line, file):
    before = Path(file).read_bytes()
    descriptor = os.open(file, os.O_WRONLY | os.O_APPEND)  # as a shell opens it
    done = run(line, stdout=descriptor)
    os.close(descriptor)
    assert done.returncode == 2 and "is the input" in done.stderr
    assert Path(file).read_bytes() == before


def test_standard_input_is_an_input(project):
    with open("j.jsonl") as file:
        done = run("encode - -f top.yaml -o j.jsonl", stdin=file)
    assert done.returncode == 2 and "j.jsonl is the input" in done.stderr


def test_the_functions_refuse_too(here):
    os.link("p2.itch", "link.csv")
    os.link("p2.itch", "AddOrder.csv")
    parts, before = ["p1.itch", "p2.itch"], Path("p2.itch").read_bytes()
    for write in (
        lambda: convert(itch50, parts, "link.csv", to=ore),
        lambda: write_page(itch50, Feed(itch50, parts), "link.csv"),
        lambda: tables.trades(itch50, parts).write("link.csv"),
        lambda: tables.messages(itch50, lambda: Feed(itch50, parts)).write("link.csv"),
        lambda: tables.messages_by_type(itch50, parts).write(".", ".csv"),
    ):
        with pytest.raises(OverwriteError, match=r"is the input p2\.itch"):
            write()
    assert Path("link.csv").read_bytes() == before


def test_an_input_with_an_outputs_name_is_not_taken_for_one(here):
    Path("day.itch.csv").write_bytes(before := Path("venue.csv").read_bytes())
    result = wirebook("table", "day.itch", "day.itch.csv", "-o", ".", "--as", "csv")
    assert result.status == 2 and Path("day.itch.csv").read_bytes() == before


def test_a_report_replaces_only_a_report(here):
    before = Path("p1.itch").read_bytes()
    assert wirebook("validate", "--junit", "p1.itch", "day.itch").status == 2
    assert Path("p1.itch").read_bytes() == before
    for style in ([], ["--json"]):
        for _ in range(2):
            again = ["day.itch", "p2.itch", "-f", "ore", "-o", "out", "--junit", "r.xml", "--force"]
            assert wirebook("validate", *again, *style).status == 1
    Path("out/day.itch.txt").write_text("my notes")
    assert "is not a report" in wirebook("validate", *again).err
    assert Path("out/day.itch.txt").read_text() == "my notes"


@pytest.mark.parametrize("mode", [0o600, 0o664, 0o444])
def test_a_replaced_file_keeps_its_mode(project, released, mode):
    for line, file in [
        ("table day.itch -o t.csv", "t.csv"),
        (f"sample -f {released}/binary -o s.gz", "s.gz"),
        ("generate top.yaml -o package --force", "package/codec.py"),
    ]:
        Path(file).write_text("old")
        Path(file).chmod(mode)
        assert wirebook(*line.split()).status == 0
        assert Path(file).read_bytes() != b"old" and Path(file).stat().st_mode & 0o777 == mode


def wait_until(condition):
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail("it never happened")


@pytest.mark.parametrize(
    "line", ["convert pipe --to ore -o out/x", "validate pipe day.itch -o out --jobs 2"]
)
def test_sigterm_leaves_no_part_file(here, line):
    os.mkfifo("pipe")
    Path("out").mkdir()
    with (
        open("pipe", "r+b", buffering=0),  # it stays open and empty, so its reader waits
        subprocess.Popen([*COMMAND, *line.split(), "-f", "itch50"]) as process,
    ):
        try:
            if "convert" in line:
                Path("pipe").write_bytes(Path("day.itch").read_bytes())
            wait_until(lambda: [*here.glob("out/.part*-x"), *here.glob("out/.part*pipe*")])
        finally:
            process.terminate()
        assert process.wait() == -signal.SIGTERM
        wait_until(lambda: not list(here.rglob(".part*")))
