"""What the engine's other packages need of sessions. It is not for users."""

from ._client_rules import ClientRules, unseen_fault

__all__ = ["ClientRules", "unseen_fault"]
