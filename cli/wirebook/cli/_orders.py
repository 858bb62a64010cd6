"""`wirebook orders`."""

from collections.abc import Collection, Sequence
from decimal import Decimal
from typing import Annotated

from typer import Option

from wirebook.book import Event, average_text
from wirebook.feed import Feed
from wirebook.orders import Ledger, LedgerOrder, Position, ledger

from ._columns import BOLD, aligned, anomaly_lines, paint
from ._guard import protect
from ._input import open_feed
from ._options import FeedArgument, InputOptions, JsonOption, with_input_options
from ._output import counted, emit_json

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
}


@with_input_options
def command(
    files: FeedArgument,
    options: InputOptions,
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
    if as_json:
        emit_json(result.to_dict())
    elif result.orders or result.anomalies or not failure:
        _print(result, brief, feed)
    if failure:
        raise failure


def _print(result: Ledger, brief: bool, feed: Feed) -> None:
    orders = result.orders
    heading, *lines = _table((*_ORDER_HEADINGS, "Left"), list(map(_order, orders)), (0, 1, 2, 5))
    if orders:
        print(heading)
    for order, line in zip(orders, lines, strict=True):
        print(line)
        if not brief:
            for row in aligned([_step(result, event) for event in order.history], left=(0, 1)):
                print(f"    {'  '.join(row)}".rstrip())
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
    if event.trade is not None:
        words.append(f"(trade {event.trade})")
    if event.anomaly is not None:
        words.append(f"[{event.anomaly}]")
    return "" if event.time is None else result.time_text(event.time), " ".join(words)


def _name(item: LedgerOrder | Position) -> str:
    return " ".join([item.instrument or "-", *(f"{k}={v}" for k, v in item.keys.items())])


def _number(value: Decimal | None) -> str:
    return "-" if value is None else f"{value:f}"


def _average(value: Decimal | None) -> str:
    return "-" if value is None else average_text(value)
