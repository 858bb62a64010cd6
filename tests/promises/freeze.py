"""Freezes what a release generates, prints and offers, as `release-COMMIT.tar.xz` in this folder.

Run it from the root of this checkout, with the interpreter of a built checkout of the release:

    RELEASE/.venv/bin/python -m tests.promises.freeze RELEASE

The archive is the folder `project`, once the release has worked in it. Never freeze a release
again to make a test pass.
"""

import contextlib
import importlib
import inspect
import io
import json
import os
import pickle
import shutil
import subprocess
import sys
import tarfile
import tempfile
import tomllib
from pathlib import Path
from unittest import mock

from tests.capture import writing
from tests.cli import wirebook
from tests.promises import surface
from tests.promises.running import FILE_TIME, HERE, command_result, program_output
from wirebook.emit import load_format
from wirebook.sample import invalid_cases, sample

FOLDER = Path(__file__).parent
OUR_METHOD = "    @classmethod\n    def ours(cls) -> str:\n        return {{ %s | literal }}\n\n"


def copy_templates(release):
    """Whole copies of the release's templates, each with a small change."""

    def changed(name, before, addition):
        text = (release / "templates" / name).read_text()
        assert before in text, f"{name} has changed"
        return text.replace(before, addition + before, 1)

    copies = {
        "common/messages.py.j2": ("    {% for attribute in", OUR_METHOD % "record.name"),
        "fix_common/messages.py.j2": ("    {% for attribute in", OUR_METHOD % "item.name"),
        "common/enums.py.j2": ("    {% for code in", OUR_METHOD % "enum.code_set.name"),
        "common/__init__.py.j2": ("__all__ = [", "OURS = {{ spec.name | literal }}\n\n"),
    }
    for name, change in copies.items():
        write(f"templates/copied-nested/{name}", changed(name, *change))
        if name.startswith("common/"):
            write(f"templates/copied-flat/{Path(name).name}", changed(name, *change))


def write(path, content):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_bytes(content.encode() if isinstance(content, str) else content)


def make_data(name, package):
    valid = wirebook("sample", "-f", f"vendor/{name}", "-n", 40, "--seed", 1)
    assert valid.status == 0, valid.err
    write(f"data/{name}/valid.dat", valid.raw)
    direction = next(iter(package.__wirebook__.layout["directions"]), None)
    for case in invalid_cases(package, direction=direction):
        if len(case.data) < 10_000:
            write(f"data/{name}/invalid/{case.rule}.dat", case.data)
    modules = package.messages, package.enums
    names = [each for each in package.__all__ if any(each in vars(module) for module in modules)]
    write(f"data/{name}/names.txt", "\n".join(each for each in names if each != "Message"))


def make_captures(package):
    """MoldUDP64 over UDP with a packet lost, and SoupBinTCP as a stream and over TCP."""
    messages = list(package.read("data/binary/valid.dat"))
    datagrams = []
    for first in range(0, len(messages), 4):
        bodies = [package.encode(message) for message in messages[first : first + 4]]
        header = b"DAY1".ljust(10) + (first + 1).to_bytes(8) + len(bodies).to_bytes(2)
        datagrams.append(header + b"".join(len(body).to_bytes(2) + body for body in bodies))
    write("data/binary/mold.dat", b"".join(datagrams))
    del datagrams[6]
    write("data/binary/mold.pcap", writing.pcap(map(writing.udp, datagrams)))
    accepted = package.LoginAccepted(session="DAY1", sequence=1)
    session = [accepted, *messages, package.ServerHeartbeat(), package.EndOfSession()]
    package.write("data/binary/soup.dat", session, framing="soupbintcp")
    stream = Path("data/binary/soup.dat").read_bytes()
    segments = [writing.tcp(stream[at : at + 500], at + 1) for at in range(0, len(stream), 500)]
    opening = writing.tcp(b"", 0, flags=writing.SYN | writing.ACK)
    write("data/binary/soup.pcap", writing.pcap([opening, *segments]))


