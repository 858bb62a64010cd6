"""The table-driven native core: bytes to message objects, or to batches of book events.

It serves generated packages and the engine (see docs/native-core.md).
"""

from .core import VERSIONS, EventBatch, EventSink, MappingError, ObjectSink, Table

__all__ = ["VERSIONS", "EventBatch", "EventSink", "MappingError", "ObjectSink", "Table"]
