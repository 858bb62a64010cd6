"""JSON with exact numbers, in both directions."""

from __future__ import annotations

import json
import re
from collections import Counter
from decimal import Decimal
from json.encoder import encode_basestring_ascii as _quoted
from typing import Any, NoReturn

from ..core.errors import DecodeError, shown, unreadable
from ..core.numbers import DIGIT_LIMIT

MAX_NESTING = 64
_PREFIXED = re.compile(r'[^{["]+\s[{[].*[]}]')
_ONE_PER_LINE = (
    "; JSON Lines has one whole object on each line, with no array around them"
)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        counts = Counter(key for key, _ in pairs)
        key = next(key for key, count in counts.items() if count > 1)
        raise unreadable("repeated-field", "it is given twice", field=key)
    return result


def _no_constant(name: str) -> NoReturn:
    raise unreadable("malformed", f"{name} is not a JSON value")


_DECODER = json.JSONDecoder(
    parse_float=Decimal, parse_constant=_no_constant, object_pairs_hook=_object
)


def _depth(value: Any) -> int:
    level, depth = [value], 0
    while level:
        containers = [
            v.values() if isinstance(v, dict) else v
            for v in level
            if isinstance(v, dict | list)
        ]
        level, depth = [item for items in containers for item in items], depth + 1
    return depth


def load(line: str, start: int = 0, *, arrays: bool = False) -> Any:
    """The object in `line[start:]`, or with `arrays` perhaps an array."""
    text = line[start:]
    try:
        value = _DECODER.decode(text)
    except DecodeError:
        raise
    except json.JSONDecodeError as error:
        where = f"it is not JSON at column {start + error.colno}: {error.msg}"
        raise unreadable("malformed", where + _remedy(text.strip(), arrays)) from None
    except (ValueError, ArithmeticError):
        raise unreadable("limit", f"a number is too long: {DIGIT_LIMIT}") from None
    except RecursionError:
        value = None
    else:
        if not isinstance(value, dict) and not (arrays and isinstance(value, list)):
            raise unreadable(
                "malformed",
                f"expected a JSON object, got {shown(text.strip())}{_ONE_PER_LINE}",
            )
    if value is None or (
        text.count("[") + text.count("{") > MAX_NESTING and _depth(value) > MAX_NESTING
    ):
        raise unreadable("limit", f"it nests deeper than the limit of {MAX_NESTING}")
    return value


def _remedy(text: str, arrays: bool) -> str:
    if text in ("{", "[") or (text[:1] == "[" and not arrays):
        return _ONE_PER_LINE
    if _PREFIXED.fullmatch(text):
        return "; the spec's `prefix` has no form for what is in front of the JSON"
    return ""


def dump(value: Any) -> str:
    if isinstance(value, str):
        return _quoted(value)
    if type(value) is int:
        return str(value)
    if isinstance(value, dict):
        pairs = [f"{_quoted(str(key))}: {dump(item)}" for key, item in value.items()]
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(dump, value)) + "]"
    if isinstance(value, Decimal) and value.is_finite():
        return format(value, "f") if abs(value.adjusted()) <= 100 else str(value)
    return json.dumps(
        value.hex() if isinstance(value, bytes) else value, allow_nan=False
    )
