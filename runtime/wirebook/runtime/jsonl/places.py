"""Where a record's members lie in a JSON value, as a tree."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any, TypeAlias

from ..core.dicts import loose_key
from ..core.errors import unreadable
from ..core.layout import Layout, Record

Path: TypeAlias = Sequence[str | int]  # keys, and positions in arrays

loose = lru_cache(maxsize=4096)(loose_key)


class Place:
    """A member's value, or an object or array with further places in it."""

    def __init__(self) -> None:
        self.slot: int | None = None
        self.keys: dict[str, Place] = {}
        self.loose_keys: dict[str, Place | None] = {}  # None if two keys are alike
        self.items: dict[int, Place] = {}  # a negative position counts from the end
        self.tail = 0  # how many items are counted from the end
        self.head = 0  # how many are written in front of those

    def inner(self, step: str | int) -> Place:
        """The place one step further in, which is added if it is new."""
        if isinstance(step, int):
            self.tail = max(self.tail, -step)
            return self.items.setdefault(step, Place())
        if step not in self.keys:
            place = self.keys[step] = Place()
            alike = loose(step)
            self.loose_keys[alike] = None if alike in self.loose_keys else place
        return self.keys[step]

    def under(self, key: str) -> Place | None:
        return self.keys.get(key) or self.loose_keys.get(loose(key))

    def takes(self, value: Any) -> bool:
        if self.slot is not None or value is None:
            return True
        if type(value) is dict:
            return bool(self.keys)
        return type(value) is list and bool(self.items)

    def sort_out(
        self, value: Any, given: dict[int, Any], twice: list[int]
    ) -> dict[str, Any]:
        """Puts an object's or array's values in `given`, by slot, and returns the rest.

        In the rest, an array's items go under keys such as `[3]`.
        """
        rest = {}
        step: Any
        is_object = type(value) is dict
        for step, item in value.items() if is_object else enumerate(value):
            place = self.keys.get(step) if is_object else self.items.get(step)
            if place is None or (place.slot is None and not place.takes(item)):
                from_end = 0 if is_object else step - len(value)
                place = self.under(step) if is_object else self.items.get(from_end)
                if not is_object and from_end >= -self.tail:
                    step = from_end
                if place is None or not place.takes(item):
                    rest[step if is_object else f"[{step}]"] = item
                    continue
            if place.slot is None:
                if item and (unknown := place.sort_out(item, given, twice)):
                    rest[step if is_object else f"[{step}]"] = unknown
            elif place.slot in given:
                twice.append(place.slot)
            else:
                given[place.slot] = item
        return rest


@cache
def paths_of(record: Record) -> list[list[Path]]:
    """By slot. The first is written, and a member of the line's prefix has none."""
    pairs = zip(record.members, record.json["paths"], strict=True)
    return [[[m.field.name]] if paths is None else paths for m, paths in pairs]


@cache
def places_of(record: Record) -> Place:
    root = Place()
    for slot, paths in enumerate(paths_of(record)):
        for path in paths:
            place = root
            for step in path:
                if path is paths[0] and isinstance(step, int):
                    place.head = max(place.head, step + 1)
                place = place.inner(step)
            place.slot = slot
    return root


def value_at(value: Any, path: Path, *, loosely: bool = False) -> Any:
    """None if the path leads nowhere."""
    for step in path:
        if isinstance(step, int):
            is_there = type(value) is list and -len(value) <= step < len(value)
            value = value[step] if is_there else None
        elif type(value) is not dict:
            return None
        elif loosely:
            alike = (item for key, item in value.items() if loose(key) == loose(step))
            value = next(alike, None)
        else:
            value = value.get(step)
    return value


def flattened(layout: Layout, value: Any) -> Any:
    """Some writers nest a component's members under its name."""
    nests = layout.encoding.json["nests"]
    if type(value) is not dict or nests.keys().isdisjoint(value):
        return value
    flat = {}
    for key, item in value.items():
        pairs = [(key, item)]
        if key in nests and type(item) is dict:
            pairs = [(nests[key] + k, v) for k, v in flattened(layout, item).items()]
        for name, inner in pairs:
            if name in flat:
                raise unreadable("repeated-field", "it is given twice", field=name)
            flat[name] = inner
    return flat
