"""Pairs the parts of an old spec with those of a new one."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, fields
from typing import Any, Generic, TypeVar

T = TypeVar("T")
_WORD = re.compile(r"[A-Z]{2,}s(?![a-z])\d*|[A-Z]+(?![a-z])\d*|[A-Z]?[a-z]+\d*|\d+|[^\W_]+")


@dataclass(frozen=True)
class Matching(Generic[T]):
    pairs: list[tuple[T, T]]  # in the new order
    removed: list[T]
    added: list[T]
    reordered: bool


def match(old: Sequence[T], new: Sequence[T], *keys: Callable[[T], Hashable]) -> Matching[T]:
    """Pairs by the first key, then what is left by the next. A key of None matches nothing."""
    partners: dict[int, int] = {}
    left = dict(enumerate(old))
    for key in keys:
        waiting: dict[Hashable, list[int]] = {}
        for index, item in left.items():
            waiting.setdefault(key(item), []).append(index)
        waiting.pop(None, None)
        for index, item in enumerate(new):
            if index not in partners and (candidates := waiting.get(key(item))):
                partners[index] = candidates.pop(0)
                del left[partners[index]]
    order = [partners[index] for index in sorted(partners)]
    return Matching(
        pairs=[(old[partners[index]], new[index]) for index in sorted(partners)],
        removed=list(left.values()),
        added=[item for index, item in enumerate(new) if index not in partners],
        reordered=order != sorted(order),
    )


def same_in_python(old: str, new: str) -> bool:
    """Whether two names of a field or a code differ only in style: OrderID and order_id."""
    return [w.lower() for w in _WORD.findall(old)] == [w.lower() for w in _WORD.findall(new)]


def differing(old: Any, new: Any, *apart_from: str) -> list[tuple[str, Any, Any]]:
    """The attributes in which two model objects differ, so that none can be overlooked."""
    names = (each.name for each in fields(old) if each.compare and each.name not in apart_from)
    values = ((name, getattr(old, name), getattr(new, name)) for name in names)
    return [(name, before, after) for name, before, after in values if before != after]
