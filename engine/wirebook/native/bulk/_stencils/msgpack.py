"""MessagePack. A value's size decides the bytes in front of it, so it has a writer of its own."""

from __future__ import annotations

from .._keys import is_plain
from .._sinks import PackedWriter, Writer
from .pieces import Target


def writer(target: Target) -> Writer:
    records = target.layout.records
    return PackedWriter(target.table, lambda n: target.allows(records[n]) and is_plain(records[n]))
