"""`wirebook orders`."""

import json
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Annotated

from wirebook.book import Event, average_text
from wirebook.feed import Feed
from wirebook.orders import Ledger, LedgerOrder, Position, ledger

from ._columns import BOLD, aligned, anomaly_lines, paint
from ._guard import protect
from ._input import open_feed
from ._options import FeedArgument, InputOptions, JsonOption
from ._output import counted, emit_json, safe
from ._parameters import Option

_ORDER_HEADINGS = (
    "Order", "Instrument", "Side", "Size", "Price", "State", "Filled", "Average", "Left",
)  # fmt: skip
_ALIGNMENT = "<<<>><>>>"
_POSITION_HEADINGS = ("Instrument", "Position", "Average", "Bought", "Sold", "Realised")
_STEPS = {
    "send": "sent",
    "add": "opened",
    "reduce": "reduced by",
    "delete": "cancelled",
    "replace": "replaced with",
    "modify": "changed to",
    "execute": "executed",
    "reject": "rejected",
    "filled": "declared filled",
    "bust": "trade broken",
    "correct": "trade corrected to",
    "clear": "cleared",
    "ask_cancel": "asked to cancel",
    "ask_change": "asked to change to",
    "refuse": "request refused",
    "expire": "expired",
    "pending": "request acknowledged",
    "status": "status reported",
    "note": "also reported",
}


def command(
    files: FeedArgument,
    options: InputOptions,
    order: Annotated[
        str | None,
        Option(metavar="ID", help="Only the order with this id, anywhere in its chain."),
    ] = None,
    brief: Annotated[bool, Option("--brief", help="Leave out each order's events.")] = False,
    strict: Annotated[bool, Option("--strict", help="Stop at the first anomaly.")] = False,
    as_json: JsonOption = False,
) -> None:
    """List one's own orders, and per instrument the position and realised profit."""
    protect([], files, options)
    failure = None
    try:
        with open_feed(files, options) as feed:
            result = ledger(feed.format, feed, strict=strict)
    except (OSError, ValueError) as error:
        if "ledger" not in vars(error):
            raise
        result, failure = vars(error)["ledger"], error
    found = None if order is None else result.find(order)
    if found == []:
        raise failure or ValueError(f"{feed.name}: no order has the id {order!r}")
    if as_json and found:
        emit_json({"orders": [each.to_dict() for each in found]})
    elif as_json:
        _print_json(result)
    elif found:
        _print_orders(result, found, found, brief)
    elif not failure or result.anomalies or next(result.each_order(), None):
        _print(result, brief, feed)
    if failure:
        raise failure


def _print_json(result: Ledger) -> None:
    """What `to_dict` gives, an order at a time."""
    sys.stdout.write('{"orders": [')
    for number, order in enumerate(result.each_order()):
        sys.stdout.write(", " * (number > 0) + json.dumps(order.to_dict()))
    positions = json.dumps([position.to_dict() for position in result.positions])
    print(f'], "positions": {positions}, "anomalies": {json.dumps(result.anomalies)}}}')


def _print(result: Ledger, brief: bool, feed: Feed) -> None:
    in_full = result.each_order(history=not brief)
    states = _print_orders(result, result.each_order(history=False), in_full, brief)
    tally = ", ".join(f"{count:,} {state}" for state, count in sorted(states.items()))
    print(f"\n{counted(states.total(), 'order')}: {tally}" if states else "No orders")
    if positions := result.positions:
        rows = aligned([_POSITION_HEADINGS, *map(_position, positions)], left=(0,))
        heading, *lines = ("  ".join(row).rstrip() for row in rows)
        print("", paint(heading, BOLD), *lines, sep="\n")
    if result.anomalies:
        print("", *anomaly_lines(result.anomalies, result.first_anomalies, feed), sep="\n")


def _print_orders(
    result: Ledger, outlines: Iterable[LedgerOrder], orders: Iterable[LedgerOrder], brief: bool
) -> Counter[str]:
    """Counts their states. The outlines are the same orders, read first for the columns' widths."""
    widths, states = list(map(len, _ORDER_HEADINGS)), Counter[str]()
    for order in outlines:
        widths = list(map(max, widths, map(len, _order(order))))
        states[order.state] += 1
    line = "  ".join(f"{{:{side}{width}}}" for side, width in zip(_ALIGNMENT, widths, strict=True))
    if states:
        print(paint(line.format(*_ORDER_HEADINGS), BOLD))
    for order in orders:
        lines = [line.format(*_order(order))]
        if not brief:
            lines += _history(result, order)
        print("\n".join(lines))
    return states


def _history(result: Ledger, order: LedgerOrder) -> Iterator[str]:
    if len(order.ids) > 1:
        yield safe(f"    also known as {', '.join(map(str, order.ids[1:]))}")
    times = ["" if each.time is None else result.time_text(each.time) for each in order.history]
    width = max(map(len, times))
    for time, event in zip(times, order.history, strict=True):
        yield f"    {time:{width}}  {safe(_step(event))}".rstrip()


def _order(order: LedgerOrder) -> Sequence[str]:
    return (
        safe(order.id),
        safe(_name(order)),
        {"bid": "buy", "ask": "sell", None: "-"}[order.side],
        _number(order.quantity),
        _number(order.price),
        order.state,
        _number(order.filled),
        _average(order.average_price),
        _number(order.remaining),
    )


def _position(position: Position) -> Sequence[str]:
    sums = (position.bought, position.sold, position.realised)
    held = _number(position.position), _average(position.average_price)
    return (_name(position), *held, *map(_number, sums))


def _step(event: Event) -> str:
    words = [_STEPS.get(event.kind, event.kind)]
    if event.quantity is not None and event.kind != "filled":
        words.append(_number(event.quantity))
        if event.price is not None and event.kind not in ("reduce", "delete"):
            words.append(f"at {_number(event.price)}")
    elif event.price is not None and event.kind in ("ask_change", "modify"):
        words.append(f"a price of {_number(event.price)}")
    if event.trade is not None:
        words.append(f"(trade {event.trade})")
    if event.kind in ("ask_cancel", "ask_change", "refuse"):
        words.append(f"(request {event.order})")
    if event.status is not None:
        words.append(f'"{event.status}"')
    if not (event.applied or event.anomaly):
        words.append("(a repeat)")
    if event.anomaly is not None:
        words.append(f"[{event.anomaly}]")
    return " ".join(words)


def _name(item: LedgerOrder | Position) -> str:
    return " ".join([item.instrument or "-", *(f"{k}={v}" for k, v in item.keys.items())])


def _number(value: Decimal | None) -> str:
    return "-" if value is None else f"{value:f}"


def _average(value: Decimal | None) -> str:
    return "-" if value is None else average_text(value)
