"""Finds JSON objects in a stream, and parses them. Numbers stay as they are written."""

from __future__ import annotations

import json
import re
from typing import Any, NoReturn

from ..core.errors import DecodeError, unreadable
from ..core.limits import MAX_MESSAGE_BYTES
from ..fix.spelling import to_text
from ..fix.validation import fault

MAX_NESTING = 80

BETWEEN = re.compile(rb"(?:[\s,\[\]]|\xef\xbb\xbf)*")
_TO_BRACKET = re.compile(
    rb'[^][{}"]*(?:"[^"\\]*(?:\\.[^"\\]*)*"[^][{}"]*)*([][{}])', re.DOTALL
)
_NEXT_MESSAGE = re.compile(rb'\n(?=\{\s*"Header")')


class Number(str):
    """A value that was not in quotes."""


def object_end(data: bytes, start: int, ended: bool) -> int | None:
    """Where the object at `start` closes, or else where another message starts. None if unknown."""
    at, depth = start, 0
    while match := _TO_BRACKET.match(data, at):
        at = match.end()
        depth += 1 if match[1] in b"[{" else -1
        if depth == 0 or depth > MAX_NESTING:
            break
    is_closed = match is not None and depth == 0
    if following := _NEXT_MESSAGE.search(data, start, at if match else len(data)):
        return following.start()
    if depth > MAX_NESTING:
        raise unreadable("limit", f"it nests deeper than the limit of {MAX_NESTING}")
    if (at if is_closed else len(data)) - start > MAX_MESSAGE_BYTES:
        raise unreadable(
            "limit", f"it is longer than the limit of {MAX_MESSAGE_BYTES} bytes"
        )
    return at if is_closed else len(data) if ended else None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in pairs:
        if key in result:
            raise DecodeError(
                fault("repeated-field", "it is given more than once", key)
            )
        result[key] = value
    return result


def _no_constant(name: str) -> NoReturn:
    raise unreadable("malformed", f"{name} is not a JSON value")


_DECODER = json.JSONDecoder(
    parse_float=Number,
    parse_int=Number,
    parse_constant=_no_constant,
    object_pairs_hook=_object,
)


def load_object(data: bytes) -> dict[str, Any]:
    try:
        value: dict[str, Any] = _DECODER.decode(to_text(data))
    except json.JSONDecodeError as error:
        raise unreadable(
            "malformed", f"it is not JSON at character {error.pos + 1}: {error.msg}"
        ) from None
    return value
