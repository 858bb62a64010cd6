"""Any feed as Arrow tables, streamed in record batches. See docs/tables.md.

A table's source is a path, bytes, a binary file, a list of those, a `Feed`, or a function that
returns a new `Feed` of the same input. The function is called for each reading, and some
options need two.
"""

from importlib.util import find_spec

if find_spec("pyarrow") is None:
    raise ModuleNotFoundError(
        "wirebook.tables needs pyarrow; install it with: pip install 'wirebook[tables]'",
        name="pyarrow",
    )

from ._api import bars, bbo, check_times, depth, events, messages, messages_by_type, trades
from ._by_type import TablesByType
from ._faults import TableError
from ._files import file_type
from ._stream import Stream

__all__ = [
    "Stream",
    "TableError",
    "TablesByType",
    "bars",
    "bbo",
    "check_times",
    "depth",
    "events",
    "file_type",
    "messages",
    "messages_by_type",
    "trades",
]
