"""A book's CRC-32, by a mapping's recipe."""

from __future__ import annotations

import zlib
from collections.abc import Iterator, Mapping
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
) -> int:
    """`book` has each side's prices and sizes, which were sent with at least those `decimals`."""
    numbers = recipe["numbers"]
    as_sent = (0, 0) if numbers == "shortest" else decimals
    decimals = recipe.get("price_decimals", as_sent[0]), recipe.get("quantity_decimals", as_sent[1])

    def cells(side: str) -> Iterator[tuple[str, str]]:
        sign = "-" if side == "ask" and recipe["negative_asks"] else ""
        for price, size in book[side]:
            yield _spelt(price, decimals[0], numbers), sign + _spelt(size, decimals[1], numbers)

    first, second = map(cells, SIDES if recipe["first"] == "bid" else SIDES[::-1])
    turns = zip_longest(first, second) if recipe["alternate"] else (first, second)
    text = recipe["separator"].join(cell for turn in turns for row in turn for cell in row or ())
    return zlib.crc32(text.encode())


@lru_cache(maxsize=1024)
def _spelt(value: Number, decimals: int, numbers: str) -> str:
    whole, _, fraction = f"{to_decimal(value.numerator, value.denominator):f}".partition(".")
    fraction = fraction.rstrip("0").ljust(decimals, "0")
    if numbers == "digits":
        return (whole + fraction).lstrip("0")
    return f"{whole}.{fraction}".rstrip(".")
