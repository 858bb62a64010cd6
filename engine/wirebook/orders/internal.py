"""What the engine's other packages need of the ledger. It is not for users."""

from typing import TYPE_CHECKING

from ._conversation import Conversation, has_conversation

if TYPE_CHECKING:
    from ._life_cycle import LifeCycleFollower, checks_across_messages

__all__ = ["Conversation", "LifeCycleFollower", "checks_across_messages", "has_conversation"]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import _life_cycle  # only on demand: it imports the books

    return getattr(_life_cycle, name)
