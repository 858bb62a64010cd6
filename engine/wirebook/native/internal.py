"""What the engine's other packages and generated code need of the core. It is not for users."""

from .core import FLAGS, KINDS, SIDES, CheckSink, MessageSink

__all__ = ["FLAGS", "KINDS", "SIDES", "CheckSink", "MessageSink"]
