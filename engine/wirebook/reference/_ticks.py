"""Tick sizes that vary with the price. All arithmetic is exact."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

Amount: TypeAlias = Decimal | int | str

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?"
_BAND = re.compile(rf"(>=?)\s*({_NUMBER})\s*:\s*({_NUMBER})", re.ASCII)


def _exact(amount: Amount) -> Decimal:
    if isinstance(amount, float | bool):
        raise TypeError(f"expected a Decimal, an int or a string, not the inexact {amount!r}")
    if not re.fullmatch(_NUMBER, str(amount).strip(), re.ASCII):
        raise ValueError(f"{amount!r} is not a decimal number")
    return Decimal(amount)


@dataclass(frozen=True, slots=True, init=False)
class TickBand:
    """Prices from `start` up move in steps of `increment`. `inclusive` says if `start` does."""

    start: Decimal
    increment: Decimal
    inclusive: bool

    def __init__(self, start: Amount, increment: Amount, *, inclusive: bool = True) -> None:
        object.__setattr__(self, "start", _exact(start))
        object.__setattr__(self, "increment", _exact(increment))
        object.__setattr__(self, "inclusive", inclusive)
        if self.increment <= 0:
            raise ValueError(f"an increment is greater than zero, not {increment}")

    def __str__(self) -> str:
        return f"{'>=' if self.inclusive else '>'} {self.start:f} : {self.increment:f}"


@dataclass(frozen=True, slots=True, init=False)
class TickTable:
    """Price bands, given in any order and kept highest first."""

    bands: tuple[TickBand, ...]
    id: int | None
    description: str

    def __init__(
        self, bands: Iterable[TickBand], *, id: int | None = None, description: str = ""
    ) -> None:
        ordered = sorted(bands, key=lambda band: (band.start, not band.inclusive), reverse=True)
        if not ordered:
            raise ValueError("a tick table needs a band")
        for upper, lower in pairwise(ordered):
            if (upper.start, upper.inclusive) == (lower.start, lower.inclusive):
                raise ValueError(f"two bands start at {upper.start}")
        object.__setattr__(self, "bands", tuple(ordered))
        object.__setattr__(self, "id", id)
        object.__setattr__(self, "description", description)

    @classmethod
    def parse(cls, text: str, *, id: int | None = None, description: str = "") -> TickTable:
        """Reads a band from each line, written as `>= 10 : 0.05` or `> 100 : 0.5`."""
        bands = []
        for number, line in enumerate(text.removeprefix("\ufeff").splitlines(), 1):
            if band := _BAND.fullmatch(line.strip()):
                bands.append(TickBand(band[2], band[3], inclusive=band[1] == ">="))
            elif line.strip():
                raise ValueError(
                    f"line {number}: expected a band like '>= 10 : 0.05', got {line!r}"
                )
        return cls(bands, id=id, description=description)

    def increment(self, price: Amount) -> Decimal | None:
        """The tick size at a price, or None below the lowest band."""
        price = _exact(price)
        for band in self.bands:
            if price > band.start or (band.inclusive and price == band.start):
                return band.increment
        return None

    def on_grid(self, price: Amount) -> bool:
        """Whether a price is in a band, and a whole multiple of its increment."""
        increment = self.increment(price)
        return increment is not None and Fraction(_exact(price)) % Fraction(increment) == 0

    def __str__(self) -> str:
        return "\n".join(map(str, self.bands))
