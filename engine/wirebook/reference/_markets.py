"""Markets, and the branches into which their instruments fall."""

from __future__ import annotations

from dataclasses import dataclass
from zoneinfo import ZoneInfo


@dataclass(frozen=True, slots=True)
class MarketBranch:
    """A market, a security type and a CFI code. As a filter, the defaults match anything."""

    market: int | str = 0
    security_type: str = ""
    cfi: str = ""

    def matches(self, branch: MarketBranch) -> bool:
        """Whether `branch` passes this filter, whose CFI code may leave off its last letters."""
        return (
            str(self.market) in ("0", "", str(branch.market))
            and self.security_type in ("", branch.security_type)
            and branch.cfi.startswith(self.cfi)
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class MarketCharacteristics:
    """A market. `acronym` is its four-character code, and `time_zone` an IANA name."""

    id: int
    acronym: str
    name: str
    time_zone: str
    country: str
    max_instruments: int

    def __post_init__(self) -> None:
        if not (len(self.acronym) == 4 and self.acronym.isascii() and self.acronym.isalnum()):
            raise ValueError(f"an acronym has four letters or digits, unlike {self.acronym!r}")
        if self.id < 0 or self.max_instruments < 0:
            raise ValueError("id and max_instruments are 0 or more")

    @property
    def zone(self) -> ZoneInfo:
        """The market's time zone."""
        return ZoneInfo(self.time_zone)