def command_lines(name, package):
    format, valid = f"-f vendor/{name}", f"data/{name}/valid.dat"
    book = package.__wirebook__.layout["book"]
    day = " --date 2024-01-02" if book and book["time_origin"] == "midnight" else ""
    yield f"decode {valid} {format}"
    if name.endswith("_nested") or name == "copied_fix":  # other packages have their specs
        return
    yield f"decode {valid} {format} --pretty --limit 12"
    yield f"decode {valid} {format} --explain --limit 12"
    yield f"encode data/{name}/valid.jsonl {format} -o out/copy.dat"
    yield f"validate {valid} {format} --all"
    yield f"validate data/{name}/invalid {format} --json"
    yield f"table {valid} {format}{day}"
    yield f"sample {format} -n 12 --seed 2 -o out/sample.dat"
    if book:
        yield f"book {valid} {format} --json --queues --trades"
        yield f"table {valid} {format} --kind events{day}"
        yield f"convert {valid} {format} --to order-book -o out/book.jsonl{day}"
    if name in ("binary", "fix"):
        yield f"validate data/{name}/invalid {format} --all -o out --jobs 2"
    if name == "fix":
        yield f"book data/fix/venue.log {format}"
        yield f"convert data/fix/venue.log {format} --to order-book -o out/book.jsonl"
    if name == "included_flat":
        source = "data/copied_flat/valid.dat -f vendor/copied_flat --date 2024-01-02"
        yield f"convert {source} --to vendor/{name} -o out/converted.dat"
    if name == "binary":
        yield f"table {valid} data/binary/mold.pcap {format} -k bbo --as csv -o out --jobs 2{day}"
        for file in (
            "mold.pcap",
            "soup.pcap",
            "mold.dat --framing moldudp64",
            "soup.dat --framing soupbintcp",
        ):
            yield f"decode data/binary/{file} {format}"
            if file.startswith("mold"):
                yield f"validate data/binary/{file} {format} --all"
            yield f"book data/binary/{file} {format} --json"


def run_jobs():
    """Commands on many files, whose records name each file's size and time of change."""

    def replace_at_a_fixed_time(source, destination, replace=os.replace):
        os.utime(source, (FILE_TIME, FILE_TIME))
        replace(source, destination)

    for path in Path("data").rglob("*"):
        os.utime(path, (FILE_TIME, FILE_TIME))
    inputs = f"{HERE}/data/binary/valid.dat {HERE}/data/binary/soup.pcap -f vendor/binary"
    jobs = []
    for line in (
        f"table {inputs} --kind trades --date 2024-01-02 --as csv -o jobs/trades",
        f"validate {HERE}/data/binary/invalid -f vendor/binary -o jobs/reports",
    ):
        with mock.patch("os.replace", replace_at_a_fixed_time):
            wirebook(*line.split())
        jobs.append({"line": line, "rerun": command_result(Path.cwd(), line)})
    return jobs


def make_pickles():
    from wirebook.formats import itch50, order_book, ore, poe, quanthouse_mbl

    pickles = []
    for format, messages in (
        (itch50, [*sample(itch50, 6), itch50.decode(b"?123"), itch50.EndOfSession()]),
        (poe, [*sample(poe, 3), poe.LoginRejected(reason=poe.LoginRejectReason.NOT_AUTHORIZED)]),
        (poe, [poe.LoginRequest(username="alice", password="sesame", session="", sequence=1)]),
        *((each, list(sample(each, 4))) for each in (ore, order_book, quanthouse_mbl)),
    ):
        file = f"pickles/{len(pickles)}.pickle"
        write(file, pickle.dumps(messages, 4))
        seen = [[repr(message), format.encode(message).hex()] for message in messages]
        pickles.append({"file": file, "format": format.__name__, "messages": seen})
    return pickles


