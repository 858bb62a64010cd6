"""The table-driven native core: bytes to message objects, or to batches of book events.

It serves generated packages and the engine (see docs/layout-table.md). Each compiled module loads
when it is first asked for, so that a program pays only for what it uses.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._table import VERSIONS, Table

if TYPE_CHECKING:
    from ._event_sink import EventSink, MappingError
    from ._events import EventBatch
    from ._objects import ObjectSink

__all__ = ["VERSIONS", "EventBatch", "EventSink", "MappingError", "ObjectSink", "Table"]

_MODULES = {
    "EventBatch": "._events",
    "EventSink": "._event_sink",
    "MappingError": "._event_sink",
    "ObjectSink": "._objects",
}

if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module(_MODULES[name], __name__), name)
        return globals()[name]
