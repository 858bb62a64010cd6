"""FIX 4.4 execution reports and market data, against QuickFIX from Python.

The two FIX 4.4 specs are not ours to ship, so these jobs exist only where ../shared has them.
"""

from __future__ import annotations

import importlib
import json
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.frame import ROOT, Job, Side, Stopwatch, cached

SPEC = ROOT.parent / "shared/data/orchestra/OrchestraFIX44.xml"
DICTIONARY = ROOT.parent / "shared/data/quickfix/FIX44.xml"
PURE = {"WIREBOOK_PURE": "1"}


def _report(rng: random.Random, number: int, time: str) -> str:
    price, size, filled = rng.randrange(1000, 50000) / 100, rng.randrange(2, 99) * 100, 100
    return (
        f"37=O{number}|11=C{number:09}|453=2|448=FIRM{rng.randrange(9)}|447=D|452=1|"
        f"448=TRADER{rng.randrange(99)}|447=D|452=11|17=E{number}|150=F|39=1|"
        f"1=ACCOUNT{rng.randrange(500)}|55=SYM{rng.randrange(200)}|54={rng.choice('12')}|38={size}|"
        f"40=2|44={price:.2f}|59=0|32={filled}|31={price:.2f}|151={size - filled}|14={filled}|"
        f"6={price:.4f}|60={time}|"
    )


def _refresh(rng: random.Random, number: int, time: str) -> str:
    symbol, count = rng.randrange(200), rng.randint(1, 7)
    return f"268={count}|" + "".join(
        f"279={rng.choice('012')}|269={rng.choice('01')}|278={number * 8 + entry}|55=SYM{symbol}|"
        f"270={10 + 2 * symbol + rng.randrange(100) / 100:.2f}|271={rng.randrange(1, 99) * 100}|"
        f"346={rng.randint(1, 20)}|"
        for entry in range(count)
    )


