"""`validate`, `decode`, `encode`, `book` and `table` over whole files, as whole processes.

The data is synthetic. Each side answers with its exit status: the tests compare the outputs.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.frame import Job, Side, Stopwatch, cached
from benchmarks.jobs import fix
from benchmarks.workloads import itch
from benchmarks.workloads.feeds import FEEDS, WIREBOOK, Feed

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
        if any(word.endswith(".xml") for word in words):  # to generate its package and cache it
            subprocess.run([*words, os.devnull], capture_output=True)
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


def _beside_book() -> Iterator[Job]:
    for name, (workload, flags) in FEEDS.items():
        for command, target in (("validate", 0.7), ("decode", 0.25)):
            yield Job(
                name=f"{command}-{name.lower()}",
                title=f"`{command}` on {name}, beside `book`",
                workload=workload,
                ours=_ours(command, *flags),
                peer=_ours("book", *flags),
                wall=target,
            )
    for option, value in (("--instrument", "AD"), ("--start", "09:00")):
        yield Job(
            name=f"decode{option[1:]}",
            title=f"`decode {option}` on ITCH, beside `book`",
            workload=itch,
            ours=_ours("decode", option, value),
            peer=_ours("book"),
            wall=0.25,
        )


def _tenfold() -> Iterator[Job]:
    """Both files have as many live orders, so that the books are the same size."""
    table = ("table", "--kind", "bbo", "-o", "FOLDER/bbo.parquet")
    for command, *more in (("validate",), ("decode",), ("encode",), ("book",), table):
        # The batches of these two go on growing for a million messages.
        count = 15_000_000 if command in ("book", "table") else 5_000_000
        large, small = (
            Feed(partial(itch, live=30_000, messages=each), FEEDS["ITCH"].flags)
            for each in (count, count // 10)
        )
        side, reads_lines = _ours(command, *more, *large.flags), command == "encode"
        yield Job(
            name=f"tenfold-{command}",
            title=f"`{command}` on ITCH, beside a tenth as much",
            workload=large.lines if reads_lines else large.workload,
            ours=side,
            peer=Side(
                "a tenth as much", side.run, workload=small.lines if reads_lines else small.workload
            ),
            cpu=0.09,
            memory=0.9,
        )


def _others() -> Iterator[Job]:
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
        workload=FEEDS["DBN"].workload,
        ours=_ours("decode"),
        peer=_python("databento-dbn", _TRANSCODER),
        wall=1.5,
    )
    for name in FEEDS:
        yield Job(
            name=f"encode-{name.lower()}",
            title=f"`encode` to {name}, beside merely parsing the lines",
            workload=FEEDS[name].lines,
            ours=_ours("encode", *FEEDS[name].flags),
            peer=_python("orjson", _ORJSON),
            wall=0.5,
        )
    table = ("--message", "ExecutionReport", "-o", "FOLDER/reports.parquet")
    for command, *more in (("decode",), ("table", *table)) if fix.JOBS else ():
        yield Job(
            name=f"{command}-fix-reports",
            title=f"`{command}` on FIX execution reports, beside parsing and validating them",
            workload=partial(fix._log, "8", count=500_000),
            ours=_ours(command, "-f", str(fix.SPEC), *more),
            peer=_python("QuickFIX", _QUICKFIX),
            wall=1,
        )


JOBS = [*_beside_book(), *_tenfold(), *_others()]
