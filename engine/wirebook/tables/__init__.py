"""Any feed as Arrow tables, streamed in record batches. See docs/tables.md."""

from importlib.util import find_spec

if find_spec("pyarrow") is None:
    raise ModuleNotFoundError(
        "wirebook.tables needs pyarrow; install it with: pip install 'wirebook[tables]'",
        name="pyarrow",
    )

from ._api import bars, bbo, depth, events, messages, messages_by_type, trades
from ._faults import TableError
from ._stream import Stream

__all__ = [
    "Stream",
    "TableError",
    "bars",
    "bbo",
    "depth",
    "events",
    "messages",
    "messages_by_type",
    "trades",
]
