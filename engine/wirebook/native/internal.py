"""What the engine's other packages and generated code need of the core. It is not for users."""

from .core import FLAGS, KINDS, SIDES, MessageSink

__all__ = ["FLAGS", "KINDS", "SIDES", "MessageSink"]
