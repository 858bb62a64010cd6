"""A notebook's first calls, which test_installation.py runs against an installed wheel.

Its argument is the folder of examples.
"""

import gzip
import pickle
import sys
from decimal import Decimal
from pathlib import Path

import pandas

from wirebook import tables
from wirebook.book import books_at, replay

for name in ("20240102.itch.gz", "20240103.itch.gz"):
    Path(name).write_bytes(gzip.compress(Path(sys.argv[1], "day.itch").read_bytes()))
day = "20240102.itch.gz"

trades = tables.trades(day).to_pandas()
assert (trades.price[0], trades.quantity[0], trades.order[0]) == (150.2, 50, 4)
assert tables.trades("itch50", day).to_polars(exact=True)["price"][0] == Decimal("150.2")
try:
    pandas.DataFrame(tables.trades(day))
except TypeError as error:
    assert "to_pandas()" in str(error)
else:
    raise AssertionError("pandas made a frame of batches")

book = replay(day, until=trades.time[0])["AAPL"]
assert "2   350  150.10 | 150.20   270       2" in str(book)
before, after = pickle.loads(pickle.dumps(books_at(day, ["09:30:01", trades.time[0]])))
assert (before["AAPL"].volume, after["AAPL"].volume) == (0, 50)

days = tables.trades("*.itch.gz", date="%Y%m%d")
assert list(days.to_pandas().file) == [day, "20240103.itch.gz"]
assert days.to_dask().quantity.sum().compute() == 100
assert len(pandas.read_parquet(days.write_each("out")[1])) == 1