def _log(type: str, quick: bool, count: int = 100_000) -> Path:
    """A synthetic log, a message to a line."""
    count = max(count // 10, 1) if quick else count

    def write(path: Path) -> None:
        rng = random.Random(44)
        with path.open("wb") as file:
            for number in range(1, count + 1):
                time = f"20240102-14:{number // 60000:02}:{number % 60000 / 1000:06.3f}"
                body = f"35={type}|49=VENUE|56=CLIENT|34={number}|52={time}|"
                body += (_report if type == "8" else _refresh)(rng, number, time)
                front = f"8=FIX.4.4|9={len(body)}|{body}".replace("|", "\x01").encode()
                file.write(front + b"10=%03d\x01\n" % (sum(front) % 256))

    return cached(f"synthetic-{type}-{count}.fix", write)


def _package() -> Any:
    from wirebook.emit import load_format

    return load_format(SPEC)


def _parsed(path: Path, timed: Stopwatch, use: Callable[[Any, Iterator[Any]], Any]) -> Any:
    quickfix = importlib.import_module("quickfix")
    dictionary = quickfix.DataDictionary(str(DICTIONARY))
    with timed, path.open() as file:
        messages = (quickfix.Message(line[:-1], dictionary, True) for line in file)
        return use(dictionary, messages)


def our_validation(path: Path, timed: Stopwatch) -> object:
    from wirebook.audit import Tally, findings
    from wirebook.feed import Feed

    package, tally = _package(), Tally(path.name)
    with timed:
        for _ in findings(Feed(package, path), tally, every=False):
            pass
    return [tally.messages, tally.errors]


def their_validation(dictionary: Any, messages: Iterator[Any]) -> object:
    count = 0
    for message in messages:
        dictionary.validate(message)  # raises at a fault
        count += 1
    return [count, 0]


def _total(prices: Iterable[Any]) -> Callable[[], str]:
    return lambda: str(sum(map(Decimal, prices)))


def our_reports(path: Path, timed: Stopwatch) -> object:
    package, prices = _package(), []
    with timed:
        for m in package.read(path):
            _: object = (
                m.sender_comp_id,
                m.target_comp_id,
                m.msg_seq_num,
                m.sending_time,
                m.order_id,
            )
            _ = m.cl_ord_id, m.exec_id, m.exec_type, m.ord_status, m.account, m.symbol, m.side
            _ = m.order_qty, m.ord_type, m.price, m.time_in_force, m.last_qty, m.leaves_qty
            _ = m.cum_qty, m.avg_px, m.transact_time
            for party in m.parties:
                _ = party.party_id, party.party_id_source, party.party_role
            prices.append(m.last_px)
    return _total(prices)


def their_reports(dictionary: Any, messages: Iterator[Any]) -> object:
    """Values stay strings, and groups are not copied: QuickFIX's quickest way to read them."""
    prices = []
    for message in messages:
        head, get = message.getHeader().getField, message.getField
        _: object = (
            head(49),
            head(56),
            head(34),
            head(52),
            get(37),
            get(11),
            get(17),
            get(150),
            get(39),
        )
        _ = get(1), get(55), get(54), get(38), get(40), get(44), get(59), get(32), get(151)
        _ = get(14), get(6), get(60)
        for number in range(1, message.groupCount(453) + 1):
            party = message.getGroupRef(number, 453).getField
            _ = party(448), party(447), party(452)
        prices.append(get(31))
    return _total(prices)


def our_data(path: Path, timed: Stopwatch) -> object:
    package, prices = _package(), []
    with timed:
        for m in package.read(path):
            _: object = m.sender_comp_id, m.target_comp_id, m.msg_seq_num, m.sending_time
            for entry in m.md_inc_grp:
                _ = entry.md_update_action, entry.md_entry_type, entry.md_entry_id, entry.symbol
                _ = entry.md_entry_size, entry.number_of_orders
                price = entry.md_entry_px
            prices.append(price)
    return _total(prices)


def their_data(dictionary: Any, messages: Iterator[Any]) -> object:
    prices = []
    for message in messages:
        head = message.getHeader().getField
        _: object = head(49), head(56), head(34), head(52)
        for number in range(1, message.groupCount(268) + 1):
            get = message.getGroupRef(number, 268).getField
            _ = get(279), get(269), get(278), get(55), get(271), get(346)
            price = get(270)
        prices.append(price)
    return _total(prices)


def _in_new_python(code: str, path: Path, timed: Stopwatch) -> str:
    command = [sys.executable, "-c", code, str(path)]
    subprocess.run(command, capture_output=True, check=True)  # leaves the bytecode compiled
    with timed:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def our_start(path: Path, timed: Stopwatch) -> object:
    folder = Path(_package().__file__).parent
    code = (
        f"import sys; sys.dont_write_bytecode = False; sys.path.append({str(folder.parent)!r})\n"
        f"print(next(__import__({folder.name!r}).read(sys.argv[1])).last_px)"
    )
    return _in_new_python(code, path, timed)


def their_start(path: Path, timed: Stopwatch) -> object:
    """QuickFIX decodes nothing, so the answer that ours must match comes from the file."""
    code = f"import quickfix; quickfix.DataDictionary({str(DICTIONARY)!r})"
    _in_new_python(code, path, timed)
    return path.read_text().partition("\x0131=")[2].partition("\x01")[0] + "\n"


def our_generation(path: Path, timed: Stopwatch) -> object:
    from wirebook.emit import generate, load_format

    with tempfile.TemporaryDirectory() as folder:
        with timed:
            generate(SPEC, Path(folder, "fix44"))
        records = load_format(Path(folder, "fix44")).__wirebook__.layout["records"]
    return sum(record["use"] == "message" for record in records)


def our_first_use(path: Path, timed: Stopwatch) -> object:
    """The second run has wirebook's own bytecode, as an installed copy would."""
    command = [sys.executable, "-m", "wirebook.cli", "decode", "-f", str(SPEC), str(path)]
    for stopwatch in (Stopwatch(), timed):
        with tempfile.TemporaryDirectory() as cache, stopwatch:
            environment = {**os.environ, "WIREBOOK_CACHE": cache}
            done = subprocess.run(command, env=environment, capture_output=True, check=True)
    return f"{json.loads(done.stdout)['fields']['LastPx']}\n"


def their_loading(path: Path, timed: Stopwatch) -> object:
    with timed:
        importlib.import_module("quickfix").DataDictionary(str(DICTIONARY))
    return DICTIONARY.read_text().count("<message ")


def _jobs() -> Iterator[Job]:
    for type, name, title, ours, theirs in (
        ("8", "reports", "execution reports", our_reports, their_reports),
        ("X", "data", "market data", our_data, their_data),
    ):
        job = partial(Job, workload=partial(_log, type))
        yield job(
            name=f"fix-validate-{name}",
            title=f"Validating FIX {title}",
            ours=Side("wirebook", our_validation),
            peer=Side("QuickFIX", partial(_parsed, use=their_validation)),
            cpu=5,
        )
        peer = Side("QuickFIX", partial(_parsed, use=theirs))
        for suffix, environment, target in (("", {}, 10), ("-pure", PURE, 2)):
            yield job(
                name=f"fix-decode-{name}{suffix}",
                title=f"Reading every field of FIX {title}{' in pure Python' if suffix else ''}",
                ours=Side("wirebook", ours, environment),
                peer=peer,
                cpu=target,
            )
    job = partial(Job, workload=partial(_log, "8", count=1))
    yield job(
        name="fix-start",
        title="Importing FIX 4.4 and decoding a message, against loading QuickFIX",
        ours=Side("wirebook", our_start),
        peer=Side("QuickFIX", their_start),
        cpu=1,
    )
    yield job(
        name="fix-first-use",
        title="A first `-f OrchestraFIX44.xml` with an empty cache, against loading QuickFIX",
        ours=Side("wirebook", our_first_use),
        peer=Side("QuickFIX", their_start),
        cpu=0.9,  # five times as fast as release bc8084b, which stands at 0.18
    )
    yield job(
        name="fix-generate",
        title="Generating FIX 4.4, beside loading QuickFIX",
        ours=Side("wirebook", our_generation),
        peer=Side("QuickFIX", their_loading),
    )


JOBS = list(_jobs()) if SPEC.is_file() and DICTIONARY.is_file() else []
