"""Writes the synthetic binary files in this folder with `struct` and `msgpack`, not wirebook."""

import struct
from pathlib import Path

import msgpack

OPEN = 34_200 * 10**9  # 09:30, in nanoseconds since midnight
EPOCH_OPEN = 1_704_205_800  # 09:30 in New York on 2 January 2024, in seconds
# id, side, size, price in cents
ORDERS = [
    (1, b"B", 300, 15000),
    (2, b"B", 100, 15010),
    (3, b"B", 250, 15010),
    (4, b"S", 200, 15020),
    (5, b"S", 500, 15035),
    (6, b"B", 400, 14990),
    (7, b"S", 120, 15020),
]
CANCELLED, FILLED, FILL_SIZE = 6, 4, 50


def framed(order: str, bodies: list[bytes]) -> bytes:
    return b"".join(struct.pack(order + "H", len(body)) + body for body in bodies)


def acme() -> bytes:
    time = EPOCH_OPEN * 10**9
    bodies = [
        struct.pack("<cQQ6scIq", b"A", time + id, id, b"WIDGET", side, size, cents)
        for id, side, size, cents in ORDERS
    ]
    bodies.append(struct.pack("<cQQ", b"C", time + 10**9, CANCELLED))
    bodies.append(struct.pack("<cQQI", b"F", time + 2 * 10**9, FILLED, FILL_SIZE))
    return framed("<", bodies)


def itch() -> bytes:
    def head(type: bytes, time: int) -> bytes:
        return type + struct.pack(">HH", 1, 0) + (OPEN + time).to_bytes(6)

    bodies = [head(b"S", 0) + b"Q"]
    for id, side, size, cents in ORDERS:
        rest = struct.pack(">QcI8sI", id, side, size, b"AAPL    ", cents * 100)
        bodies.append(head(b"A", id) + rest)
    bodies.append(head(b"D", 10**9) + struct.pack(">Q", CANCELLED))
    bodies.append(head(b"E", 2 * 10**9) + struct.pack(">QIQ", FILLED, FILL_SIZE, 1))
    return framed(">", bodies)


def ore() -> bytes:
    values: list[object] = [[1, 1, 1], [{"symbol": "AAPL", "price_tick": 100}], [0, EPOCH_OPEN]]
    for id, side, size, cents in ORDERS:
        values.append([1, id, 0, id, 0, 0, id, cents, size, side == b"B"])
    values.append([5, 10**9, 0, 8, 0, 0, CANCELLED])
    values.append([9, 2 * 10**9, 0, 9, 0, 0, FILLED, FILL_SIZE])
    return b"".join(map(msgpack.packb, values))


def poe() -> bytes:
    def head(type: bytes, time: int, id: int) -> bytes:
        return b"S" + type + struct.pack(">Q", OPEN + time) + f"ORD{id}".ljust(16).encode()

    bodies = [b"A" + b"DEMO".rjust(10) + b"1".rjust(20)]
    for id, side, size, cents in ORDERS:
        rest = struct.pack(">c8sIIQ", side, b"AAPL    ", size, cents * 100, id)
        bodies.append(head(b"A", id, id) + rest)
    bodies.append(head(b"X", 10**9, CANCELLED) + struct.pack(">Ic", 400, b"R"))
    bodies.append(head(b"E", 2 * 10**9, FILLED) + struct.pack(">IIcI", FILL_SIZE, 1502000, b"A", 1))
    return framed(">", bodies)


FILES = {"acme.bin": acme, "day.itch": itch, "day.ore": ore, "session.poe": poe}

if __name__ == "__main__":
    for name, make in FILES.items():
        Path(__file__).with_name(name).write_bytes(make())
