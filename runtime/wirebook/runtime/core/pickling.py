"""Lets a message be unpickled after its class has gained optional fields."""

from __future__ import annotations

from typing import Any


def restore(record: Any, state: Any) -> None:
    """A `__setstate__` for a dataclass with slots, or a subclass of one."""
    values = (state[0] or {}) | state[1] if isinstance(state, tuple) else state
    for name, field in record.__dataclass_fields__.items():
        if name not in values and field.default is None:
            object.__setattr__(record, name, None)
    for name, value in values.items():
        object.__setattr__(record, name, value)
