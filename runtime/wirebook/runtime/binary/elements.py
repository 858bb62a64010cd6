"""Tagged elements: values in any order, each after its tag and its length."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from . import wire
from .dependent import UnfitError, finished, to_count

Integer = Sequence[Any]  # its size and its byte order


class Element(NamedTuple):
    tag: int
    start: int
    value_start: int
    end: int


@dataclass(frozen=True, kw_only=True)
class Elements:
    """`known` are the tags that have members, in the order in which they are written.

    A length is that of the value, plus `overhead`. With no `count` or `prefix` in
    front, the elements fill the data. `keeps_empty` tells no elements from no place
    for them.
    """

    name: str
    tag: Integer
    length: Integer
    known: Sequence[int]
    tag_first: bool = False
    overhead: int = 0
    count: Integer | None = None
    prefix: Integer | None = None
    keeps_empty: bool = False

    def element(self, data: bytes, at: int) -> Element:
        """Its end may be past the data. Too small a length ends it before its value."""
        first, second = (self.length, self.tag)[:: -1 if self.tag_first else 1]
        one, middle = wire.take_count(data, at, *first)
        other, start = wire.take_count(data, middle, *second)
        tag, length = (one, other) if self.tag_first else (other, one)
        return Element(tag, at, start, start + length - self.overhead)

    def split(
        self, data: bytes, at: int = 0, count: int | None = None
    ) -> Iterator[Element]:
        number = 0
        while at < len(data) if count is None else number < count:
            element = self.element(data, at)
            if not element.value_start <= element.end <= len(data):
                raise ValueError
            at, number = element.end, number + 1
            yield element

    def read(self, data: bytes, at: int) -> tuple[dict[int, bytes], bytes | None, int]:
        """The known values by tag; all the bytes, if writing needs them; and the end."""
        if self.prefix is None:
            return self._read(data, at)
        size, at = wire.take_count(data, at, *self.prefix)
        body, at = wire.take(data, at, size)
        values, kept, end = self._read(body, 0)
        finished(body, end)
        return values, kept, at

    def _read(self, data: bytes, at: int) -> tuple[dict[int, bytes], bytes | None, int]:
        count = None
        if self.count:
            count, at = wire.take_count(data, at, *self.count)
        values: dict[int, bytes] = {}
        start, tags = at, []
        for tag, _, value_start, at in self.split(data, start, count):
            if tag in values:
                raise ValueError
            if tag in self.known:
                values[tag] = data[value_start:at]
            tags.append(tag)
        is_usual = tags == [tag for tag in self.known if tag in values]
        needed = not is_usual or (self.keeps_empty and not tags)
        return values, data[start:at] if needed else None, at

    def write(self, values: Mapping[int, list[bytes]], kept: bytes | None) -> bytes:
        """`kept` gives the order, and the elements with unknown tags."""
        left = {tag: b"".join(parts) for tag, parts in values.items()}
        written, kept = [], kept or b""
        for tag, start, _, end in self.kept_elements(kept):
            if tag not in self.known:
                written.append(kept[start:end])
            elif tag in left:
                written.append(self._written(tag, left.pop(tag)))
        written += [self._written(tag, value) for tag, value in left.items()]
        count = to_count(self.name, len(written), *self.count) if self.count else b""
        body = count + b"".join(written)
        return (
            to_count(self.name, len(body), *self.prefix) + body if self.prefix else body
        )

    def kept_elements(self, kept: bytes) -> list[Element]:
        try:
            return list(self.split(kept))
        except ValueError:
            text = "expected whole tagged elements, or None"
            raise UnfitError("bad-format", text, self.name) from None

    def _written(self, tag: int, value: bytes) -> bytes:
        name = f"{self.name} (tag {tag})"
        length = to_count(name, len(value) + self.overhead, *self.length)
        raw = tag.to_bytes(*self.tag)
        return (raw + length if self.tag_first else length + raw) + value
