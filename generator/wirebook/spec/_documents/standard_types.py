"""The datatypes that a document may use without declaring them, and names that speak for a type."""

from __future__ import annotations

import re
from dataclasses import replace
from decimal import Decimal

from ..model import Kind, Syntax, ValueType

INT = ValueType(kind=Kind.INT)
DECIMAL = ValueType(kind=Kind.DECIMAL)
TEXT = ValueType(kind=Kind.TEXT, charset="utf-8")
CHAR = ValueType(kind=Kind.TEXT, size=1, syntax=Syntax.CHAR)
BOOL = ValueType(kind=Kind.BOOL)
BYTES = ValueType(kind=Kind.BYTES)
_SEVERAL = ValueType(kind=Kind.TEXT, charset="utf-8", multiple=True)


def _at_least(minimum: int) -> ValueType:
    return ValueType(kind=Kind.INT, minimum=Decimal(minimum))


def shaped(syntax: Syntax) -> ValueType:
    return ValueType(kind=Kind.TEXT, charset="utf-8", syntax=syntax)


# Each FIX datatype, with its base. Zero is a sequence number (EndSeqNo) and a count in practice.
STANDARD: dict[str, tuple[str | None, ValueType]] = {
    "int": (None, INT),
    "Length": ("int", _at_least(0)),
    "NumInGroup": ("int", _at_least(0)),
    "SeqNum": ("int", _at_least(0)),
    "TagNum": ("int", _at_least(1)),
    "DayOfMonth": ("int", ValueType(kind=Kind.INT, minimum=Decimal(1), maximum=Decimal(31))),
    "float": (None, DECIMAL),
    **dict.fromkeys(("Qty", "Price", "PriceOffset", "Amt", "Percentage"), ("float", DECIMAL)),
    "char": (None, CHAR),
    "Boolean": ("char", BOOL),
    "String": (None, TEXT),
    **dict.fromkeys(("MultipleValueString", "MultipleStringValue"), ("String", _SEVERAL)),
    "MultipleCharValue": ("String", replace(_SEVERAL, syntax=Syntax.CHAR)),
    "Country": ("String", replace(TEXT, min_length=2, max_length=2)),
    "Currency": ("String", replace(TEXT, min_length=3, max_length=3)),
    **dict.fromkeys(("Exchange", "Language", "XID", "XIDREF"), ("String", TEXT)),
    "MonthYear": ("String", shaped(Syntax.MONTH_YEAR)),
    "UTCTimestamp": ("String", shaped(Syntax.TIMESTAMP)),
    "TZTimestamp": ("String", shaped(Syntax.ZONED_TIMESTAMP)),
    "TZTimeOnly": ("String", shaped(Syntax.ZONED_TIME)),
    **dict.fromkeys(("UTCTimeOnly", "LocalMktTime"), ("String", shaped(Syntax.TIME))),
    **dict.fromkeys(("UTCDate", "UTCDateOnly", "LocalMktDate"), ("String", shaped(Syntax.DATE))),
    "data": (None, BYTES),
    "XMLData": ("String", BYTES),
    "Pattern": (None, TEXT),
    "Tenor": ("Pattern", shaped(Syntax.TENOR)),
    **{f"Reserved{bound}Plus": ("Pattern", _at_least(bound)) for bound in (100, 1000, 4000)},
}

COUNT = STANDARD["NumInGroup"][1]
_PLAIN_NAMES = {
    **dict.fromkeys(("int", "integer", "long", "short"), INT),
    **dict.fromkeys(("nonnegativeinteger", "uint", "unsigned"), _at_least(0)),
    "positiveinteger": _at_least(1),
    **dict.fromkeys(("float", "double", "decimal", "real", "number", "quantity"), DECIMAL),
    **dict.fromkeys(("string", "text", "token", "characterstring"), TEXT),
    **dict.fromkeys(("char", "character"), CHAR),
    **dict.fromkeys(("bool", "boolean"), BOOL),
    **dict.fromkeys(("bytes", "binary", "base64binary", "hexbinary", "octetstring"), BYTES),
    "datetime": shaped(Syntax.ISO_TIMESTAMP),
}
_XML_INTEGERS = {"byte": 1, "short": 2, "int": 4, "long": 8}


def by_plain_name(name: str) -> ValueType | None:
    """The type of a name from XML Schema, SBE, ISO 11404 or common use: `xs:short`, `uint32`."""
    prefix, _, plain = name.lower().rpartition(":")
    sized = re.fullmatch(r"(u|i|uint|int)(8|16|24|32|40|48|56|64)", plain)
    if sized:
        return ValueType(kind=Kind.INT, size=int(sized[2]) // 8, signed=sized[1][0] == "i")
    if prefix and (size := _XML_INTEGERS.get(plain.removeprefix("unsigned"))):
        return ValueType(kind=Kind.INT, size=size, signed=not plain.startswith("unsigned"))
    return _PLAIN_NAMES.get(plain)


def by_example(example: str) -> ValueType | None:
    """Only times: digits alone could as well be an identifier."""
    for pattern, syntax in (
        (r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\S*", Syntax.ISO_TIMESTAMP),
        (r"\d{8}-\d\d:\d\d:\d\d(\.\d+)?", Syntax.TIMESTAMP),
        (r"\d\d:\d\d:\d\d(\.\d+)?", Syntax.TIME),
    ):
        if re.fullmatch(pattern, example):
            return shaped(syntax)
    return None
