"""The pure-Python fast path, for messages with right framing and no fault.

A sender writes the same run of tags again and again. The first message with a run is assembled
with every check, and leaves a recipe. Later ones follow it, with no Python step per field.
"""

from __future__ import annotations

import re
import zlib
from collections.abc import Callable, Iterator
from functools import cache
from operator import call, itemgetter
from typing import Any

from ..core.limits import MAX_MESSAGE_BYTES
from ..fix.parser import HARMLESS
from ..fix.spelling import to_bytes
from ..fix.tags import Dictionary, TaggedRecord, tagged
from .assembly import Assembly

_CHECK_SUMS = [b"\x0110=%03d\x01" % number for number in range(256)]
_NOT_SEPARATORS = bytes(set(range(256)) - set(b"=\x01\r\n"))
_TAGS = re.compile(r"(?:[1-9][0-9]{0,8} )*")
_MAX_TAGS_REMEMBERED = 200_000

_new = object.__new__
_BODY = 3  # the first position after BeginString, BodyLength and MsgType


class _Recipe:
    """Which position of a run goes to which attribute of which object."""

    def __init__(self, record: TaggedRecord, message: object, size: int) -> None:
        self.readers: list[Callable[[str], Any]] = [str] * size
        self.counts: list[tuple[int, int]] = []  # a counter's position, and its value
        # A class, its attributes, what picks their values, and the position of its counter.
        self.parts: list[tuple[type, list[str], Callable[[list[Any]], Any], int]] = []
        positions = iter([0, *range(_BODY, size)])
        self._add(record, message, 1, positions)
        self.is_whole = next(positions, None) is None

    def _add(
        self, record: TaggedRecord, part: object, owner: int, positions: Iterator[int]
    ) -> None:
        """An object's attributes are in the order in which they were read."""
        names, own, place = [], [], len(self.parts)
        for name, value in vars(part).items():
            if member := record.by_attribute.get(name):
                names.append(name)
                own.append(position := next(positions))
                self.readers[position] = member.read
                if member.is_group:
                    self.counts.append((position, len(value)))
                    for entry in value:
                        self._add(member.entries, entry, position, positions)
        # With fewer than two positions, itemgetter would not give a tuple.
        self.parts.insert(place, (record.cls, names, itemgetter(*own, 0, 0), owner))

    def follow(self, texts: list[str]) -> Any:
        """None if the counts are others. Raises ValueError for a malformed value."""
        values = list(map(call, self.readers, texts))
        for position, count in self.counts:
            if values[position] != count:
                return None
            values[position] = []
        values[1] = []  # BodyLength's place holds the message
        for cls, names, pick, owner in self.parts:
            part: Any = _new(cls)
            part.__dict__ = dict(zip(names, pick(values)))
            values[owner].append(part)
        return values[1][0]


class Recipes:
    """Those of one format, by message type and tags."""

    def __init__(self, dictionary: Dictionary) -> None:
        own = dictionary.begin_string
        begin = re.escape(to_bytes(own)) if own else rb"FIX[\w.]{0,20}"
        self._head = re.compile(
            rb"[\r\n]*(8=(?:%b)([\x01|])9=([0-9]{1,7})\2)35=(\w+)\2" % begin
        )
        self._routes = dictionary.routes
        self._derived_tags = {
            9,
            10,
            *(tag for pair in dictionary.data_pairs for tag in pair),
        }
        self._known: dict[tuple[bytes, str], _Recipe] = {}
        self._tag_count = 0

    def _learn(self, type: bytes, tags: list[str], texts: list[str]) -> Any:
        """Raises ValueError or KeyError if the message is not an ordinary one."""
        (only,) = self._routes[type.decode()]
        if only.guarded:
            raise ValueError("it has a requirement")
        record, run = tagged(only), " ".join(tags)
        if not _TAGS.fullmatch(f"{run} ") or not self._derived_tags.isdisjoint(
            map(int, tags[_BODY:])
        ):
            raise ValueError("it has an odd tag, or one that follows from others")
        fields = list(zip(map(int, tags), texts, strict=True))
        del fields[1]
        message, faults = Assembly(record, fields).reading()
        if any(fault.rule not in HARMLESS for fault in faults):
            raise ValueError("it has a fault")
        if (
            "extra" not in vars(message)
            and (recipe := _Recipe(record, message, len(tags))).is_whole
        ):
            if self._tag_count > _MAX_TAGS_REMEMBERED:
                self._known.clear()
                self._tag_count = 0
            self._known[type, run] = recipe
            self._tag_count += len(tags)
        return message

    def _read(self, type: bytes, front: bytes) -> Any:
        """`front` is all before the delimiter of the CheckSum."""
        text = front.decode("utf-8", "surrogateescape")
        separators = front.translate(None, _NOT_SEPARATORS)
        if separators == b"=\x01" * (len(separators) // 2) + b"=":
            pieces = text.replace("=", "\x01").split("\x01")
            tags, texts = pieces[::2], pieces[1::2]
        elif b"\n" in separators or b"\r" in separators:
            raise ValueError("it has a line break")
        else:  # a value holds an equals sign
            tags, _, texts = map(
                list,
                zip(
                    *(token.partition("=") for token in text.split("\x01")), strict=True
                ),
            )
        if not all(texts):
            raise ValueError("a value is empty")
        recipe = self._known.get((type, " ".join(tags)))
        is_known = recipe and len(recipe.readers) == len(texts)
        return (recipe and is_known and recipe.follow(texts)) or self._learn(
            type, tags, texts
        )

    def read_ordinary(self, data: bytes, at: int, messages: list[Any]) -> int:
        """Appends messages while they are ordinary, and returns where they stop."""
        while head := self._head.match(data, at):
            _, delimiter, size, type = head.groups()
            start, end = head.start(1), head.end(1) + int(size) + 7
            frame = data[start:end]
            if not len(frame) == end - start < MAX_MESSAGE_BYTES:
                break
            if delimiter != b"\x01":
                if b"\x01" in frame:
                    break
                frame = frame.replace(delimiter, b"\x01")
            front = frame[:-8]
            # Half of an Adler checksum is the sum of the bytes, until that passes 65,520.
            total = (
                zlib.adler32(front)
                if len(front) <= 515 and front.isascii()
                else sum(front, 1)
            )
            if not frame.endswith(_CHECK_SUMS[total & 255]):
                break
            try:
                messages.append(self._read(type, front))
            except (KeyError, ValueError):
                break
            at = end
        return at


recipes_of = cache(Recipes)
