"""What the engine's other packages and generated code need of the core. It is not for users."""

from importlib import import_module
from typing import TYPE_CHECKING

from ._events import FLAGS, KINDS, SIDES

if TYPE_CHECKING:
    from ._tagvalue_check import CheckSink
    from ._tagvalue_objects import MessageSink

__all__ = ["FLAGS", "KINDS", "SIDES", "CheckSink", "MessageSink"]

_MODULES = {"CheckSink": "._tagvalue_check", "MessageSink": "._tagvalue_objects"}

if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_MODULES[name], __package__), name)
