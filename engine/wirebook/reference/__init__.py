"""Reference data: tick sizes, markets, and the names of instruments and files."""

from ._markets import MarketBranch, MarketCharacteristics
from ._names import FileName, instrument_names, parse_file_name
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
