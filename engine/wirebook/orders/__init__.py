"""A ledger for feeds of one's own orders. See docs/orders.md."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._entries import Fill, LedgerOrder, Position
    from ._ledger import Ledger, ledger
    from ._life_cycle import LifeCycle

__all__ = ["Fill", "Ledger", "LedgerOrder", "LifeCycle", "Position", "ledger"]

_MODULES = {"Ledger": "_ledger", "ledger": "_ledger", "LifeCycle": "_life_cycle"}


def __getattr__(name: str) -> object:
    # Following a conversation for `validate` must not pay for importing the books.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES.get(name, '_entries')}"), name)


def __dir__() -> list[str]:
    return __all__
