"""`wirebook orders`."""

from collections.abc import Collection, Sequence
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

_ORDER_HEADINGS = ("Order", "Instrument", "Side", "Size", "Price", "State", "Filled", "Average")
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
    if order is not None and not result.find(order):
        raise failure or ValueError(f"{feed.name}: no order has the id {order!r}")
    if as_json:
        emit_json(result.to_dict(order))
    elif order is not None:
        _print_orders(result, result.find(order), brief)
    elif result.orders or result.anomalies or not failure:
        _print(result, brief, feed)
    if failure:
        raise failure


def _print_orders(result: Ledger, orders: list[LedgerOrder], brief: bool) -> None:
    heading, *lines = _table((*_ORDER_HEADINGS, "Left"), list(map(_order, orders)), (0, 1, 2, 5))
    if orders:
        print(heading)
    for order, line in zip(orders, lines, strict=True):
        print(line)
        if not brief:
            if len(order.ids) > 1:
                print(safe(f"    also known as {', '.join(map(str, order.ids[1:]))}"))
            for row in aligned([_step(result, event) for event in order.history], left=(0, 1)):
                print(f"    {'  '.join(row)}".rstrip())


def _print(result: Ledger, brief: bool, feed: Feed) -> None:
    orders = result.orders
    _print_orders(result, orders, brief)
    states = [order.state for order in orders]
    tally = ", ".join(f"{states.count(state):,} {state}" for state in sorted(set(states)))
    print(f"\n{counted(len(orders), 'order')}: {tally}" if orders else "No orders")
    if positions := result.positions:
        print("", *_table(_POSITION_HEADINGS, list(map(_position, positions)), (0,)), sep="\n")
    if result.anomalies:
        print("", *anomaly_lines(result.anomalies, result.first_anomalies, feed), sep="\n")


def _table(headings: Sequence[str], rows: list[Sequence[str]], left: Collection[int]) -> list[str]:
    heading, *lines = ("  ".join(row).rstrip() for row in aligned([headings, *rows], left=left))
    return [paint(heading, BOLD), *lines]


def _order(order: LedgerOrder) -> Sequence[str]:
    return (
        str(order.id),
        _name(order),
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


def _step(result: Ledger, event: Event) -> Sequence[str]:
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
    return "" if event.time is None else result.time_text(event.time), " ".join(words)


def _name(item: LedgerOrder | Position) -> str:
    return " ".join([item.instrument or "-", *(f"{k}={v}" for k, v in item.keys.items())])


def _number(value: Decimal | None) -> str:
    return "-" if value is None else f"{value:f}"


def _average(value: Decimal | None) -> str:
    return "-" if value is None else average_text(value)
