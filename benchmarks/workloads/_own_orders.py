"""One client's synthetic orders, as a POE, OUCH, Bookmap or FIX log.

A thousand are live at a time. Each may be filled in part, and ends filled or cancelled.
"""

from __future__ import annotations

import itertools
import random
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

_LIVE = 1000


@dataclass
class _Order:
    number: int
    symbol: str
    is_buy: bool
    cents: int
    size: int
    filled: int = 0


class _Step(NamedTuple):
    kind: Literal["open", "execute", "cancel"]
    order: _Order
    quantity: int
    number: int

    @property
    def nanoseconds(self) -> int:
        return 34_200 * 10**9 + self.number * 1_000_003

    @property
    def clock(self) -> tuple[str, str, str, str]:
        seconds, rest = divmod(self.nanoseconds, 10**9)
        return (
            f"{seconds // 3600:02}",
            f"{seconds // 60 % 60:02}",
            f"{seconds % 60:02}",
            f"{rest:09}",
        )


def _steps(count: int) -> Iterator[_Step]:
    rng, live, numbers = random.Random(17), list[_Order](), itertools.count(1)
    for number in range(1, count + 1):
        symbol = rng.randrange(200)
        cents, size = 1000 + 200 * symbol + rng.randrange(100), rng.randrange(2, 50) * 100
        live.append(_Order(number, f"SYM{symbol}", rng.random() < 0.5, cents, size))
        yield _Step("open", live[-1], size, next(numbers))
        if len(live) > _LIVE:
            order = live.pop(rng.randrange(_LIVE))
            if rng.random() < 0.5:
                order.filled = 100
                yield _Step("execute", order, 100, next(numbers))
            rest = order.size - order.filled
            if rng.random() < 0.5:
                order.filled = order.size
                yield _Step("execute", order, rest, next(numbers))
            else:
                yield _Step("cancel", order, rest, next(numbers))


def _encoded(format: Any, messages: Iterable[object]) -> Iterator[bytes]:
    encoder = format.Encoder()
    yield from map(encoder.feed, messages)
    yield encoder.close()


def _poe(steps: Iterable[_Step]) -> Iterator[bytes]:
    from wirebook.formats import poe

    def message(step: _Step) -> object:
        order = step.order
        head: Any = {"timestamp": step.nanoseconds, "order_id": f"ORD{order.number}"}
        if step.kind == "cancel":
            return poe.OrderCanceled(**head, canceled_quantity=step.quantity, reason="R")
        head |= {"quantity": step.quantity, "price": order.cents * 100}
        if step.kind == "execute":
            return poe.OrderExecuted(**head, liquidity_flag="A", match_number=step.number)
        side = "B" if order.is_buy else "S"
        return poe.OrderAccepted(**head, side=side, instrument=order.symbol, order_number=1)

    return _encoded(poe, map(message, steps))


def _ouch5(steps: Iterable[_Step]) -> Iterator[bytes]:
    from wirebook.formats import ouch5

    def message(step: _Step) -> object:
        order = step.order
        head: Any = {"timestamp": step.nanoseconds, "user_ref_num": order.number}
        head |= {"quantity": step.quantity}
        if step.kind == "cancel":
            return ouch5.OrderCanceled(**head, reason="U")
        head |= {"price": order.cents * 100}
        if step.kind == "execute":
            return ouch5.OrderExecuted(**head, liquidity="A", match_number=step.number)
        head |= {"capacity": "A", "sweep": "N", "cross_type": "N", "order_state": "L"}
        head |= {"side": "B" if order.is_buy else "S", "symbol": order.symbol}
        return ouch5.OrderAccepted(**head, order_reference_number=1, cl_ord_id="")

    return _encoded(ouch5, map(message, steps))


def _bookmap(steps: Iterable[_Step]) -> Iterator[bytes]:
    yield b"!BOOKMAP_FORMAT_V1\n"
    for step in steps:
        order, (*clock, fraction) = step.order, step.clock
        head = f"20240102,{''.join(clock)},0.{fraction},{order.number}"
        terms = f"{order.cents / 100:.2f},{step.quantity}"
        if step.kind == "open":
            yield f"S,{head},{order.symbol},{order.is_buy:d},{terms}\n".encode()
        elif step.kind == "cancel":
            yield f"C,{head}\n".encode()
        else:
            yield f"E,{head},{terms}\n".encode()
            if order.filled == order.size:
                yield f"F,{head}\n".encode()


def _fix(steps: Iterable[_Step]) -> Iterator[bytes]:
    """Both directions, so each order and each cancellation is also asked for."""
    numbers = {"CLIENT|56=VENUE": itertools.count(1), "VENUE|56=CLIENT": itertools.count(1)}

    def line(type: str, step: _Step, body: str) -> bytes:
        way = "VENUE|56=CLIENT" if type == "8" else "CLIENT|56=VENUE"
        time = "20240102-{}:{}:{}.{:.3}".format(*step.clock)
        body = f"35={type}|49={way}|34={next(numbers[way])}|52={time}|{body}60={time}|"
        front = f"8=FIX.4.4|9={len(body)}|{body}".replace("|", "\x01").encode()
        return front + b"10=%03d\x01\n" % (sum(front) % 256)

    for step in steps:
        order, price = step.order, f"{step.order.cents / 100:.2f}"
        ids, left = f"11=C{order.number:09}|", order.size - order.filled
        terms = f"55={order.symbol}|54={2 - order.is_buy}|38={order.size}|"
        if step.kind == "open":
            yield line("D", step, f"{ids}{terms}40=2|44={price}|")
            report = "150=0|39=0|"
        elif step.kind == "cancel":
            ids, left = f"11=X{order.number:09}|41=C{order.number:09}|", 0
            yield line("F", step, ids + terms)
            report = "150=4|39=4|"
        else:
            report = f"150=F|39={1 if left else 2}|32={step.quantity}|31={price}|"
        totals = f"151={left}|14={order.filled}|6={price if order.filled else 0}|"
        head = f"37=O{order.number}|{ids}17=E{step.number}|"
        yield line("8", step, f"{head}{report}{terms}44={price}|{totals}")


WRITERS: dict[str, Callable[[Iterable[_Step]], Iterator[bytes]]] = {
    "poe": _poe,
    "ouch5": _ouch5,
    "bookmap": _bookmap,
    "fix": _fix,
}


def write(path: Path, format: str, count: int) -> None:
    with path.open("wb") as file:
        file.writelines(WRITERS[format](_steps(count)))
