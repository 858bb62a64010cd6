"""Turns any text from a spec into Python names, literals and docstrings that stay inert."""

from __future__ import annotations

import keyword
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache

# An acronym keeps a plural s: NoPartyIDs is no_party_ids.
_WORD = re.compile(r"[A-Z]{2,}s(?![a-z])\d*|[A-Z]+(?![a-z])\d*|[A-Z]?[a-z]+\d*|\d+")
# A docstring's line: up to 80 characters, or one longer word. `textwrap` is ten times as slow.
_DOC_LINE = re.compile(r"\S.{0,79}(?!\S)|\S+")

# Names that a class body uses in annotations or decorators, which an attribute would shadow.
RESERVED_ATTRIBUTES = frozenset(
    "bool bytes dict extra float frozenset int list object property self set str tuple".split()  # noqa: SIM905
)
RESERVED_CLASSES = frozenset(
    "Any ClassVar Decimal DecodeError Decoder EncodeError Encoder Entry Error IntEnum IntFlag "  # noqa: SIM905
    "Message Notice StrEnum UnknownMessage Violation".split()
)


def _ascii(text: str) -> str:
    return unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()


def _start_with_letter(name: str, prefix: str) -> str:
    return name if name[:1].isalpha() else prefix + name


@lru_cache(maxsize=1 << 14)
def snake_name(text: str) -> str:
    """ClOrdID becomes cl_ord_id."""
    name = "_".join(_WORD.findall(_ascii(text))).lower()
    return _start_with_letter(name or "field", "field_")


def constant_name(text: str) -> str:
    """GoodTillCancel becomes GOOD_TILL_CANCEL."""
    name = "_".join(_WORD.findall(_ascii(text))).upper()
    return _start_with_letter(name or "CODE", "CODE_")


def class_name(text: str) -> str:
    """add_order becomes AddOrder; capitals are kept."""
    parts = re.findall(r"[A-Za-z0-9]+", _ascii(text))
    return _start_with_letter("".join(part[0].upper() + part[1:] for part in parts), "Type")


class Namespace:
    """Hands out names that clash with no keyword, no reserved name and no earlier one."""

    def __init__(self, reserved: Iterable[str] = (), *, in_source: bool = True) -> None:
        self._taken = {*(keyword.kwlist if in_source else ()), *reserved}

    def claim(self, name: str, *fallbacks: str) -> str:
        chosen = next((n for n in (name, *fallbacks, f"{name}_") if n not in self._taken), None)
        number = 2
        while chosen is None or chosen in self._taken:
            chosen = f"{name}_{number}"
            number += 1
        self._taken.add(chosen)
        return chosen


def literal(value: object) -> str:
    """Source for a constant."""
    if isinstance(value, Decimal):
        is_whole = re.fullmatch(r"0|-?[1-9][0-9]*", str(value))
        return f"Decimal({value})" if is_whole else f"Decimal({str(value)!a})"
    if value is None or isinstance(value, bool | int | str | bytes):
        return ascii(value)
    raise TypeError(f"{value!r} has no literal")


def docstring(text: str, indent: int = 0) -> str:
    """Source for a docstring whose first line starts at `indent`."""
    paragraphs = [" ".join(part.split()) for part in re.split(r"\n\s*\n", text) if part.strip()]
    wrapped = [_DOC_LINE.findall(_escape(part)) for part in paragraphs]
    margin = " " * indent
    body = f"\n\n{margin}".join(f"\n{margin}".join(lines) for lines in wrapped)
    closing = f"\n{margin}" if "\n" in body else ""
    return f'"""{body}{closing}"""'


def _escape(text: str) -> str:
    text = text.replace("\\", "\\\\").replace('"', '\\"')
    if text.isascii() and text.isprintable():
        return text
    return "".join(c if c.isascii() and c.isprintable() else ascii(c)[1:-1] for c in text)
