"""A book's CRC-32, by a mapping's recipe."""

from __future__ import annotations

import zlib
from collections.abc import Mapping
from functools import lru_cache
from itertools import zip_longest
from typing import Any

from wirebook.book.internal import to_decimal
from wirebook.convert.internal import Number

from ._venue import SIDES


def checksum(
    recipe: Mapping[str, Any],
    book: Mapping[str, list[tuple[Number, Number]]],
    decimals: tuple[int, int],
    ticks: tuple[Number, Number],
) -> int:
    """`book` has each side's prices and sizes, which were sent with at least those `decimals`."""
    numbers = recipe["numbers"]
    as_sent = (0, 0) if numbers in ("shortest", "ticks") else decimals
    decimals = recipe.get("price_decimals", as_sent[0]), recipe.get("quantity_decimals", as_sent[1])
    widths = recipe.get("price_bytes"), recipe.get("quantity_bytes")
    in_level = recipe["separator"].encode()
    between = recipe.get("level_separator", recipe["separator"]).encode()

    def written(value: Number, measure: int) -> bytes:
        if numbers != "ticks":
            return b"-" * (value < 0) + _spelt(abs(value), decimals[measure], numbers).encode()
        whole: int = int(value * ticks[measure] * 10 ** decimals[measure])
        if width := widths[measure]:
            return int.to_bytes(whole % (1 << 8 * width), width, recipe["byte_order"])
        return b"%d" % whole

    def levels(side: str) -> list[bytes]:
        sign = -1 if side == "ask" and recipe["negative_asks"] else 1
        missing = recipe["depth"] - len(book[side]) if recipe.get("zero_fill") else 0
        rows = book[side] + [(0, 0)] * missing
        return [written(price, 0) + in_level + written(sign * size, 1) for price, size in rows]

    sides = list(map(levels, SIDES if recipe["first"] == "bid" else SIDES[::-1]))
    if "side_separator" in recipe:
        return zlib.crc32(recipe["side_separator"].encode().join(map(between.join, sides)))
    turns = zip_longest(*sides) if recipe["alternate"] else sides
    return zlib.crc32(between.join(level for turn in turns for level in turn if level is not None))


@lru_cache(maxsize=1024)
def _spelt(value: Number, decimals: int, numbers: str) -> str:
    whole, _, fraction = f"{to_decimal(value.numerator, value.denominator):f}".partition(".")
    fraction = fraction.rstrip("0").ljust(decimals, "0")
    if numbers == "digits":
        return (whole + fraction).lstrip("0")
    return f"{whole}.{fraction}".rstrip(".")
