"""What the engine's other packages need of the ledger. It is not for users."""

from ._life_cycle import checks_across_messages

__all__ = ["checks_across_messages"]
