"""Writes trades that touch no order of the target's, and their amendments."""

from __future__ import annotations

from ._fields import Unfit
from ._listings import Listing
from ._tap import Change
from ._writer import MessageWriter


def write_trade(writer: MessageWriter, change: Change, listing: Listing) -> bool:
    if change.price is None:
        writer.lost["trade" if change.marker is None else "marker"] += 1
        return False
    written = writer.emit(
        "trade",
        ("price", "quantity") if change.printed else ("price", "quantity", "printed"),
        instrument=listing.id,
        price=listing.price(change.price, change.per_price),
        quantity=listing.quantity(change.quantity, change.per_unit),
        trade=change.trade,
        side=change.side,
        off_book=change.off_book,
        printed=change.printed,
    )
    if not written:
        if change.printed and writer.can("trade") and writer.refusal:
            raise Unfit(writer.refusal)
        writer.lost["trade" if change.printed else "unprinted"] += 1
    return written


def write_amendment(writer: MessageWriter, change: Change, listing: Listing) -> None:
    """A bust or a correction, which finds its trade by id, or else by its terms."""
    terms = {
        "price": listing.price(change.price, change.per_price),
        "quantity": listing.quantity(change.quantity, change.per_unit),
    }
    needed: tuple[str, ...]
    if change.kind == "bust":
        needed, by_terms = (), ("price", "quantity")
        given = {**terms, "order": change.order}
    else:
        needed, by_terms = tuple(terms), ("previous_price", "previous_quantity")
        given = {
            **terms,
            "new_trade": change.new_id,
            "previous_price": listing.price(change.previous_price, change.per_price),
            "previous_quantity": listing.quantity(change.previous_quantity, change.per_unit),
        }
    given["previous_off_book"] = change.off_book
    by_id = change.trade is not None and writer.emit(
        change.kind, (*needed, "trade"), instrument=listing.id, trade=change.trade, **given
    )
    # By its terms, a trade that was never written could void another in its place.
    if not by_id and not (
        change.printed
        and change.price is not None
        and writer.emit(change.kind, (*needed, *by_terms), instrument=listing.id, **given)
    ):
        writer.lost[change.kind] += 1
