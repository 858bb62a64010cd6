"""What a recorder writes in front of each message, such as the time of receipt."""

from __future__ import annotations

import re
from decimal import Decimal
from functools import cache
from typing import Any

from ..core.layout import Json, Layout

# The unit in which a time of our days has this many digits.
_UNITS_BY_DIGITS = {10: "s", 13: "ms", 16: "us"}
_NANOSECONDS_OF_1970 = 365 * 86_400 * 10**9


class Prefix:
    """One form: a `lead`, and then values, each with the text that comes `after` it."""

    def __init__(self, json: Json) -> None:
        self._lead: str = json["lead"]
        self._values: list[Json] = json["values"]
        self._named = [value for value in self._values if value["field"]]
        self.names = {value["field"] for value in self._named}
        parts = "".join(map(_pattern, self._values))
        self.match = re.compile(re.escape(self._lead) + parts).match

    def read(self, match: re.Match[str]) -> dict[str, Any]:
        pairs = zip(self._named, match.groups(), strict=True)
        return {value["field"]: _read(value, text) for value, text in pairs}

    def write(self, fields: dict[str, Any]) -> str:
        return self._lead + "".join(
            _written(value, fields.get(value["field"], "")) + value["after"]
            for value in self._values
        )


@cache
def prefixes_of(layout: Layout) -> list[Prefix]:
    return [Prefix(json) for json in layout.encoding.json.get("prefixes", ())]


def split_prefix(prefixes: list[Prefix], line: str) -> tuple[dict[str, Any], int]:
    """The fields of the first form that fits, and where the message starts."""
    for prefix in prefixes:
        if match := prefix.match(line):
            return prefix.read(match), match.end()
    return {}, 0


def doubt_about_unit(layout: Layout, line: str) -> str | None:
    """A warning, if a time in the prefix seems to count in a larger unit than its form's."""
    values, end = split_prefix(prefixes_of(layout), line)
    for field in layout.fields if values else ():
        value = values.get(field.name)
        if not (value and field.unit and field.origin == "epoch"):
            continue
        unit = _UNITS_BY_DIGITS.get(len(str(value)))
        is_as_written = re.search(rf"(?<![0-9.]){value}(?![0-9.])", line[:end])
        if unit and is_as_written and value * field.unit < _NANOSECONDS_OF_1970:
            return (
                f"the prefix's {value} is read as a time in 1970; if it counts {unit}, "
                f"write {{{field.name}:{unit}}} in the spec's encoding.prefix.forms"
            )
    return None


def _pattern(value: Json) -> str:
    """Nothing is tried twice, and no text runs into the JSON."""
    body = '[^{["]*?'
    if value["kind"] != "text":
        most = 100 if value["kind"] == "decimal" else value["decimals"]
        body = "[0-9]{1,100}+" + (rf"(?:\.[0-9]{{1,{most}}}+)?+" if most else "")
    return f"(?>{f'({body})' if value['field'] else body}{re.escape(value['after'])})"


def _read(value: Json, text: str) -> Any:
    if value["kind"] != "int":
        return text if value["kind"] == "text" else Decimal(text)
    whole, _, fraction = text.partition(".")
    return int(whole + fraction.ljust(value["decimals"], "0"))


def _written(value: Json, given: Any) -> str:
    if isinstance(given, str):
        return str.__str__(given)
    if value["kind"] == "int":
        given = Decimal(f"{int(given)}E-{value['decimals']}")
    return format(Decimal(given), "f")
