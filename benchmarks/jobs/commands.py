"""`validate`, `decode`, `encode` and `table` over whole files, as whole processes.

The data is synthetic. Each side answers with its exit status: the tests compare the outputs.
"""

from __future__ import annotations

import importlib
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from benchmarks.frame import ROOT, Job, Side, Stopwatch, cached
from benchmarks.jobs import delimited, fix
from benchmarks.workloads import itch, ore

WIREBOOK = str(Path(sys.executable).with_name("wirebook"))

_ORJSON = "import orjson, sys\nfor line in open(sys.argv[1], 'rb'): orjson.loads(line)"
_QUICKFIX = f"""import quickfix, sys
known = quickfix.DataDictionary({str(fix.DICTIONARY)!r})
for line in open(sys.argv[1]): known.validate(quickfix.Message(line[:-1], known, True))"""
_TRANSCODER = """import databento_dbn as dbn, sys
out = dbn.Transcoder(sys.stdout.buffer, dbn.Encoding.JSON, dbn.Compression.NONE,
    pretty_px=False, pretty_ts=False, map_symbols=False)
with open(sys.argv[1], "rb") as file:
    while chunk := file.read(1 << 20): out.write(chunk)
out.flush()"""


def _process(command: list[str], status: int, path: Path, timed: Stopwatch) -> object:
    with tempfile.TemporaryDirectory() as folder:
        words = [word.replace("FOLDER", folder) for word in command]
        if str(fix.SPEC) in words:  # its package is generated once, and then cached
            subprocess.run([WIREBOOK, "decode", path, "-f", fix.SPEC, "--limit", "0"], check=True)
        with timed:
            child = subprocess.Popen([*words, path], stdout=subprocess.DEVNULL)
            _, ending, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(ending)
    timed.peak = usage.ru_maxrss * (1024 if sys.platform == "linux" else 1)
    if child.returncode != status:
        raise RuntimeError(f"{' '.join(words)} exited with {child.returncode}")
    return True


def _ours(*words: str, status: int = 0) -> Side:
    return Side(f"wirebook {words[0]}", partial(_process, [WIREBOOK, *words], status))


def _python(name: str, code: str) -> Side:
    return Side(name, partial(_process, [sys.executable, "-c", code], 0))


def _itch(quick: bool) -> Path:
    return itch(quick, live=120_000, messages=2_000_000)


def _tenth_of_itch(quick: bool) -> Path:
    return itch(quick, live=12_000, messages=200_000)


def _ore(quick: bool) -> Path:
    return ore(quick, live=120_000, messages=2_000_000)


def _faulty_itch(quick: bool) -> Path:
    """Every order has a side that the spec lacks, and every other message a byte too many."""

    def write(path: Path) -> None:
        data, at = _itch(quick).read_bytes(), 0
        with path.open("wb") as file:
            while at < len(data):
                end = at + 2 + int.from_bytes(data[at : at + 2])
                body, at = data[at + 2 : end], end
                body = body[:19] + b"?" + body[20:] if body[:1] == b"A" else body + b"\0"
                file.write(len(body).to_bytes(2) + body)

    return cached(f"faulty-{_itch(quick).name}", write)


def _json_feed(quick: bool) -> Path:
    """The example's few messages, over and over."""
    times = 3_000 if quick else 30_000
    example = ROOT / "examples" / "order-book.jsonl"
    return cached(
        f"order-book-{times}.jsonl", lambda p: p.write_bytes(example.read_bytes() * times)
    )


def _dbn(quick: bool) -> Path:
    """Orders that come and go, written by the vendor's own encoder."""
    count = 200_000 if quick else 2_000_000

    def write(path: Path) -> None:
        dbn, rng = importlib.import_module("databento_dbn"), random.Random(3)
        start = 1_704_205_800 * 10**9
        with path.open("wb") as file:
            raw = dbn.SType.RAW_SYMBOL
            about = dbn.Metadata("SYNTHETIC", start, raw, dbn.SType.INSTRUMENT_ID, dbn.Schema.MBO)
            file.write(bytes(about))
            for number in range(count // 2):
                price, time = rng.randrange(4000, 5000) * 250_000_000, start + number * 1000
                for action in (dbn.Action.ADD, dbn.Action.CANCEL):
                    order = dbn.MBOMsg(1, 7, time, number + 1, price, 5, action, dbn.Side.BID, time)
                    file.write(bytes(order))

    return cached(f"synthetic-{count}.dbn", write)


def _lines_of(workload: Callable[[bool], Path], quick: bool) -> Path:
    def write(path: Path) -> None:
        with path.open("wb") as file:
            subprocess.run([WIREBOOK, "decode", workload(quick)], stdout=file, check=True)

    return cached(f"{workload(quick).name}.jsonl", write)


def _jobs() -> Iterator[Job]:
    feeds = {"ITCH": _itch, "Ore": _ore, "CSV": delimited.tenth, "JSON": _json_feed, "DBN": _dbn}
    for name, workload in feeds.items():
        for command, target in (("validate", 0.7), ("decode", 0.25)):
            yield Job(
                name=f"{command}-{name.lower()}",
                title=f"`{command}` on {name}, beside `book`",
                workload=workload,
                ours=_ours(command),
                peer=_ours("book"),
                wall=target,
            )
    yield Job(
        name="validate-faulty",
        title="`validate` on ITCH with a fault in every message, beside a valid file",
        workload=_faulty_itch,
        ours=_ours("validate", status=1),
        peer=Side("a valid file", _ours("validate").run, workload=_itch),
    )
    yield Job(
        name="decode-dbn-transcoder",
        title="`decode` on DBN, beside the vendor's JSON transcoder",
        workload=_dbn,
        ours=_ours("decode"),
        peer=_python("databento-dbn", _TRANSCODER),
        wall=1.5,
    )
    for name, format in (("ITCH", "itch50"), ("Ore", "ore")):
        yield Job(
            name=f"encode-{name.lower()}",
            title=f"`encode` to {name}, beside merely parsing the lines",
            workload=partial(_lines_of, feeds[name]),
            ours=_ours("encode", "-f", format),
            peer=_python("orjson", _ORJSON),
            wall=0.5,
        )
    for command, *more in (("validate",), ("decode",), ("encode", "-f", "itch50")):
        large: Callable[[bool], Path] = _itch
        small: Callable[[bool], Path] = _tenth_of_itch
        if command == "encode":
            large, small = partial(_lines_of, large), partial(_lines_of, small)
        yield Job(
            name=f"tenfold-{command}",
            title=f"`{command}` on ITCH, beside a tenth as much",
            workload=large,
            ours=_ours(command, *more),
            peer=Side("a tenth as much", _ours(command, *more).run, workload=small),
            cpu=0.09,
            memory=0.9,
        )
    table = ("--message", "ExecutionReport", "-o", "FOLDER/reports.parquet")
    for command, *more in (("decode",), ("table", *table)) if fix.JOBS else ():
        yield Job(
            name=f"{command}-fix",
            title=f"`{command}` on FIX execution reports, beside parsing and validating them",
            workload=partial(fix._log, "8", count=500_000),
            ours=_ours(command, "-f", str(fix.SPEC), *more),
            peer=_python("QuickFIX", _QUICKFIX),
            wall=1,
        )


JOBS = list(_jobs())
