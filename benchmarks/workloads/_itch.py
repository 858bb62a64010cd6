"""Writes the synthetic flow as ITCH 5.0, with numpy alone."""

from __future__ import annotations

import struct
from pathlib import Path

import numpy as np

from ._flow import OPENING, Rows, flow, symbol_name

WIDTHS = {"order": 8, "new_order": 8, "match": 8, "stock": 8, "time": 6, "shares": 4, "price": 4}
WIDTHS |= {"firm": 4, "length": 2, "locate": 2, "tracking": 2, "kind": 1, "side": 1, "printable": 1}
BODIES = {
    "A": "order side shares stock price",
    "F": "order side shares stock price firm",
    "E": "order shares match",
    "C": "order shares match printable price",
    "X": "order shares",
    "D": "order",
    "U": "order new_order shares price",
    "P": "order side shares stock price match",
}


def write(path: Path, symbols: int, live: int, messages: int) -> None:
    names = [symbol_name(number).ljust(8).encode() for number in range(symbols)]
    with path.open("wb") as file:
        file.write(_frame(b"S", 0, b"O"))
        for locate, name in enumerate(names, 1):
            file.write(
                _frame(
                    b"R", locate, name + struct.pack(">2sI9sIc", b"QN", 100, b"NCZ PNN1N", 0, b"N")
                )
            )
        for rows in flow(symbols, live, messages - symbols - 2):
            file.write(_frames(rows, b"".join(names)))
        file.write(_frame(b"S", 0, b"C", 57_600 * 10**9))


def _frame(kind: bytes, locate: int, body: bytes, time: int = OPENING) -> bytes:
    return struct.pack(">HcHH", 11 + len(body), kind, locate, 0) + time.to_bytes(6, "big") + body


def _frames(rows: Rows, names: bytes) -> bytes:
    """Fills a padded row of bytes for each message, then drops the padding."""
    padded = np.zeros((len(rows), 46), np.uint8)
    sizes = np.zeros(len(rows), np.uint8)
    for kind, body in BODIES.items():
        chosen = np.flatnonzero(rows["kind"] == ord(kind))
        some = rows[chosen]
        parts = f"length kind locate tracking time {body}".split()
        size = sum(WIDTHS[part] for part in parts)
        derived = {
            "length": size - 2,
            "locate": some["symbol"] + 1,
            "tracking": 0,
            "side": np.where(some["bid"], ord("B"), ord("S")),
            "stock": np.frombuffer(names, ">u8")[some["symbol"]],
            "firm": int.from_bytes(b"SYNT", "big"),
            "printable": ord("Y"),
        }
        columns = []
        for part in parts:
            column = np.empty(len(some), ">u8")
            column[:] = derived[part] if part in derived else some[part]
            columns.append(column.view(np.uint8).reshape(-1, 8)[:, 8 - WIDTHS[part] :])
        padded[chosen, :size] = np.hstack(columns)
        sizes[chosen] = size
    return bytes(padded[np.arange(46) < sizes[:, None]].tobytes())
