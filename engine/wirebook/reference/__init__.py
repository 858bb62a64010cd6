"""Reference data: tick sizes, markets, and the names of instruments and files."""

from wirebook.feed import FileName, parse_file_name

from ._markets import MarketBranch, MarketCharacteristics
from ._names import instrument_names
from ._ticks import TickBand, TickTable

__all__ = [
    "FileName",
    "MarketBranch",
    "MarketCharacteristics",
    "TickBand",
    "TickTable",
    "instrument_names",
    "parse_file_name",
]