def describe_surface(release, names):
    """A module is public if it has an `__all__`, and no part of its name starts with `_`."""
    modules = {}
    for path in sorted(release.glob("[!b]*/wirebook/**/*.py")):
        parts = path.with_suffix("").relative_to(release).parts[1:]
        parts = parts[:-1] if parts[-1] == "__init__" else parts
        if not any(part.startswith("_") or part == "internal" for part in parts):
            module = importlib.import_module(".".join(parts))
            if hasattr(module, "__all__") or parts[1:2] == ("formats",):
                modules[module.__name__] = surface.describe_module(module)
    vendored = {}
    with mock.patch.object(sys, "path", [os.getcwd(), *sys.path]):
        for name in names:
            vendored |= surface.describe_package(f"vendor.{name}")
    # A base that no public module offers, or Python itself, is not promised.
    everything = [*modules.values(), *vendored.values()]
    public = {name for module in everything for name in module}
    public |= {"Exception", "ValueError", "LookupError", "KeyError", "OSError", "ConnectionError"}
    public |= {"TimeoutError", "Mapping", "Sequence", "tuple", "IntEnum", "IntFlag", "StrEnum"}
    for described in (each for module in everything for each in module.values()):
        if "bases" in described:
            described["bases"] = [base for base in described["bases"] if base in public]
    return {"modules": modules, "vendored": vendored, "commands": surface.describe_commands()}


def work_in_project(release):
    project = Path.cwd()
    for example in ("acme.yaml", "fix-venue.md"):
        shutil.copy(release / "examples" / example, "specs")
    copy_templates(release)
    generated = wirebook("generate")
    assert generated.status == 0, generated.err
    targets = tomllib.loads(Path("pyproject.toml").read_text())["tool"]["wirebook"]["targets"]
    packages = {Path(each["output"]).name: load_format(each["output"]) for each in targets}
    for name, package in packages.items():
        make_data(name, package)
        decoded = wirebook("decode", f"data/{name}/valid.dat", "-f", f"vendor/{name}")
        write(f"data/{name}/valid.jsonl", decoded.raw)
    make_captures(packages["binary"])
    shutil.copy(release / "examples/fix-venue.log", "data/fix/venue.log")
    output = program_output(project)
    assert output == program_output(project, pure=True)
    write("results/program.txt", "\n".join(output))
    commands = {
        name: {line: command_result(project, line) for line in command_lines(name, package)}
        for name, package in packages.items()
    }
    results = {
        "release": {
            "version": wirebook("--version").out,
            "native": {name: package.__wirebook__.native for name, package in packages.items()},
        },
        "commands": commands,
        "jobs": run_jobs(),
        "pickles": make_pickles(),
        "surface": describe_surface(release, packages),
    }
    for name, result in results.items():
        write(f"results/{name}.json", json.dumps(result, indent=1))


def pack(project, release, destination):
    files = [path for path in project.rglob("*") if "__pycache__" not in path.parts]
    with tarfile.open(destination, "w:xz", preset=9) as archive:
        for path in sorted(filter(Path.is_file, files)):
            content = path.read_bytes()
            for folder in (project, release, FOLDER):
                assert os.fsencode(folder) not in content, f"{path} names {folder}"
            entry = tarfile.TarInfo(path.relative_to(project).as_posix())
            entry.size, entry.mtime = len(content), FILE_TIME
            archive.addfile(entry, io.BytesIO(content))


def main(release):
    assert Path(inspect.getfile(sample)).is_relative_to(release), "use the release's interpreter"
    git = ["git", "-C", release, "rev-parse", "--short=7", "HEAD"]
    destination = FOLDER / f"release-{subprocess.check_output(git, text=True).strip()}.tar.xz"
    with tempfile.TemporaryDirectory() as scratch:
        os.environ |= {"WIREBOOK_CACHE": f"{scratch}/cache", "WIREBOOK_PURE": "0"}
        project = Path(shutil.copytree(FOLDER / "project", f"{scratch}/project"))
        with contextlib.chdir(project):
            work_in_project(release)
        pack(project, release, destination)
    print(f"{destination.name}: {destination.stat().st_size:,} bytes")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
