"""What the engine's other packages need of the ledger. It is not for users."""

from ._conversation import Conversation, has_conversation
from ._life_cycle import checks_across_messages

__all__ = ["Conversation", "checks_across_messages", "has_conversation"]
