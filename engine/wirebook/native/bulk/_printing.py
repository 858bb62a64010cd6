"""Plans how `PrintSink` writes each record."""

from __future__ import annotations

import json
from collections.abc import Callable, Collection
from typing import Any

from wirebook.runtime.core.expressions import Expression
from wirebook.runtime.protocols import Format, Record, layout_of

from ._conditions import term_of
from ._keys import is_known
from ._sinks import PrintSink

_NULL_IF_ABSENT, _AS_FLAGS, _SECRET = 1, 2, 4


def print_sink(
    format: Format,
    limit: int | None,
    condition_of: Callable[[Record], Expression],
    watched_tags: Collection[int],
) -> PrintSink:
    """`condition_of` says which messages of a record are printed.

    It declines a message with a secret, or with one of those tags in `extra`.
    """
    layout = layout_of(format)

    def plan(number: int) -> Any:
        record = layout.records[number]
        condition = ["value", True] if record.use == "entry" else condition_of(record)
        if not is_known(record) or len(record.by_name) < len(record.members):
            return None
        columns = [
            (
                slot,
                f", {json.dumps(field.name)}: ".encode(),
                _NULL_IF_ABSENT * (default is not None)
                | _AS_FLAGS * field.has_flags
                | _SECRET * field.secret,
            )
            for slot, (field, presence, default) in enumerate(record.members)
            if presence != "constant"
        ]
        opening = f'{{"message": {json.dumps(record.name)}, "fields": '.encode()
        term = None if condition == ["value", True] else term_of(condition, [record], is_loose=True)
        return opening, term, columns

    left = 2**62 if limit is None else min(limit, 2**62)
    return PrintSink(format.__wirebook__.table, plan, left, frozenset(watched_tags))
