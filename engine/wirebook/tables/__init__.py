"""Any feed as a table: `tables.trades("day.itch.gz").to_pandas()`.

Each kind of table is a function, which takes a format, a source and options.

The format is a generated package or the name of a built-in format. Leave it out to detect it.

The source is a path, bytes, a binary file, a `Feed`, or a function that returns a new `Feed` for
each reading. A list, a folder or a glob names several files. Each of them is then a feed of its
own, and a first column, `file`, says which one a row came from.

These options go with every kind:

- `instruments` keeps only the rows of these names or ids.
- `start` and `end` keep the rows from one time to just before another.
- `date` gives the day of a feed that counts from midnight. A pattern such as `"%Y%m%d"` finds the
  day in each file's name.
- `time_zone` replaces the zone that the spec names.
- `decimals` sets the scale of numbers whose scale the spec leaves open.
- `floats` makes every decimal column a float column.
- `join` reads several files in order as one feed, without the column `file`.
- `batch_size` is the most rows in a batch.
- `names`, `framing`, `direction`, `port`, `on_error` and `on_notice` are as for
  `wirebook.book.replay`.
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
