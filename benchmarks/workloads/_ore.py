"""Writes the synthetic flow as Ore 1.1, with msgpack alone."""

from __future__ import annotations

from pathlib import Path

import msgpack

from ._flow import TICK, flow, symbol_name

MIDNIGHT = 1_704_153_600  # seconds since the epoch
ADD, ATTRIBUTED, DELETE, REPLACE, CANCEL, FILL, FILL_AT_PRICE = b"AFDUXEC"


def write(path: Path, symbols: int, live: int, messages: int) -> None:
    pack = msgpack.Packer().pack
    second, sequence = None, 0
    with path.open("wb") as file:
        file.write(pack([1, 1, 1]))
        file.write(pack([{"symbol": symbol_name(n), "price_tick": 100} for n in range(symbols)]))
        for rows in flow(symbols, live, messages):
            for kind, bid, symbol, shares, price, order, new_order, _, time in rows.tolist():
                if time // 10**9 != second:
                    second = time // 10**9
                    file.write(pack([0, MIDNIGHT + time // 10**9]))
                cents, sequence = price // TICK, sequence + 1
                if kind in (ADD, ATTRIBUTED):
                    number, body = 1, [order, cents, shares, bid]
                elif kind == DELETE:
                    number, body = 5, [order]
                elif kind == REPLACE:
                    number, body = 6, [order, new_order, cents, shares]
                elif kind in (CANCEL, FILL):
                    number, body = 4 if kind == CANCEL else 9, [order, shares]
                elif kind == FILL_AT_PRICE:
                    number, body = 10, [order, cents, shares]
                else:
                    number, body = 11, [cents, shares]
                file.write(
                    pack([number, time % 10**9, 500 + time % 9000, sequence, 0, symbol, *body])
                )
