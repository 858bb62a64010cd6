"""A ledger for feeds of one's own orders. See docs/orders.md."""

from ._entries import Fill, LedgerOrder, Position
from ._ledger import Ledger, ledger
from ._life_cycle import LifeCycle

__all__ = ["Fill", "Ledger", "LedgerOrder", "LifeCycle", "Position", "ledger"]
