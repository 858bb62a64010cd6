"""ITCH to message objects with every field read, and back to bytes.

Both sides read fields as a program would, with `message.name` in one function per class. The
answer is a checksum of all the values.
"""

from __future__ import annotations

import struct
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from benchmarks.frame import Job, Side, Stopwatch
from benchmarks.workloads import itch

# The peers' names for the fields, in wire order, after the three that all messages have.
ORDER = "order_reference_number"
ADD = f"{ORDER} buy_sell_indicator shares stock price"
PEER_FIELDS = {
    b"S": "event_code",
    b"R": "stock market_category financial_status_indicator round_lot_size round_lots_only "
    "issue_classification issue_sub_type authenticity short_sale_threshold_indicator ipo_flag "
    "luld_ref etp_flag etp_leverage_factor inverse_indicator",
    b"A": ADD,
    b"F": f"{ADD} attribution",
    b"E": f"{ORDER} executed_shares match_number",
    b"C": f"{ORDER} executed_shares match_number printable execution_price",
    b"X": f"{ORDER} cancelled_shares",
    b"D": ORDER,
    b"U": f"{ORDER} new_order_reference_number shares price",
    b"P": f"{ADD} match_number",
}


def _read_all(
    messages: Callable[[], Iterable[Any]], names_of: Callable[[Any], list[str]], timed: Stopwatch
) -> Callable[[], int]:
    readers: dict[type, Callable[[Any], None]] = {}
    with timed:
        for message in messages():
            try:
                readers[type(message)](message)
            except KeyError:
                reads = "; ".join(f"message.{name}" for name in names_of(message))
                defined: dict[str, Any] = {}
                exec(f"def read(message): {reads}", defined)
                readers[type(message)] = defined["read"]

    def checksum() -> int:
        total = 0
        names: dict[type, list[str]] = {}
        for message in messages():
            if type(message) not in names:
                names[type(message)] = names_of(message)
            values = [getattr(message, name) for name in names[type(message)]]
            text = [v.decode().rstrip() if isinstance(v, bytes) else str(v) for v in values]
            total = zlib.crc32(",".join(text).encode(), total)
        return total

    return checksum


def our_objects(path: Path, timed: Stopwatch) -> object:
    from dataclasses import fields

    from wirebook.formats import itch50

    def names_of(message: Any) -> list[str]:
        return [field.name for field in fields(message)]

    return _read_all(lambda: itch50.read(path), names_of, timed)


def peer_objects(package: str, path: Path, timed: Stopwatch) -> object:
    parser = import_module(f"{package}.parser").MessageParser()

    def messages() -> Iterator[Any]:
        found: Iterator[Any] = parser.parse_file(path.open("rb"))
        return found

    def names_of(message: Any) -> list[str]:
        return f"stock_locate tracking_number timestamp {PEER_FIELDS[message.message_type]}".split()

    return _read_all(messages, names_of, timed)


def _encode_all(path: Path, timed: Stopwatch, encoders: dict[str, Callable[[Any], bytes]]) -> int:
    """Encodes the adds, deletes and replaces, which are 94% of the file."""
    from wirebook.formats import itch50

    work = [
        (encoders[name], m) for m in itch50.read(path) if (name := type(m).__name__) in encoders
    ]
    with timed:
        encoded = [encode(message) for encode, message in work]
    return zlib.crc32(b"".join(encoded))


def our_bytes(path: Path, timed: Stopwatch) -> object:
    from wirebook.formats import itch50

    names = ("AddOrder", "OrderDelete", "OrderReplace")
    return _encode_all(path, timed, dict.fromkeys(names, itch50.encode))


def packed_by_hand(path: Path, timed: Stopwatch) -> object:
    """The peer is spared choosing the function, and does not check that text fits."""
    pack_add = struct.Struct(">cHH6sQcI8sI").pack
    pack_delete = struct.Struct(">cHH6sQ").pack
    pack_replace = struct.Struct(">cHH6sQQII").pack

    def add(m: Any) -> bytes:
        return pack_add(
            b"A", m.stock_locate, m.tracking_number, m.timestamp.to_bytes(6, "big"), m.order_ref,
            m.side.encode(), m.shares, m.stock.encode().ljust(8), m.price,
        )  # fmt: skip

    def delete(m: Any) -> bytes:
        return pack_delete(
            b"D", m.stock_locate, m.tracking_number, m.timestamp.to_bytes(6, "big"), m.order_ref
        )

    def replace(m: Any) -> bytes:
        return pack_replace(
            b"U", m.stock_locate, m.tracking_number, m.timestamp.to_bytes(6, "big"),
            m.old_order_ref, m.new_order_ref, m.shares, m.price,
        )  # fmt: skip

    return _encode_all(
        path, timed, {"AddOrder": add, "OrderDelete": delete, "OrderReplace": replace}
    )


def _on_every_message(function: str, path: Path, timed: Stopwatch) -> object:
    from wirebook.formats import itch50

    messages, call = list(itch50.read(path)), getattr(itch50, function)
    with timed:
        for message in messages:
            call(message)
    return lambda: sum(not itch50.validate(message) for message in messages)


million = partial(itch, live=60_000, messages=1_000_000)

JOBS = [
    Job(
        name="itch-objects",
        title="ITCH to objects, every field read",
        workload=million,
        ours=Side("wirebook", our_objects),
        peer=Side("itchcpp", partial(peer_objects, "itchcpp")),
        wall=5,
    ),
    Job(
        name="itch-pure",
        title="ITCH to objects in pure Python, every field read",
        workload=million,
        ours=Side("wirebook", our_objects, {"WIREBOOK_PURE": "1"}),
        peer=Side("itchfeed", partial(peer_objects, "itch"), {"ITCH_NO_CPP": "1"}),
        wall=2.5,
    ),
    Job(
        name="itch-encode",
        title="Encoding ITCH messages in pure Python",
        workload=million,
        ours=Side("wirebook", our_bytes),
        peer=Side("struct.pack by hand", packed_by_hand),
        wall=0.6,
    ),
    Job(
        name="itch-validate",
        title="Validating ITCH messages in pure Python",
        workload=million,
        ours=Side("validate", partial(_on_every_message, "validate"), {"WIREBOOK_PURE": "1"}),
        peer=Side("encode", partial(_on_every_message, "encode"), {"WIREBOOK_PURE": "1"}),
        wall=0.5,
    ),
]
